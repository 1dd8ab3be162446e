//! The derived traits, and the tables by which the runtime reads a machine.

pub mod derives;
pub mod fingerprint;
pub mod outline;
mod stretches;
pub mod survey;
