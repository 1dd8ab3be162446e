//! `calls` as function calls, which the optimizer folds into one addition.

use harness::{Workload, play};

struct Calls;

fn add(value: u64, sum: &mut u64) {
    *sum += value;
}

impl Workload for Calls {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        for value in 1..11 {
            add(value, sum);
        }
    }
}

fn main() {
    play(|_| Calls);
}
