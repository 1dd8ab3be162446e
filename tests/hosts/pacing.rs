//! The order of busy instants, deadlines and inputs, which is the same for every driver.

use std::time::Duration;

use futures::channel::mpsc;
use reactive_core::host::{self, Driver, VirtualClock};
use reactive_core::{Machine, Status, reactive};

use crate::support::*;

reactive! {
    machine Steps {
        input event go;
        output event at: &'static str;

        par {
            pause;
            emit at("booted");
            await 1ms;
            pause;
            await timer(Duration::ZERO);
            pause;
            emit at("after 1 ms");
            await 1ms;
            emit at("2 ms");
        } and {
            await 1500us;
            emit at("1.5 ms");
        } and {
            loop {
                await go;
                pause;
                pause;
                emit at("went");
            }
        }
    }

    /// Signals, events, timers, preemption and finalizers together.
    machine Mixture {
        input signal level: u32, hold;
        input event key: u32;
        output signal total: u32 combine |l, r| l + r;
        output event said: u32;

        finalize {
            emit said(0);
            emit total(0);
        }
        par {
            every value in level {
                emit total(value);
                emit total(1);
            }
        } and {
            every 3ms {
                emit said(3);
                emit total(3);
            }
        } and {
            loop {
                watching hold {
                    let key = await key;
                    finalize { emit said(100); }
                    await timer(ms(key.into()));
                    pause;
                    emit said(key);
                    await !level;
                    emit total(key);
                }
            }
        }
    }
}

#[test]
fn busy_instants_run_before_the_next_deadline_or_input() {
    let mut seen = Vec::new();
    let inputs = [StepsInput::Go, StepsInput::Go];
    let status =
        host::update(&mut Steps::new(), ms(5), inputs, |StepsOutput::At(at)| seen.push(at));
    assert_eq!(seen, ["booted", "after 1 ms", "1.5 ms", "2 ms", "went", "went"]);
    assert_eq!(status, Status::Waiting);
}

#[test]
fn a_restless_machine_still_gets_its_time_and_inputs() {
    let mut restless = Restless::new();
    let inputs = [RestlessInput::Poke, RestlessInput::Poke, RestlessInput::Stop];
    assert_eq!(host::update(&mut restless, Duration::ZERO, inputs, |_| {}), Status::Busy);
    assert_eq!(host::update(&mut restless, ms(1), [], |_| {}), Status::Done);
    assert_eq!(restless.take_result(), Some(2));
}

#[test]
fn a_machine_that_is_done_takes_no_more_inputs() {
    let mut inputs = [4, 0, 5].map(EchoInput::Number).into_iter();
    assert_eq!(host::update(&mut Echo::new(), ms(1), &mut inputs, |_| {}), Status::Done);
    assert!(inputs.eq([EchoInput::Number(5)]));
}

#[test]
fn late_wake_ups_cause_no_drift() {
    let (mut random, clock, task) = (fastrand::Rng::with_seed(1), VirtualClock::new(), Task::new());
    let mut driver = Driver::new(Metronome::new(ms(7)), futures::stream::pending(), clock.clone());
    let (mut now, mut beats) = (Duration::ZERO, task.drain(&mut driver).len());
    for _ in 0..5_000 {
        let elapsed = Duration::from_nanos(random.u64(..30_000_000));
        now += elapsed;
        clock.advance(elapsed);
        beats += task.drain(&mut driver).len();
        assert_eq!(beats as u128, now.as_millis() / 7);
    }
}

#[test]
fn the_async_driver_agrees_with_update_in_any_steps() {
    for seed in 0..200 {
        let (mut random, task) = (fastrand::Rng::with_seed(seed), Task::new());
        let (clock, (sender, inputs)) = (VirtualClock::new(), mpsc::unbounded());
        let mut driver = Driver::new(Mixture::new(), inputs, clock.clone());
        let mut driven = task.drain(&mut driver);
        let (mut punctual, mut expected) = (Mixture::new(), Vec::new());

        for _ in 0..30 {
            let elapsed = random.u64(..10);
            let inputs: Vec<MixtureInput> = (0..random.u8(..4))
                .map(|_| match random.u8(..5) {
                    0 => MixtureInput::Hold,
                    1 | 2 => MixtureInput::Level(random.u32(..9)),
                    _ => MixtureInput::Key(random.u32(..6)),
                })
                .collect();

            clock.advance(ms(elapsed));
            inputs.iter().for_each(|&input| sender.unbounded_send(input).unwrap());
            driven.extend(task.drain(&mut driver));

            for _ in 0..elapsed {
                host::update(&mut punctual, ms(1), [], |output| expected.push(output));
            }
            host::update(&mut punctual, ms(0), inputs, |output| expected.push(output));
            assert_eq!(driven, expected, "seed {seed}");
        }

        drop(sender);
        driven.extend(task.drain(&mut driver));
        punctual.abort(|output| expected.push(output));
        assert_eq!(driven, expected, "seed {seed}");
    }
}
