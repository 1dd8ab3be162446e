//! The recorder, replay, timing diagrams, the explorer and `assert_timeline!`.

mod bounded;
mod brute_force;
mod damaged;
mod diagrams;
mod drawn_levels;
mod explored_levels;
mod explored_responses;
mod explored_time;
mod explorer;
mod kiln;
mod machines;
mod recorder;
mod replay;
mod saved;
mod schedule;
mod states;
mod structure;
mod ticks;
mod timeline;
mod vcd;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

#[track_caller]
fn panic_message<R>(code: impl FnOnce() -> R) -> String {
    let Err(panic) = catch_unwind(AssertUnwindSafe(code)) else { panic!("it did not panic") };
    match panic.downcast::<String>() {
        Ok(message) => *message,
        Err(panic) => panic.downcast_ref::<&str>().expect("a message").to_string(),
    }
}
