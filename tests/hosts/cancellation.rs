//! A driver is stopped at every point at which it can give up control.

use std::task::Poll;

use futures::{FutureExt, Stream, StreamExt, stream};
use reactive_core::host::{Driver, VirtualClock};
use reactive_core::reactive;

use crate::support::*;

reactive! {
    /// Waits in every way there is. Each block notes `+name`, and its finalizer `-name`.
    async machine Tour(log: Log) {
        input event go;
        output event step, released;
        output signal first, second;

        log.note("+all");
        finalize {
            log.note("-all");
            emit released;
        }
        par {
            log.note("+input");
            finalize {
                emit released;
                log.note("-input");
            }
            await go;
            emit step;
            log.note("+timer");
            finalize {
                emit released;
                log.note("-timer");
            }
            await 20ms;
            emit first;
            emit second;
            log.note("+busy");
            finalize {
                emit released;
                log.note("-busy");
            }
            repeat 300 { pause; }
        } and {
            log.note("+await");
            finalize {
                emit released;
                log.note("-await");
            }
            await future(hesitate());
            emit step;
            log.note("+extern");
            finalize {
                emit released;
                log.note("-extern");
            }
            extern future(hesitate());
            emit step;
        }
    }

    machine Gauge {
        output event ping;
        output signal level: u32;

        finalize { emit level(0); }
        emit ping;
        emit ping;
        emit level(9);
        halt;
    }
}

const BLOCKS: usize = 6;

fn tour(
    log: &Log,
    clock: &VirtualClock,
) -> Driver<Tour, impl Stream<Item = TourInput> + Unpin + use<>, VirtualClock> {
    let inputs = stream::once(hesitate()).map(|()| TourInput::Go).chain(stream::pending());
    Driver::new(Tour::new(log.clone()), inputs, clock.clone())
}

/// How many blocks were entered. Each must have been finalized exactly once.
fn blocks_entered(log: &Log) -> usize {
    let notes = log.take();
    let with_sign = |sign| {
        let mut names: Vec<_> = notes.iter().filter_map(|note| note.strip_prefix(sign)).collect();
        names.sort_unstable();
        names
    };
    assert_eq!(with_sign('+'), with_sign('-'), "{notes:?}");
    notes.len() / 2
}

/// Calls `cancel_after` with 0 polls, 1 poll and so on, until the machine gets to its end.
fn at_every_point(
    mut cancel_after: impl FnMut(usize, &Log, &VirtualClock) -> (bool, Option<usize>),
) {
    let mut depths = Vec::new();
    for polls in 0..1_000 {
        let log = Log::default();
        let (ended, released) = cancel_after(polls, &log, &VirtualClock::new());
        let entered = blocks_entered(&log);
        assert!(released.is_none_or(|released| released == entered), "after {polls} polls");
        depths.push(entered);
        if ended {
            depths.dedup();
            assert!(depths.len() >= 4 && depths.ends_with(&[BLOCKS]), "{depths:?}");
            return;
        }
    }
    panic!("the machine never ends");
}

/// Polls `polls` times, a millisecond apart. Tells whether the stream has ended.
fn read<S: Stream + Unpin>(
    stream: &mut S,
    polls: usize,
    clock: &VirtualClock,
    outputs: &mut Vec<S::Item>,
) -> bool {
    (0..polls).any(|_| {
        clock.advance(ms(1));
        match Task::new().poll(|task| stream.poll_next_unpin(task)) {
            Poll::Ready(None) => return true,
            Poll::Ready(output) => outputs.extend(output),
            Poll::Pending => {}
        }
        false
    })
}

fn releases(outputs: &[TourOutput]) -> Option<usize> {
    Some(outputs.iter().filter(|&&output| output == TourOutput::Released).count())
}

#[test]
fn dropping_the_stream_runs_each_finalizer_once() {
    at_every_point(|polls, log, clock| {
        (read(&mut tour(log, clock), polls, clock, &mut Vec::new()), None)
    });
}

#[test]
fn shutting_down_runs_each_finalizer_once_and_yields_its_outputs() {
    at_every_point(|polls, log, clock| {
        let (mut driver, mut outputs) = (tour(log, clock), Vec::new());
        let ended = read(&mut driver, polls, clock, &mut outputs);
        driver.shut_down();
        assert!(read(&mut driver, 20, clock, &mut outputs));
        (ended, releases(&outputs))
    });
}

#[test]
fn dropping_run_runs_each_finalizer_once_and_passes_on_its_outputs() {
    at_every_point(|polls, log, clock| {
        let mut outputs = Vec::new();
        let running = tour(log, clock).run(|output| outputs.push(output));
        let ended = read(&mut running.into_stream(), polls, clock, &mut Vec::new());
        (ended, releases(&outputs))
    });
}

#[test]
fn dropping_send_to_runs_each_finalizer_once() {
    at_every_point(|polls, log, clock| {
        let slow_sink = Box::pin(futures::sink::unfold((), |(), _| hesitate().map(Ok::<(), ()>)));
        let sending = tour(log, clock).send_to(slow_sink);
        (read(&mut sending.into_stream(), polls, clock, &mut Vec::new()), None)
    });
}

#[test]
fn shutting_down_completes_the_current_reaction_first() {
    let mut driver = Driver::new(Gauge::new(), stream::pending(), VirtualClock::new());
    assert_eq!(driver.next().now_or_never(), Some(Some(GaugeOutput::Ping)));
    driver.shut_down();
    let rest = [GaugeOutput::Ping, GaugeOutput::Level(9), GaugeOutput::Level(0)];
    assert_eq!(Task::new().drain(&mut driver), rest);
}

#[test]
fn a_cancelled_run_finishes_its_instant_and_has_reacted_to_every_input_that_it_took() {
    reactive! {
        machine Lamp {
            input event set: u32;
            output signal level: u32;

            finalize { emit level(0); }
            every number in set { emit level(number); }
        }
    }
    for polls in 1..8 {
        let clock = VirtualClock::new();
        let mut inputs =
            stream::iter(1..10_000).inspect(|_| clock.advance(ms(1))).map(LampInput::Set);
        let mut levels = Vec::new();
        let driver = Driver::new(Lamp::new(), &mut inputs, clock.clone());
        let mut run = Box::pin(driver.run(|LampOutput::Level(level)| levels.push(level)));
        (0..polls).for_each(|_| assert!(run.as_mut().now_or_never().is_none()));
        drop(run);
        let Some(Some(LampInput::Set(next))) = inputs.next().now_or_never() else {
            panic!("no input is left")
        };
        assert_eq!(levels, Vec::from_iter((1..next).chain([0])), "after {polls} polls");
    }
}

#[test]
fn an_instant_that_has_begun_is_not_merged_with_the_abort() {
    reactive! {
        machine Meter {
            output signal level: u32;
            context beats: u32;

            finalize { emit level(0); }
            every 1ms {
                *beats += 1;
                emit level(*beats);
            }
        }
    }
    let (clock, mut beats, mut levels) = (VirtualClock::new(), 0, Vec::new());
    let driver = Driver::with_context(Meter::new(), &mut beats, stream::pending(), clock.clone());
    let mut run = Box::pin(driver.run(|MeterOutput::Level(level)| levels.push(level)));
    assert!(run.as_mut().now_or_never().is_none());
    clock.advance(ms(10_000));
    assert!(run.as_mut().now_or_never().is_none());
    drop(run);
    assert!((1..10_000).contains(&beats), "{beats} beats");
    assert_eq!(levels, Vec::from_iter((1..=beats).chain([0])));
}
