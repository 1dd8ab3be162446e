//! Running reactions: what the compiler generates for a machine, and the loop that calls it.

mod body;
mod call;
mod closures;
mod forward;
mod notice;
mod reaction;
mod standalone;
mod storage;

pub use body::*;
pub use closures::*;
pub use notice::*;
pub(crate) use reaction::*;
pub use standalone::*;
pub use storage::*;
