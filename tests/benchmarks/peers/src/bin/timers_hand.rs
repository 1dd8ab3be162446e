//! `timers` as an array of deadlines.

use harness::{PERIODS, Workload, play};

struct Timers {
    now: u64,
    deadlines: [u64; PERIODS.len()],
}

impl Workload for Timers {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        self.now += 1;
        for (index, deadline) in self.deadlines.iter_mut().enumerate() {
            if *deadline <= self.now {
                *deadline += PERIODS[index];
                *sum += index as u64 + 1;
            }
        }
    }
}

fn main() {
    play(|_| Timers { now: 0, deadlines: PERIODS });
}
