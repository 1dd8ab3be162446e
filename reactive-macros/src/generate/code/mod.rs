//! The function that runs trails.

pub mod actions;
pub mod blocks;
pub mod choices;
pub mod emits;
pub mod entries;
pub mod holes;
pub mod jumps;
pub mod objections;
pub mod ops;
pub mod parts;
pub mod uses;
pub mod values;
pub mod variables;
pub mod verdicts;
pub mod witnesses;
