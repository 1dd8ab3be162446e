//! `filler` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::{Call, SCAN, hear};
use crate::Program;

reactive! {
    /// Brings a bottle, fills it fast and then slowly, and takes it away.
    pub machine Filler {
        input level enabled, paused, bottle, fill: u8 = 0;
        output level belt, alarm, valve: u8 = 0;

        loop {
            await enabled;
            watching !enabled {
                suspend paused {
                    loop {
                        par { sustain belt; } or { await bottle; }
                        watching 600ms {
                            par { sustain valve(80); } or { await 200.. in fill; }
                            par { sustain valve(20); } or { await 240.. in fill; }
                        } else {
                            sustain alarm;
                        }
                        par { sustain belt; } or { await !bottle; }
                    }
                }
            }
        }
    }
}

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let mut filler = Filler::new();
    move |input: Call, sum: &mut u64| {
        filler.tick(SCAN, input, |output| hear(sum, output));
    }
}
