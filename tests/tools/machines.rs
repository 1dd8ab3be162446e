//! Machines and recordings that several modules use.

use std::time::Duration;

use reactive_core::testing::{Recorder, Recording};
use reactive_core::{Machine, reactive};

use crate::ms;

reactive! {
    /// Says each word back after `delay`, with two beeps. A new word replaces a pending one.
    #[reactive(trace)]
    pub machine Echo(delay: Duration) {
        input event say: String, stop;
        output event beep, said: String;

        event heard: usize;
        let mut word: String = await say;
        watching stop {
            par {
                every new in say { word = new; }
            } and {
                loop {
                    await timer(delay);
                    emit heard(word.len());
                    emit said(word.clone());
                    await say;
                }
            } and {
                every heard {
                    emit beep;
                    emit beep;
                }
            }
        }
    }

    /// Uses everything that decides where one reaction ends and the next begins.
    #[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub machine Medley -> u8 {
        input signal level: u8 combine |l: u8, r: u8| l.wrapping_add(r);
        input event nudge, quit;
        output signal seen: u8;
        output event step: u8;

        emit step(0);
        finalize { emit step(9); }
        par {
            every value in level { emit seen(value); }
        } or {
            loop {
                await 3ms;
                emit step(1);
                await timer(Duration::ZERO);
                emit step(2);
            }
        } or {
            loop {
                await nudge;
                emit step(3);
                pause;
                emit step(4);
                await 2ms;
                emit step(5);
            }
        } or {
            await quit;
        }
        7
    }

    /// Adds the context's `rate` to its `total` on each `add`, and reports the total a second later.
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Meter {
        input event add;
        output event total: u8;
        context account: Account<'_>;

        loop {
            await add;
            account.total += *account.rate;
            await 1s;
            emit total(account.total);
        }
    }

    /// While it is enabled, answers a low pressure with 30 ms of pumping, which can be paused.
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Pump {
        input level enabled, paused;
        input event pressure: u16;
        output level motor;
        output level speed: u8 = 0;

        loop {
            await enabled;
            watching !enabled {
                suspend paused {
                    await p in pressure if p < 200;
                    watching 30ms {
                        par { sustain motor; } and { sustain speed(80); }
                    }
                }
            }
        }
    }

    /// Panics on the third `push`.
    #[derive(Clone, PartialEq, Eq, Hash)]
    #[reactive(trace)]
    pub machine Fragile {
        input event push;
        output event creak;

        event strain;
        par {
            repeat 3 {
                await push;
                emit strain;
            }
            panic!("snapped");
        } and {
            every strain { emit creak; }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Account<'a> {
    pub rate: &'a u8,
    pub total: u8,
}

/// `word` is said at 5 ms and comes back at 15 ms. The machine ends at 20 ms, the recording at 30.
pub fn echo(word: &str) -> Recording<EchoInput, EchoOutput> {
    let mut echo = Recorder::new(Echo::new(ms(10)));
    echo.run_until(ms(5));
    echo.react([EchoInput::Say(word.into())], drop);
    echo.run_until(ms(20));
    echo.react([EchoInput::Stop], drop);
    echo.run_until(ms(30));
    echo.into_recording()
}

/// The pump is enabled from 2 to 40 ms, runs from 5 to 35 ms, and is never paused.
pub fn pumping() -> Recording<PumpInput, PumpOutput> {
    use PumpInput::{Enabled, Pressure};
    let mut pump = Recorder::new(Pump::new());
    for (time, input) in [(2, Enabled(true)), (5, Pressure(150)), (40, Enabled(false))] {
        pump.run_until(ms(time));
        pump.react([input], drop);
    }
    pump.run_until(ms(50));
    pump.into_recording()
}

/// The recording begins with a pump that is running already. It stops at 30 ms.
pub fn pumping_joined_late() -> Recording<PumpInput, PumpOutput> {
    let mut pump = Pump::new();
    pump.react([PumpInput::Enabled(true)], drop);
    pump.react([PumpInput::Pressure(150)], drop);
    let mut pump = Recorder::new(pump);
    pump.run_until(ms(40));
    pump.into_recording()
}

/// Makes one random call, and returns its outputs.
pub fn random_call(
    machine: &mut impl Machine<Input = MedleyInput, Output = MedleyOutput, Context<'static> = ()>,
    seed: u64,
) -> Vec<MedleyOutput> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut outputs = Vec::new();
    let output = |output| outputs.push(output);
    match random.u8(..100) {
        0 => machine.abort(output),
        1..50 => _ = machine.advance(ms(random.u64(..9)), output),
        call => {
            let elapsed = ms(random.u64(..9));
            let inputs = (0..random.u8(..5)).map(|_| match random.u8(..60) {
                0 => MedleyInput::Quit,
                1..30 => MedleyInput::Nudge,
                level => MedleyInput::Level(level),
            });
            match call {
                ..85 => machine.react(inputs, output),
                _ => machine.tick(elapsed, inputs, output),
            };
        }
    }
    outputs
}
