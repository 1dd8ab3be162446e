//! The code round the trails: what marks them, and what ends an instant. None of it is the user's.

pub mod events;
pub mod futures;
pub mod instant;
pub mod parts;
pub mod timers;
pub mod wiring;
