//! A sleeping crowd by hand: the pool is looked at only if its signal is present.

use harness::{SIZE, Workload, play};

#[derive(Default)]
struct Signals {
    alarm: bool,
    stop: bool,
}

struct Crowd {
    sleeping: Vec<bool>,
}

impl Workload for Crowd {
    type Input = Signals;

    fn input(_: u32) -> Signals {
        Signals::default()
    }

    fn step(&mut self, signals: Signals, sum: &mut u64) {
        if signals.alarm {
            for sleeping in &mut self.sleeping {
                *sum += u64::from(std::mem::take(sleeping));
            }
        }
        if signals.stop {
            self.sleeping.clear();
        }
        *sum += 1;
    }
}

fn main() {
    play(|_| Crowd { sleeping: vec![true; SIZE] });
}
