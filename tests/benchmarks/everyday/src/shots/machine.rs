//! `shots` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::{Call, JAMMED, SCORE, SHELLS, TARGET};
use crate::{Program, note};

reactive! {
    /// Flies until it lands, and reports a hit on the target.
    machine Shell(dx: i32, mut dy: i32) {
        input event tick;
        output event hit: i32;

        let mut x: i32 = 0;
        let mut y: i32 = 0;
        while y >= 0 {
            await tick;
            x += dx;
            y += dy;
            dy -= 1;
        }
        if TARGET.contains(&x) {
            emit hit(x);
        }
        repeat 4 { await tick; }
    }

    /// Fires shells and keeps the score.
    pub machine Battery {
        input event fire: (i8, i8), tick;
        output event score: u32, jammed;

        event hit: i32;
        pool shells: [Shell; SHELLS] { tick, hit };
        par {
            every aim in fire {
                let started = spawn shells(Shell::new(aim.0.into(), aim.1.into()));
                if started.is_err() {
                    emit jammed;
                }
            }
        } and {
            let mut total: u32 = 0;
            every x in hit {
                total += x.abs_diff(TARGET.end);
                emit score(total);
            }
        }
    }
}

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let mut battery = Battery::new();
    move |input: Call, sum: &mut u64| {
        battery.react([input], |output| match output {
            BatteryOutput::Score(total) => note(sum, SCORE + u64::from(total)),
            BatteryOutput::Jammed => note(sum, JAMMED),
        });
    }
}
