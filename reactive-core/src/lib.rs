//! Synchronous reactive programming inside ordinary Rust.
//!
//! [`reactive!`] compiles parallel, waiting, preemptible code to a state machine. The result is a
//! plain value that does no I/O and reads no clock; a host drives it through [`Machine`].

#![no_std]
#![warn(missing_docs)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod freeze;
pub mod host;
mod machine;
#[cfg(feature = "record")]
pub mod testing;

#[doc(hidden)]
#[path = "runtime/mod.rs"]
pub mod __private;

use __private as runtime;
pub use freeze::Freeze;
pub use machine::{AsyncMachine, Machine, NoContext, Status};

/// Compiles a reactive program to a state machine.
#[macro_export]
macro_rules! reactive {
    ($($program:tt)*) => {
        // `$crate` finds the runtime however the dependency is renamed or re-exported.
        $crate::__private::compile! { $crate [] $($program)* }
    };
}
