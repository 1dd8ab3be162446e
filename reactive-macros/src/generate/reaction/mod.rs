//! The code round the trails: what marks them, and what ends an instant.

pub mod ending;
pub mod events;
pub mod futures;
pub mod guards;
pub mod holding;
pub mod instant;
pub mod levels;
pub mod parts;
pub mod suspension;
pub mod timers;
pub mod wiring;
