//! `washer` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::{Call, hear};
use crate::Program;

reactive! {
    /// Fills, tumbles and drains as many times as `start` says.
    pub machine Washer {
        input event start: u8, full, empty, cancel;
        output event lock: bool, valve: bool, drum: i8, pump: bool, done, fault;

        loop {
            let rounds = await start;
            emit lock(true);
            finalize { emit lock(false); }
            watching cancel {
                'wash: {
                    repeat u32::from(rounds) {
                        watching 60s {
                            emit valve(true);
                            finalize { emit valve(false); }
                            await full;
                        } else {
                            emit fault;
                            break 'wash;
                        }
                        watching 100s {
                            finalize { emit drum(0); }
                            loop {
                                emit drum(1);
                                await 15s;
                                emit drum(-1);
                                await 15s;
                            }
                        }
                        emit pump(true);
                        finalize { emit pump(false); }
                        await empty;
                    }
                    emit done;
                }
            }
        }
    }
}

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let mut washer = Washer::new();
    move |(elapsed, input): Call, sum: &mut u64| {
        washer.advance(elapsed, |output| hear(sum, output));
        washer.react([input], |output| hear(sum, output));
    }
}
