//! Two players share the instants of one machine, through the rollback networking of `ggrs`.
//!
//! Each has a copy of the machine, and only their keys cross the network. `docs/rollback.md`
//! explains the design.

pub mod duel;
pub mod link;
pub mod peer;
pub mod player;
pub mod simulation;
