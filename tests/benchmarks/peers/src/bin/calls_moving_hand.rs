//! `calls-moving` as calls to a listener that alternates between two states.
//!
//! Ten calls bring it back to where it was, so the optimizer folds them into one addition.

use harness::{Workload, play};

enum Listener {
    First,
    Second,
}

impl Listener {
    fn add(&mut self, value: u64, sum: &mut u64) {
        *self = match self {
            Self::First => {
                *sum += value;
                Self::Second
            }
            Self::Second => {
                *sum += value;
                Self::First
            }
        };
    }
}

impl Workload for Listener {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        for value in 1..11 {
            self.add(value, sum);
        }
    }
}

fn main() {
    play(|_| Listener::First);
}
