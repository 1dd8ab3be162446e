//! `sparse` by hand: the branches differ only in a number, so there is nothing to dispatch.

use harness::{SIZE, Workload, play};

struct Sparse;

impl Workload for Sparse {
    type Input = usize;

    fn input(random: u32) -> usize {
        random as usize % SIZE
    }

    fn step(&mut self, index: usize, sum: &mut u64) {
        *sum += index as u64;
    }
}

fn main() {
    play(|_| Sparse);
}
