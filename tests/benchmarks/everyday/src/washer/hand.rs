//! `washer` as an enum of phases, which hold their deadlines.

use super::{Call, SECOND, WasherInput, WasherOutput, hear};
use crate::Program;

enum Phase {
    Idle,
    Filling { gives_up: u64 },
    Tumbling { ends: u64, reverses: u64, turn: i8 },
    Draining,
}

struct Washer {
    now: u64,
    rounds: u8,
    phase: Phase,
}

impl Washer {
    fn next_round(&mut self, sum: &mut u64) {
        if self.rounds == 0 {
            hear(sum, WasherOutput::Done);
            self.unlock(sum);
        } else {
            self.rounds -= 1;
            hear(sum, WasherOutput::Valve(true));
            self.phase = Phase::Filling { gives_up: self.now + 60 * SECOND };
        }
    }

    fn unlock(&mut self, sum: &mut u64) {
        hear(sum, WasherOutput::Lock(false));
        self.phase = Phase::Idle;
    }

    fn call(&mut self, (elapsed, input): Call, sum: &mut u64) {
        use {WasherInput::*, WasherOutput::*};
        self.now += elapsed.as_nanos() as u64;
        match &mut self.phase {
            Phase::Filling { gives_up } if *gives_up <= self.now => {
                hear(sum, Valve(false));
                hear(sum, Fault);
                self.unlock(sum);
            }
            Phase::Tumbling { ends, reverses, turn } => {
                while *reverses <= self.now && reverses < ends {
                    (*turn, *reverses) = (-*turn, *reverses + 15 * SECOND);
                    hear(sum, Drum(*turn));
                }
                if *ends <= self.now {
                    hear(sum, Drum(0));
                    hear(sum, Pump(true));
                    self.phase = Phase::Draining;
                }
            }
            _ => {}
        }
        match (&self.phase, input) {
            (Phase::Idle, Start(rounds)) => {
                hear(sum, Lock(true));
                self.rounds = rounds;
                self.next_round(sum);
            }
            (Phase::Filling { .. }, Full) => {
                hear(sum, Valve(false));
                hear(sum, Drum(1));
                self.phase = Phase::Tumbling {
                    ends: self.now + 100 * SECOND,
                    reverses: self.now + 15 * SECOND,
                    turn: 1,
                };
            }
            (Phase::Draining, Empty) => {
                hear(sum, Pump(false));
                self.next_round(sum);
            }
            (phase, Cancel) => {
                match phase {
                    Phase::Idle => return,
                    Phase::Filling { .. } => hear(sum, Valve(false)),
                    Phase::Tumbling { .. } => hear(sum, Drum(0)),
                    Phase::Draining => hear(sum, Pump(false)),
                }
                self.unlock(sum);
            }
            _ => {}
        }
    }
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let mut washer = Washer { now: 0, rounds: 0, phase: Phase::Idle };
    move |call, sum: &mut u64| washer.call(call, sum)
}
