//! Eight periodic timers, and a clock that moves a millisecond at a time.

use core::time::Duration;

use harness::{Workload, play};
use reactive_core::{Machine, reactive};

reactive! {
    machine Timers {
        context sum: u64;

        par {
            every 2ms { *sum += 1; }
        } and {
            every 3ms { *sum += 2; }
        } and {
            every 5ms { *sum += 3; }
        } and {
            every 7ms { *sum += 4; }
        } and {
            every 11ms { *sum += 5; }
        } and {
            every 13ms { *sum += 6; }
        } and {
            every 17ms { *sum += 7; }
        } and {
            every 19ms { *sum += 8; }
        }
    }
}

impl Workload for Timers {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        self.advance_in(sum, Duration::from_millis(1), |_| {});
    }
}

fn main() {
    play(|sum| {
        let mut machine = Timers::new();
        machine.react_in(sum, [], |_| {});
        machine
    });
}
