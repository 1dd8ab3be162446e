//! A local event used as a subroutine, ten times for each tick.

use harness::{Workload, play};
use reactive_core::{Machine, reactive};

reactive! {
    machine Calls {
        input event tick;
        context sum: u64;

        event add: u64;
        par {
            every value in add { *sum += value; }
        } and {
            every tick {
                for value: u64 in 1..11 {
                    emit add(value);
                }
            }
        }
    }
}

impl Workload for Calls {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        self.react_in(sum, [CallsInput::Tick], |_| {});
    }
}

fn main() {
    play(|sum| {
        let mut machine = Calls::new();
        machine.react_in(sum, [], |_| {});
        machine
    });
}
