//! What generated code calls. Nothing here is public API, and any of it may change in any release.
//!
//! A *point* is a place in the source where a trail can stand while others run. Points are
//! numbered in source order, so a set of trails is a set of bits and a construct is a range.

mod agenda;
mod bits;
mod body;
mod clock;
mod probe;
mod standalone;

pub use core;

pub use agenda::*;
pub use bits::*;
pub use body::*;
pub use clock::*;
pub use probe::*;
pub use reactive_core_macros::compile;
pub use standalone::*;
