//! Many machines inside one, of which a tick wakes one.

use harness::{Workload, play};
use reactive_core::{Machine, reactive};

reactive! {
    machine Part {
        input event tick;
        context sum: u64;

        every tick { *sum += 1; }
    }
}

include!(concat!(env!("OUT_DIR"), "/nested.rs"));

impl Workload for Nested {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        self.react_in(sum, [NestedInput::Tick], |_| {});
    }
}

fn main() {
    play(|sum| {
        let mut machine = Nested::new();
        machine.react_in(sum, [], |_| {});
        machine
    });
}
