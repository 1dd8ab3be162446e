//! Reports once both `a` and `b` have come; `reset` starts over.

use harness::{Workload, play};
use reactive_core::{Machine, reactive};

reactive! {
    machine Abro {
        input event a, b, reset;
        output event o;

        loop {
            watching reset {
                par { await a; } and { await b; }
                emit o;
                halt;
            }
        }
    }
}

impl Workload for Abro {
    type Input = AbroInput;

    fn input(random: u32) -> AbroInput {
        [AbroInput::A, AbroInput::B, AbroInput::Reset][random as usize % 3]
    }

    fn step(&mut self, input: AbroInput, sum: &mut u64) {
        self.react([input], |AbroOutput::O| *sum += 1);
    }
}

fn main() {
    play(|_| {
        let mut machine = Abro::new();
        machine.react([], |_| {});
        machine
    });
}
