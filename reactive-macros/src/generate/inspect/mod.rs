//! The derived traits, and the tables by which the runtime reads a machine.

pub mod derives;
pub mod fingerprint;
mod listing;
pub mod outline;
pub mod reveal;
mod stretches;
pub mod survey;
