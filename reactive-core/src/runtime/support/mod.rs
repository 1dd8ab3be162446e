//! Helpers for generated code that know nothing of trails.

mod copies;
mod destructors;
mod emit;
mod features;
mod iterators;
mod levels;
mod probe;
mod stretches;
mod sugar;
mod verdict;
mod witness;

pub use copies::*;
pub use destructors::*;
pub use emit::*;
pub use features::*;
pub use iterators::*;
pub use levels::*;
pub use probe::*;
pub use stretches::*;
pub use sugar::*;
pub use verdict::*;
pub use witness::*;
