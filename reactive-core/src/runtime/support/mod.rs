//! Helpers for generated code that know nothing of trails.

mod copies;
mod emit;
mod features;
mod probe;
mod stretches;
mod sugar;

pub use copies::*;
pub use emit::*;
pub use features::*;
pub use probe::*;
pub use stretches::*;
pub use sugar::*;
