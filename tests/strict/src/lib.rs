//! Every construct under the strictest lints, in edition 2021, through a renamed dependency.

#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, rust_2018_idioms, unreachable_pub, unused_qualifications)]
#![deny(trivial_casts, unused_lifetimes, unused_results, missing_debug_implementations)]
#![deny(clippy::all, clippy::pedantic, clippy::nursery)]
#![forbid(clippy::unwrap_used, clippy::panic, clippy::indexing_slicing)]

use std::future::{ready, Ready};
use std::num::ParseIntError;

use renamed::{reactive, Freeze, Machine};

reactive! {
    /// Adds up what it hears.
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[reactive(diagram, trace)]
    pub machine Adder<const N: usize>(start: u32) -> u32 {
        /// A number to add.
        input event number: u32;
        output signal sum: u32 combine |left, right| left + right;

        let mut total: u32 = start;
        for _: usize in 0..N {
            total += await number;
            emit sum(total);
        }
        total
    }

    /// Uses every statement.
    #[derive(Debug)]
    pub machine Everything<'t>(text: &'t str) -> Result<u32, ParseIntError> {
        input signal go, stop;
        inout event number: u32;
        output signal sum: u32 combine |left, right| left + right;
        context lines: Vec<String>;

        signal local;
        let label: String = text.to_owned();
        let mut rounds: u32 = 0;
        finalize { emit number(0); }
        pool adders: Vec<Adder<2>> { number, sum };
        par {
            every value in final sum { lines.push(format!("{label}: {value}")); }
        } or {
            when go {
                emit local;
                pause;
            }
            present local & !stop { rounds += 1; } else { await 1ms; }
            until stop { await timer(std::time::Duration::ZERO); }
            watching value in number { halt; } else { rounds += value; }
            repeat 2 { let _ = spawn adders(Adder::new(rounds)); }
            if let Freeze::Frozen(adder) = freezable stop run Adder::<1>(0) { number, .. } {
                rounds = resume Adder::<1>(adder) { number, sum };
            }
        }
        Ok(rounds + text.parse::<u32>()?)
    }

    /// Uses levels, guards and time taken.
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub machine Pump(limit: u16) {
        input level enabled, paused;
        input level target: u8 = 80;
        input event pressure: Option<u16>;
        output level motor;
        output level speed: u8 = 0;
        output event ran: std::time::Duration;

        loop {
            await enabled;
            let ((), took) = timed {
                watching wanted in target if wanted == 0 {
                    suspend paused {
                        await Some(now) in pressure if now < limit;
                        watching None in pressure {
                            par {
                                sustain motor;
                            } and {
                                when enabled { sustain speed(80); }
                            }
                        }
                    }
                }
            };
            emit ran(took);
            pause;
        }
    }

    /// Runs a machine with levels.
    #[derive(Debug)]
    pub machine Station {
        input level enabled;
        output level speed: u8 = 0;

        pool pumps: [Pump; 2] { enabled, speed, .. };
        let _ = spawn pumps(Pump::new(1));
        suspend !enabled { await empty pumps; }
    }

    /// Waits for futures.
    #[derive(Debug)]
    pub async machine Fetch -> u8 {
        let first: u8 = await future(async { 1 });
        let second = extern future::<Ready<u8>>(ready(2));
        first + second
    }
}

/// Runs the `let` and expression forms.
#[must_use]
pub fn inline_forms() -> Option<u32> {
    let mut total = 0;
    reactive! {
        let mut adder = machine Inline {
            input event number: u32;

            total = run Adder::<1>(1) { number, .. };
        };
    }
    let _ = adder.react([InlineInput::Number(2)], |_| {});
    let mut doubler = reactive! { total * 2 };
    let _ = doubler.react([], |_| {});
    doubler.take_result()
}

#[test]
fn the_inline_forms_run() {
    assert_eq!(inline_forms(), Some(6));
}
