//! Drivers, which connect a machine to real inputs and a real clock.
//!
//! | Host | Items | Feature |
//! |---|---|---|
//! | Async runtime | `Driver`, `Clock` | `futures` |
//! | Thread | `run_blocking` | `std` |
//! | Main loop or interrupt handler | [`update`], [`TickCounter`] | none |
//! | Interrupt that produces inputs | `InputQueue` | `queue` |
//!
//! All drivers keep to the same rules:
//!
//! - Each input gets a reaction of its own, after the clock has been advanced to the present.
//! - The instants that [`Status::Busy`](crate::Status::Busy) asks for run before the next input or
//!   deadline. After 256 in a row, inputs and deadlines get their turn too.
//! - A late driver runs every deadline that it missed, at that deadline's logical time.
//! - An input has its reaction, is handed back, or stays in its source.

#[cfg(feature = "futures")]
mod backlog;
#[cfg(feature = "std")]
mod blocking;
#[cfg(feature = "futures")]
mod clock;
#[cfg(feature = "futures")]
mod driver;
#[cfg(any(feature = "std", feature = "futures"))]
mod outcome;
mod pace;
#[cfg(feature = "queue")]
mod queue;
#[cfg(feature = "futures")]
mod sources;
#[cfg(feature = "futures")]
mod stepper;
mod ticks;
mod update;

#[cfg(feature = "std")]
pub use blocking::{run_blocking, run_blocking_in};
#[cfg(feature = "futures")]
pub use clock::*;
#[cfg(feature = "futures")]
pub use driver::Driver;
#[cfg(any(feature = "std", feature = "futures"))]
pub use outcome::Outcome;
#[cfg(feature = "queue")]
pub use queue::{InputQueue, QueueFull};
pub use ticks::TickCounter;
pub use update::{update, update_in};
