//! `mixer` as an enum of phases.

use super::Call;
use crate::{Program, note};

const VALVE: u64 = 1;
const HEATER: u64 = 2;
const MOTOR: u64 = 3;
const FINISHED: u64 = 4;

enum Mixer {
    Idle,
    Filling,
    Working { is_heating: bool, half_turns: u8 },
    Stopped,
}

impl Mixer {
    fn call(&mut self, [start, stop, full, hot]: Call, sum: &mut u64) {
        match self {
            Self::Idle if !start => return,
            Self::Stopped => return *self = Self::Idle,
            Self::Idle | Self::Filling => {
                note(sum, VALVE);
                *self = if full {
                    Self::Working { is_heating: true, half_turns: 0 }
                } else {
                    Self::Filling
                };
            }
            Self::Working { is_heating: false, half_turns: 40 } => {
                note(sum, FINISHED);
                return *self = Self::Idle;
            }
            Self::Working { is_heating, half_turns } => {
                if *is_heating {
                    note(sum, HEATER);
                    *is_heating = !hot;
                }
                if *half_turns < 40 {
                    if *half_turns % 2 == 0 {
                        note(sum, MOTOR);
                    }
                    *half_turns += 1;
                }
            }
        }
        if stop {
            *self = Self::Stopped;
        }
    }
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let mut mixer = Mixer::Idle;
    move |call, sum: &mut u64| mixer.call(call, sum)
}
