//! The function that runs trails.

pub mod actions;
pub mod blocks;
pub mod choices;
pub mod emits;
pub mod entries;
pub mod ops;
pub mod parts;
pub mod values;
