//! `shots` as an array of places.

use super::{BatteryInput, Call, JAMMED, SCORE, SHELLS, TARGET};
use crate::{Program, note};

#[derive(Clone, Copy)]
enum Place {
    Free,
    Flying { x: i32, y: i32, dx: i32, dy: i32 },
    Smouldering { ticks: u8 },
}

struct Battery {
    places: [Place; SHELLS],
    total: u32,
}

impl Battery {
    fn call(&mut self, input: Call, sum: &mut u64) {
        if let BatteryInput::Fire((dx, dy)) = input {
            return match self.places.iter_mut().find(|place| matches!(place, Place::Free)) {
                Some(place) => *place = Place::Flying { x: 0, y: 0, dx: dx.into(), dy: dy.into() },
                None => note(sum, JAMMED),
            };
        }
        for place in &mut self.places {
            match place {
                Place::Free => {}
                Place::Flying { x, y, dx, dy } => {
                    *x += *dx;
                    *y += *dy;
                    *dy -= 1;
                    if *y < 0 {
                        if TARGET.contains(x) {
                            self.total += x.abs_diff(TARGET.end);
                            note(sum, SCORE + u64::from(self.total));
                        }
                        *place = Place::Smouldering { ticks: 4 };
                    }
                }
                Place::Smouldering { ticks: 1 } => *place = Place::Free,
                Place::Smouldering { ticks } => *ticks -= 1,
            }
        }
    }
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let mut battery = Battery { places: [Place::Free; SHELLS], total: 0 };
    move |call, sum: &mut u64| battery.call(call, sum)
}
