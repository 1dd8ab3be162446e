//! The blocking driver, on the real clock. No test depends on how fast the computer is.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use reactive_core::{Machine, Status, host, reactive};

use crate::support::*;

reactive! {
    machine Nap {
        input event start;
        context times: Vec<Instant>;

        await start;
        await 20ms;
        times.push(Instant::now());
    }

    machine Impatient {
        input event key: char;
        output event prompt;

        emit prompt;
        await 1ms;
    }
}

/// Counts the calls that move the machine inside it.
struct Counted<'a, M>(M, &'a Cell<u32>);

impl<M: Machine> Machine for Counted<'_, M> {
    type Input = M::Input;
    type Output = M::Output;
    type Result = M::Result;
    type Context<'a> = M::Context<'a>;

    fn react_in(
        &mut self,
        context: &mut Self::Context<'_>,
        inputs: impl IntoIterator<Item = M::Input>,
        output: impl FnMut(M::Output),
    ) -> Status {
        self.1.update(|calls| calls + 1);
        self.0.react_in(context, inputs, output)
    }

    fn advance_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        output: impl FnMut(M::Output),
    ) -> Status {
        self.1.update(|calls| calls + 1);
        self.0.advance_in(context, elapsed, output)
    }

    fn abort_in(&mut self, context: &mut Self::Context<'_>, output: impl FnMut(M::Output)) {
        self.0.abort_in(context, output);
    }

    fn status(&self) -> Status {
        self.0.status()
    }

    fn next_deadline(&self) -> Option<Duration> {
        self.0.next_deadline()
    }

    fn take_result(&mut self) -> Option<M::Result> {
        self.0.take_result()
    }
}

#[test]
fn it_returns_the_result_and_leaves_later_inputs_in_the_channel() {
    let ((sender, inputs), mut outputs) = (mpsc::channel(), Vec::new());
    [1, 2, 0, 9].into_iter().for_each(|n| sender.send(EchoInput::Number(n)).unwrap());
    let outcome = host::run_blocking(Echo::new(), &inputs, |output| outputs.push(output));
    assert_eq!((outcome.result, outcome.unhandled), (Some(3), None));
    assert_eq!(outputs, [1, 2, 0].map(EchoOutput::Echo));
    assert_eq!(inputs.try_recv(), Ok(EchoInput::Number(9)));
}

#[test]
fn losing_the_last_sender_aborts_the_machine() {
    let ((sender, inputs), mut outputs) = (mpsc::channel(), Vec::new());
    thread::spawn(move || sender.send(EchoInput::Number(5)));
    let outcome = host::run_blocking(Echo::new(), &inputs, |output| outputs.push(output));
    assert_eq!(outcome.result, None);
    assert_eq!(outputs, [5, 0].map(EchoOutput::Echo));
}

#[test]
fn it_sleeps_and_a_timer_counts_from_the_input_that_started_it() {
    let ((sender, inputs), calls, mut times) = (mpsc::channel(), Cell::new(0), Vec::new());
    let late_sender = sender.clone();
    let sending = thread::spawn(move || {
        thread::sleep(ms(40));
        let sent = Instant::now();
        late_sender.send(NapInput::Start).unwrap();
        sent
    });
    let outcome = host::run_blocking_in(Counted(Nap::new(), &calls), &mut times, &inputs, |_| {});
    assert_eq!(outcome.result, Some(()));
    assert!(times[0] - sending.join().unwrap() >= ms(20));
    // The boot, the time until the input, the input and the deadline.
    assert_eq!(calls.get(), 4);
}

#[test]
fn beats_that_a_slow_consumer_delayed_come_before_the_next_input() {
    let ((sender, inputs), mut answer) = (mpsc::channel(), None);
    let mut sender = Some(sender);
    host::run_blocking(Metronome::new(ms(2)), &inputs, |output| match output {
        MetronomeOutput::Beat(1) => {
            thread::sleep(ms(40));
            sender.take().unwrap().send(MetronomeInput::Ask).unwrap();
        }
        MetronomeOutput::Beat(_) => {}
        MetronomeOutput::Answer(beats) => answer = Some(beats),
    });
    assert!(answer >= Some(21), "{answer:?}");
}

#[test]
fn an_input_that_a_deadline_overtakes_is_handed_back() {
    let (sender, inputs) = mpsc::channel();
    let outcome = host::run_blocking(Impatient::new(), &inputs, |ImpatientOutput::Prompt| {
        thread::sleep(ms(2));
        sender.send(ImpatientInput::Key('k')).unwrap();
    });
    assert_eq!((outcome.result, outcome.unhandled), (Some(()), Some(ImpatientInput::Key('k'))));
}

#[test]
fn a_restless_machine_still_gets_its_time_and_inputs() {
    let (sender, inputs) = mpsc::channel();
    (0..1_000).for_each(|_| sender.send(RestlessInput::Poke).unwrap());
    sender.send(RestlessInput::Stop).unwrap();
    assert_eq!(host::run_blocking(Restless::new(), &inputs, |_| {}).result, Some(1_000));
}

#[test]
fn a_panic_of_the_consumer_at_any_output_skips_no_finalizer_and_loses_no_input() {
    reactive! {
        machine Shop {
            input event coin: u32;
            output event bell;
            output signal open;
            context notes: Vec<u32>;

            finalize {
                emit bell;
                notes.push(100);
            }
            finalize {
                emit bell;
                notes.push(200);
            }
            emit bell;
            emit open;
            every value in coin {
                emit bell;
                notes.push(value);
            }
        }
    }
    for (fatal, handled) in [(1, 0), (2, 0), (3, 1), (4, 2), (5, 2), (6, 2)] {
        let ((sender, inputs), mut notes, mut calls) = (mpsc::channel(), Vec::new(), 0);
        [1, 2].into_iter().for_each(|value| sender.send(ShopInput::Coin(value)).unwrap());
        drop(sender);
        let consumer = |_| {
            calls += 1;
            if calls == fatal {
                resume_unwind(Box::new("consumer"));
            }
        };
        let run = || host::run_blocking_in(Shop::new(), &mut notes, &inputs, consumer);
        let panic = catch_unwind(AssertUnwindSafe(run)).unwrap_err();
        assert_eq!((panic.downcast_ref(), calls), (Some(&"consumer"), fatal));
        assert_eq!(notes, Vec::from_iter((1..=handled).chain([200, 100])));
        assert!(inputs.try_iter().eq((handled + 1..=2).map(ShopInput::Coin)));
    }
}

#[test]
fn an_input_behind_a_deadline_has_its_reaction_when_the_consumer_panics() {
    reactive! {
        machine Till {
            input event coin: u32;
            output event ready, tick;
            context coins: Vec<u32>;

            par {
                every value in coin { coins.push(value); }
            } and {
                emit ready;
                every 1ms { emit tick; }
            }
        }
    }
    let ((sender, inputs), mut coins) = (mpsc::channel(), Vec::new());
    let consumer = |output| match output {
        TillOutput::Ready => {
            thread::sleep(ms(2));
            sender.send(TillInput::Coin(50)).unwrap();
        }
        TillOutput::Tick => resume_unwind(Box::new("consumer")),
    };
    let run = || host::run_blocking_in(Till::new(), &mut coins, &inputs, consumer);
    catch_unwind(AssertUnwindSafe(run)).unwrap_err();
    assert_eq!(coins, [50]);
}

#[test]
fn it_sleeps_through_sustain_and_the_timers_of_a_suspended_body_stop() {
    reactive! {
        machine Kiln -> Duration {
            output level heat;

            signal door;
            par {
                watching 10ms { sustain door; }
                halt;
            } or {
                let ((), took) = timed {
                    suspend door {
                        watching 5ms { sustain heat; }
                    }
                };
                took
            }
        }
    }
    let ((_sender, inputs), calls, mut outputs) = (mpsc::channel(), Cell::new(0), Vec::new());
    let outcome = host::run_blocking(Counted(Kiln::new(), &calls), &inputs, |it| outputs.push(it));
    assert_eq!(outcome.result, Some(ms(15)));
    assert_eq!(outputs, [true, false].map(KilnOutput::Heat));
    // The boot, two deadlines, the time by which it overslept the first, and the release.
    assert!(calls.get() <= 5, "{calls:?}");
}
