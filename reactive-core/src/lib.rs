//! Synchronous reactive programming inside ordinary Rust.
//!
//! [`reactive!`] compiles parallel, waiting, preemptible code to a state machine. The result is a
//! plain value that does no I/O and reads no clock; a host drives it through [`Machine`].
//!
//! ```
//! use reactive_core::{Machine, reactive};
//!
//! reactive! {
//!     /// Reports once both buttons have been pressed; `reset` starts over.
//!     machine Abro {
//!         input event a, b, reset;
//!         output event o;
//!
//!         loop {
//!             watching reset {
//!                 par { await a; } and { await b; }
//!                 emit o;
//!                 halt;
//!             }
//!         }
//!     }
//! }
//!
//! let mut outputs = Vec::new();
//! Abro::new().react([AbroInput::B, AbroInput::A], |output| outputs.push(output));
//! assert_eq!(outputs, [AbroOutput::O]);
//! ```
//!
//! # Features
//!
//! None is on by default, and the crate then needs neither `std` nor an allocator.
//!
//! | Feature | Adds |
//! |---|---|
//! | `alloc` | Growing pools and boxed futures |
//! | `std` | `alloc`, and `host::run_blocking` |
//! | `serde` | `#[derive(Serialize, Deserialize)]` on machines, and saving recordings |
//! | `futures` | `host::Driver`, for any async runtime |
//! | `tokio`, `embassy-time` | `futures`, and a clock for that runtime |
//! | `queue` | `host::InputQueue`, for interrupts |
//! | `defmt` | `defmt::Format` for port enums and the crate's plain types |
//! | `record` | `std`, and the recorder, timing diagrams, the inspector and `assert_timeline!` in `testing` |
//! | `explore` | `record`, and `testing::Explorer` |

#![no_std]
#![warn(missing_docs)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod freeze;
pub mod host;
mod machine;
mod members;
#[cfg(feature = "record")]
pub mod testing;

#[doc(hidden)]
#[path = "runtime/mod.rs"]
pub mod __private;

use __private as runtime;
pub use freeze::Freeze;
pub use machine::{AsyncMachine, Machine, NoContext, Status};
pub use members::{Member, Members};

/// Compiles a reactive program to a state machine.
///
/// | Form | Gives |
/// |---|---|
/// | `machine Name(parameters) -> T { … }` | A type with `const fn new`, and the enums `NameInput` and `NameOutput` |
/// | `let mut m = machine Name { … };` | The enums, and a value that captures variables like a closure |
/// | Statements alone | The same value, without ports |
///
/// The body starts with its ports, such as `input event key: char;`, `output signal alarm;` and
/// `context board: Board;`. An *event* is a call: those who wait for it run at once. A *signal* is
/// a fact that holds until the end of the instant. The rest is ordinary Rust with these statements:
///
/// | Statement | Meaning |
/// |---|---|
/// | `signal s;`, `event e: T;` | Declares a local |
/// | `emit x(value);` | Makes a signal present, or runs the listeners of an event |
/// | `await x`, `await 10ms`, `await a & !b` | Waits for an event, a duration or a condition on signals |
/// | `every v in x { … }` | Runs the body each time |
/// | `pause;`, `halt;` | Waits for the next instant, or for ever |
/// | `par { … } and { … }`, `par { … } or { … }` | Runs branches until all have ended, or the first |
/// | `watching x { … } else { … }`, `until s { … }` | Aborts the body when something happens |
/// | `present s { … } else { … }`, `when s { … }` | Chooses by a signal, or runs only while it is present |
/// | `repeat n { … }` | Runs the body `n` times |
/// | `finalize { … }` | Runs when its block is left, in any way |
/// | `run Name(arguments) { port: channel }` | Runs another machine in place |
/// | `pool p: [Name; 8] { … };`, `spawn p(machine)` | Holds machines that come and go |
/// | `await empty p;` | Waits until the pool has no machines |
/// | `pub let v: T = …;`, `pub pool …` | Adds a method by which the host reads it |
/// | `freezable s run …`, `resume Name(machine) { … }` | Stops a machine part-way, and goes on with it |
///
/// A variable that lives across a wait is stored in the machine, and in the first form needs a
/// written type. `docs/language.md` in the repository is the full reference.
#[macro_export]
macro_rules! reactive {
    ($($program:tt)*) => {
        // `$crate` finds the runtime however the dependency is renamed or re-exported.
        $crate::__private::compile! { $crate [] $($program)* }
    };
}
