//! Machines that follow random scripts, so that one build serves any number of seeds.

use std::time::Duration;

use fastrand::Rng;
use reactive_core::{Freeze, reactive};

/// Each ends with a mark. The numbers are durations, in units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Act {
    Sleep(u32),
    Listen,
    /// Waits for a poke, but no longer than this.
    Race(u32),
    /// Waits until there has been no poke for this long.
    Settle(u32),
    Pause,
    Gated(u32),
    Suspended(u32),
    Frozen(u32),
}

pub type Script = [Act; 2];

reactive! {
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Nap(length: Duration) {
        await timer(length);
    }

    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Actor(first_mark: u8, script: Script, unit: Duration) {
        input event poke;
        input level hold;
        output event mark: u8;

        for line: u8 in 0..2 {
            match script[usize::from(line)] {
                Act::Sleep(units) => await timer(unit * units),
                Act::Listen => await poke,
                Act::Race(units) => {
                    watching poke { await timer(unit * units); } else { continue; }
                }
                Act::Settle(units) => {
                    let length: Duration = unit * units;
                    loop {
                        watching poke {
                            await timer(length);
                            break;
                        }
                    }
                }
                Act::Pause => pause,
                Act::Gated(units) => {
                    let length: Duration = unit * units;
                    when hold { run Nap(length) {}; }
                }
                Act::Suspended(units) => {
                    let length: Duration = unit * units;
                    suspend hold { await timer(length); }
                }
                Act::Frozen(units) => {
                    let outcome: Freeze<(), Nap> = freezable hold run Nap(unit * units) {};
                    if let Freeze::Frozen(nap) = outcome {
                        let nap: Nap = nap;
                        await poke;
                        resume Nap(nap) {};
                    }
                }
            }
            emit mark(first_mark + line);
        }
    }

    /// One actor plays once, one for ever, and one is spawned by `call`.
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Cast(scripts: [Script; 3], period: Duration, unit: Duration) {
        input event poke, call;
        input level hold;
        output event mark: u8;

        pool extras: [Actor; 1] { poke, hold, mark };
        par {
            run Actor(0, scripts[0], unit) { poke, hold, mark };
        } and {
            loop {
                await timer(period);
                run Actor(2, scripts[1], unit) { poke, hold, mark };
            }
        } and {
            await call;
            _ = spawn extras(Actor::new(4, scripts[2], unit));
            halt;
        }
    }
}

pub const MARKS: u8 = 6;

#[derive(Debug)]
pub struct Play {
    scripts: [Script; 3],
    period: u32,
}

impl Play {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let kinds = if seed.is_multiple_of(3) { 12 } else { 9 };
        let mut act = || match (rng.u8(..kinds), rng.u32(1..=3)) {
            (0..=3, units) => Act::Sleep(units),
            (4, 1) => Act::Sleep(0),
            (4, _) => Act::Pause,
            (5, _) => Act::Listen,
            (6 | 7, units) => Act::Race(units),
            (8, units) => Act::Settle(units),
            (9, units) => Act::Gated(units),
            (10, units) => Act::Suspended(units),
            (_, units) => Act::Frozen(units),
        };
        Self { scripts: [(); 3].map(|()| [act(), act()]), period: rng.u32(1..=3) }
    }

    pub fn cast(&self, unit: Duration) -> Cast {
        Cast::new(self.scripts, unit * self.period, unit)
    }

    fn has(&self, is_wanted: fn(&Act) -> bool) -> bool {
        self.scripts.as_flattened().iter().any(is_wanted)
    }

    pub fn stops_timers(&self) -> bool {
        self.has(|act| matches!(act, Act::Suspended(_) | Act::Frozen(_)))
    }

    pub fn has_zero_timer(&self) -> bool {
        self.has(|act| *act == Act::Sleep(0))
    }

    /// The instants worth trying, apart from the empty one.
    pub fn inputs(&self) -> Vec<CastInput> {
        let holds = self.stops_timers() || self.has(|act| matches!(act, Act::Gated(_)));
        let levels = [true, false].map(CastInput::Hold).into_iter().filter(|_| holds);
        [CastInput::Poke, CastInput::Call].into_iter().chain(levels).collect()
    }
}
