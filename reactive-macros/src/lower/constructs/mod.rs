//! The ops of each construct. Its blocks come as closures, so nothing here calls back into `walk`.

pub mod control;
pub mod emit;
pub mod finalize;
pub mod par;
pub mod parts;
pub mod preempt;
pub mod present;
pub mod suspend;
pub mod sustain;
pub mod timed;
pub mod wait;
pub mod when;
