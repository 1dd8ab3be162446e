//! A chain of branches, each of which emits the signal that the next waits for.

use harness::{Workload, play};
use reactive_core::{Machine, reactive};

include!(concat!(env!("OUT_DIR"), "/cascade.rs"));

impl Workload for Cascade {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        self.react_in(sum, [], |_| {});
    }
}

fn main() {
    play(|sum| {
        let mut machine = Cascade::new();
        machine.react_in(sum, [], |_| {});
        machine
    });
}
