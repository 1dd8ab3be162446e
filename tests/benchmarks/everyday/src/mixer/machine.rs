//! `mixer` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::Call;
use crate::{Program, note};

reactive! {
    /// Fills a tank, then heats and stirs it.
    machine Mixer {
        input signal start, stop, full, hot;
        output signal valve, heater, motor, finished;

        loop {
            await start;
            watching stop {
                watching full {
                    loop {
                        emit valve;
                        pause;
                    }
                }
                par {
                    watching hot {
                        loop {
                            emit heater;
                            pause;
                        }
                    }
                } and {
                    repeat 20 {
                        emit motor;
                        pause;
                        pause;
                    }
                }
                emit finished;
            }
            pause;
        }
    }
}

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let mut mixer = Mixer::new();
    move |[start, stop, full, hot]: Call, sum: &mut u64| {
        use MixerInput::*;
        let inputs = [
            start.then_some(Start),
            stop.then_some(Stop),
            full.then_some(Full),
            hot.then_some(Hot),
        ];
        mixer.react(inputs.into_iter().flatten(), |output| note(sum, 1 + output as u64));
    }
}
