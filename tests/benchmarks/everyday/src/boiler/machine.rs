//! `boiler` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::{BURNER, Call, HIGH, LONGEST_BURN, LOW, MEAN, TRIP};
use crate::{Program, note};

reactive! {
    /// Smooths the samples.
    machine Filter {
        input signal sample: i32;
        output signal mean: i32;

        let mut smooth: i32 = 0;
        every value in sample {
            smooth += (value - smooth) / 4;
            emit mean(smooth);
        }
    }

    /// Burns from `low` up to `high`. After a trip it waits for `reset`.
    machine Thermostat(low: i32, high: i32) {
        input signal mean: i32, trip, reset;
        output signal burner;

        loop {
            watching trip {
                let mut is_on: bool = false;
                every value in mean {
                    is_on = if is_on { value <= high } else { value < low };
                    if is_on {
                        emit burner;
                    }
                }
            }
            await reset;
            pause;
        }
    }

    /// Trips when the burner has been on for `limit` scans in a row.
    machine Watchdog(limit: u8) {
        input signal burner;
        output signal trip;

        let mut scans: u8 = 0;
        loop {
            present burner {
                scans += 1;
                if scans == limit {
                    emit trip;
                }
                pause;
            } else {
                scans = 0;
            }
        }
    }

    /// The three parts, wired together.
    machine Boiler {
        input signal sample: i32, reset;
        output signal mean: i32, burner, trip;

        par {
            run Filter() { sample, mean };
        } and {
            run Thermostat(LOW, HIGH) { mean, trip, reset, burner };
        } and {
            run Watchdog(LONGEST_BURN) { burner, trip };
        }
    }
}

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let mut boiler = Boiler::new();
    move |(sample, reset): Call, sum: &mut u64| {
        let inputs =
            [BoilerInput::Sample(sample)].into_iter().chain(reset.then_some(BoilerInput::Reset));
        boiler.react(inputs, |output| match output {
            BoilerOutput::Mean(mean) => note(sum, MEAN + mean as u64),
            BoilerOutput::Burner => note(sum, BURNER),
            BoilerOutput::Trip => note(sum, TRIP),
        });
    }
}
