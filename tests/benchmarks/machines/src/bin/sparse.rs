//! Many branches, of which each input wakes one.

use harness::{Workload, play};
use reactive_core::{Machine, reactive};

include!(concat!(env!("OUT_DIR"), "/sparse.rs"));

impl Workload for Sparse {
    type Input = SparseInput;

    fn input(random: u32) -> SparseInput {
        INPUTS[random as usize % INPUTS.len()]
    }

    fn step(&mut self, input: SparseInput, sum: &mut u64) {
        self.react_in(sum, [input], |_| {});
    }
}

fn main() {
    play(|sum| {
        let mut machine = Sparse::new();
        machine.react_in(sum, [], |_| {});
        machine
    });
}
