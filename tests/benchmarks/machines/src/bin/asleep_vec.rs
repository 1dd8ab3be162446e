//! A growing pool whose machines sleep under a `watching`, beside a branch that counts.

use harness::{SIZE, Workload, play};
use reactive_core::{Machine, reactive};

reactive! {
    machine Member {
        input signal alarm;
        context sum: u64;

        await alarm;
        *sum += 1;
    }

    machine Crowd {
        input signal alarm, stop;
        input event tick;
        context sum: u64;

        par {
            watching stop {
                pool members: Vec<Member> { alarm, sum: &mut *sum };
                repeat SIZE as u32 {
                    let started = spawn members(Member::new());
                    assert!(started.is_ok());
                }
                halt;
            }
        } and {
            every tick { *sum += 1; }
        }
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
