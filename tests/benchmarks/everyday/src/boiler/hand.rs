//! `boiler` as one function that takes the parts in turn.

use super::{BURNER, Call, HIGH, LONGEST_BURN, LOW, MEAN, TRIP};
use crate::{Program, note};

#[derive(Clone, Copy, PartialEq)]
enum Burner {
    Off,
    On,
    Tripped,
}

struct Boiler {
    mean: i32,
    burner: Burner,
    scans: u8,
}

impl Boiler {
    fn call(&mut self, (sample, reset): Call, sum: &mut u64) {
        self.mean += (sample - self.mean) / 4;
        note(sum, MEAN + self.mean as u64);
        self.burner = match self.burner {
            Burner::Off if self.mean < LOW => Burner::On,
            Burner::On if self.mean > HIGH => Burner::Off,
            Burner::Tripped if reset => Burner::Off,
            same => same,
        };
        if self.burner == Burner::On {
            note(sum, BURNER);
            self.scans += 1;
            if self.scans == LONGEST_BURN {
                note(sum, TRIP);
                self.burner = Burner::Tripped;
            }
        } else {
            self.scans = 0;
        }
    }
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let mut boiler = Boiler { mean: 0, burner: Burner::Off, scans: 0 };
    move |call, sum: &mut u64| boiler.call(call, sum)
}
