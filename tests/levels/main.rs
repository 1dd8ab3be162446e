//! What controllers and games need: guards, levels, `suspend`, `tick` and `timed`.

#![deny(warnings)]

mod forms;
mod guards;
mod guards_in_rust;
mod names;
mod ports;
mod saving;
#[path = "../semantics/scenario.rs"]
#[expect(unused_imports, unused_macros, reason = "`forms` has the ports that these tests need")]
mod scenario;
mod suspension;
mod ticks;
mod timed;
mod wiring;
