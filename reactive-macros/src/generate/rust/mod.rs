//! The user's own code, with its variables and jumps filled in.

pub mod holes;
pub mod jumps;
pub mod objections;
pub mod uses;
pub mod variables;
pub mod verdicts;
pub mod witnesses;
