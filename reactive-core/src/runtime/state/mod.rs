//! The pieces of which a machine's state is made.

mod bits;
mod clock;
mod future;
mod marks;
mod room;
mod scratch;
mod slot;

pub use bits::*;
pub use clock::*;
pub use future::*;
pub use marks::*;
pub use room::*;
pub use scratch::*;
pub use slot::*;
