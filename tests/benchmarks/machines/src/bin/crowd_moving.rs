//! A fixed pool whose machines all count each tick, and go on to another statement as they do.

use harness::{SIZE, Workload, play};
use reactive_core::{Machine, reactive};

reactive! {
    machine Member {
        input event tick;
        context sum: u64;

        loop {
            await tick;
            *sum += 1;
            await tick;
            *sum += 1;
        }
    }

    machine Crowd {
        input event tick;
        context sum: u64;

        pool members: [Member; SIZE] { tick, sum: &mut *sum };
        repeat SIZE as u32 {
            let started = spawn members(Member::new());
            assert!(started.is_ok());
        }
        halt;
    }
}

impl Workload for Crowd {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        self.react_in(sum, [CrowdInput::Tick], |_| {});
    }
}

fn main() {
    play(|sum| {
        let mut machine = Crowd::new();
        machine.react_in(sum, [], |_| {});
        machine
    });
}
