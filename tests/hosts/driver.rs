//! The async driver, on a virtual clock.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::Poll;

use futures::channel::mpsc;
use futures::executor::block_on;
use futures::stream::{self, FusedStream};
use futures::{FutureExt, SinkExt, StreamExt};
use reactive_core::host::{Driver, VirtualClock};
use reactive_core::{Machine, Status, reactive};

use crate::support::*;

struct Pen<'a> {
    page: &'a mut String,
}

reactive! {
    machine Fountain {
        input event start;
        output event drop_of: u32;
        context emitted: u32;

        await start;
        for n: u32 in 0..1_000 {
            *emitted += 1;
            emit drop_of(n);
        }
    }

    machine Scribe {
        input event letter: char;
        context pen: Pen<'_>;

        finalize { pen.page.push('.'); }
        every letter in letter { pen.page.push(letter); }
    }

    machine Delay {
        input event start;
        output event tick, started, finished;

        par {
            await 1ms;
            emit tick;
            halt;
        } or {
            await start;
            emit started;
            await 10ms;
            emit finished;
        }
    }

    machine Deadline -> &'static str {
        input event key: char;
        output event tick;

        par {
            every 1ms { emit tick; }
        } or {
            await 100ms;
        }
        "too late"
    }

    machine Fragile(log: Log) {
        input event crash;
        output event alive;

        finalize {
            log.note("finalized");
            emit alive;
        }
        emit alive;
        await crash;
        panic!("crashed");
    }
}

fn numbers<const N: usize>(numbers: [u32; N]) -> impl futures::Stream<Item = EchoInput> + Unpin {
    stream::iter(numbers).map(EchoInput::Number)
}

#[test]
fn outputs_come_first_and_then_the_result() {
    let mut inputs = numbers([1, 2, 0, 9]);
    let mut driver = Driver::new(Echo::new(), &mut inputs, VirtualClock::new());
    assert_eq!(driver.take_outcome().result, None);
    assert_eq!(Task::new().drain(&mut driver), [1, 2, 0].map(EchoOutput::Echo));
    assert!(driver.is_terminated());
    assert_eq!(driver.take_outcome().result, Some(3));
    assert_eq!(block_on(driver.next()), None);
    drop(driver);
    assert_eq!(block_on(inputs.next()), Some(EchoInput::Number(9)));
}

#[test]
fn the_end_of_the_inputs_aborts_the_machine() {
    let (mut echo, mut outputs) = (Echo::new(), Vec::new());
    let driver = Driver::new(&mut echo, numbers([1, 2]), VirtualClock::new());
    assert_eq!(block_on(driver.run(|output| outputs.push(output))).result, None);
    assert_eq!(outputs, [1, 2, 0].map(EchoOutput::Echo));
    assert_eq!(echo.status(), Status::Done);
}

#[test]
fn a_machine_can_be_taken_over_part_way() {
    let (mut metronome, clock, task) = (Metronome::new(ms(10)), VirtualClock::new(), Task::new());
    metronome.advance(ms(16), |_| {});
    let mut driver = Driver::new(metronome, stream::pending(), clock.clone());
    // Time before the first poll does not count.
    clock.advance(ms(1_000));
    assert_eq!(task.drain(&mut driver), []);
    clock.advance(ms(3));
    assert_eq!(task.drain(&mut driver), []);
    clock.advance(ms(1));
    assert_eq!(task.drain(&mut driver), [MetronomeOutput::Beat(2)]);
}

#[test]
fn the_machine_stands_still_until_its_output_is_taken() {
    let taken = Cell::new(0);
    let inputs = stream::repeat(FountainInput::Start).inspect(|_| taken.set(taken.get() + 1));
    let mut driver = Driver::with_context(Fountain::new(), 0, inputs, VirtualClock::new());
    for n in 0..1_000 {
        assert_eq!(block_on(driver.next()), Some(FountainOutput::DropOf(n)));
        assert_eq!((*driver.context(), taken.get()), (n + 1, 1));
    }
    assert_eq!(block_on(driver.next()), None);
}

#[test]
fn a_full_sink_holds_the_machine_up_and_loses_nothing() {
    let (task, mut emitted) = (Task::new(), 0);
    let (sink, mut outputs) = mpsc::channel(2);
    let inputs = stream::repeat(FountainInput::Start);
    let driver = Driver::with_context(Fountain::new(), &mut emitted, inputs, VirtualClock::new());
    let (mut sending, mut received) = (driver.send_to(sink), Vec::new());
    while task.poll(|task| sending.poll_unpin(task)).is_pending() {
        let before = received.len();
        received.extend(Task::new().drain(&mut outputs));
        assert!((1..=3).contains(&(received.len() - before)));
        assert!(task.is_woken());
    }
    received.extend(Task::new().drain(&mut outputs));
    assert!(received.into_iter().eq((0..1_000).map(FountainOutput::DropOf)));
    assert!(outputs.is_terminated());
}

#[test]
fn a_buffering_sink_is_flushed_when_the_machine_waits() {
    let (sink, mut outputs) = mpsc::unbounded();
    let inputs = numbers([1, 2]).chain(stream::pending());
    let mut sending = Driver::new(Echo::new(), inputs, VirtualClock::new()).send_to(sink.buffer(9));
    assert!(Task::new().poll(|task| sending.poll_unpin(task)).is_pending());
    assert_eq!(Task::new().drain(&mut outputs), [1, 2].map(EchoOutput::Echo));
}

#[test]
fn an_error_of_the_sink_is_returned_and_aborts_the_machine() {
    let (log, (sink, _)) = (Log::default(), mpsc::channel(1));
    let driver = Driver::new(Fragile::new(log.clone()), stream::pending(), VirtualClock::new());
    let mut sending = driver.send_to(sink);
    assert!(block_on(&mut sending).unwrap_err().is_disconnected());
    assert_eq!(log.take(), ["finalized"]);
}

#[test]
fn dropping_next_loses_nothing() {
    let (sender, inputs) = mpsc::unbounded();
    let mut driver = Driver::new(Echo::new(), inputs, VirtualClock::new());
    let (mut random, mut outputs, mut abandoned) = (fastrand::Rng::with_seed(2), Vec::new(), 0);
    let mut unsent = (0..=2_000).rev();
    while !driver.is_terminated() {
        for n in unsent.by_ref().take(random.usize(..2)) {
            sender.unbounded_send(EchoInput::Number(n)).unwrap();
        }
        match driver.next().now_or_never() {
            Some(output) => outputs.extend(output),
            None => abandoned += 1,
        }
    }
    assert!(outputs.into_iter().eq((0..=2_000).rev().map(EchoOutput::Echo)));
    assert!(abandoned > 1_000);
}

#[test]
fn a_waiting_machine_sleeps_until_a_deadline_or_an_input() {
    let (clock, task, (sender, inputs)) = (VirtualClock::new(), Task::new(), mpsc::unbounded());
    let mut driver = Driver::new(Metronome::new(ms(10)), inputs, clock.clone());
    assert!(task.poll(|task| driver.poll_next_unpin(task)).is_pending());
    assert!(!task.is_woken());

    sender.unbounded_send(MetronomeInput::Ask).unwrap();
    assert_eq!(task.drain(&mut driver), [MetronomeOutput::Answer(0)]);

    sender.unbounded_send(MetronomeInput::Ask).unwrap();
    clock.advance(ms(20));
    let expected = [MetronomeOutput::Beat(1), MetronomeOutput::Beat(2), MetronomeOutput::Answer(2)];
    assert_eq!(task.drain(&mut driver), expected);
}

#[test]
fn a_stalled_consumer_does_not_shorten_the_timer_of_a_later_input() {
    let (clock, task, (sender, inputs)) = (VirtualClock::new(), Task::new(), mpsc::unbounded());
    let mut driver = Driver::new(Delay::new(), inputs, clock.clone());
    task.drain(&mut driver);
    clock.advance(ms(1));
    assert_eq!(
        task.poll(|task| driver.poll_next_unpin(task)),
        Poll::Ready(Some(DelayOutput::Tick))
    );

    clock.advance(ms(1_000));
    sender.unbounded_send(DelayInput::Start).unwrap();
    assert_eq!(task.drain(&mut driver), [DelayOutput::Started]);
    clock.advance(ms(9));
    assert_eq!(task.drain(&mut driver), []);
    clock.advance(ms(1));
    assert_eq!(task.drain(&mut driver), [DelayOutput::Finished]);
}

#[test]
fn a_consumer_that_is_always_behind_does_not_starve_the_inputs() {
    let (clock, task, (sender, inputs)) = (VirtualClock::new(), Task::new(), mpsc::unbounded());
    let mut driver = Driver::new(Metronome::new(ms(1)), inputs, clock.clone());
    task.drain(&mut driver);
    sender.unbounded_send(MetronomeInput::Ask).unwrap();
    let answered = (0..100).any(|_| {
        clock.advance(ms(2));
        matches!(block_on(driver.next()), Some(MetronomeOutput::Answer(_)))
    });
    assert!(answered);
}

#[test]
fn an_input_that_a_deadline_overtakes_is_handed_back() {
    let clock = VirtualClock::new();
    let inputs = stream::iter([DeadlineInput::Key('k')]).inspect(|_| clock.advance(ms(100)));
    let outcome = block_on(Driver::new(Deadline::new(), inputs, clock.clone()).run(|_| {}));
    assert_eq!(outcome.result, Some("too late"));
    assert_eq!(outcome.unhandled, Some(DeadlineInput::Key('k')));
}

#[test]
fn a_restless_machine_starves_neither_the_executor_nor_inputs_nor_timers() {
    let (clock, task, (sender, inputs)) = (VirtualClock::new(), Task::new(), mpsc::unbounded());
    let mut running = Driver::new(Restless::new(), inputs, clock.clone()).run(|_| {});
    for input in [RestlessInput::Poke, RestlessInput::Poke, RestlessInput::Stop] {
        for _ in 0..10 {
            assert!(task.poll(|task| running.poll_unpin(task)).is_pending());
            assert!(task.is_woken());
        }
        sender.unbounded_send(input).unwrap();
    }
    clock.advance(ms(1));
    let polls = (0..10).map(|_| task.poll(|task| running.poll_unpin(task)));
    let result = polls.map(|polled| polled.map(|outcome| outcome.result)).find(Poll::is_ready);
    assert_eq!(result, Some(Poll::Ready(Some(2))));
}

#[test]
fn a_flood_of_inputs_and_outputs_does_not_starve_the_executor() {
    let (task, inputs) = (Task::new(), stream::repeat(EchoInput::Number(1)));
    let mut driver = Driver::new(Echo::new(), inputs, VirtualClock::new());
    assert!((0..1_000).any(|_| task.poll(|task| driver.poll_next_unpin(task)).is_pending()));
    assert!(task.is_woken());
}

#[test]
fn a_context_may_borrow() {
    let mut page = String::new();
    let inputs = stream::iter("hi".chars()).map(ScribeInput::Letter).chain(stream::pending());
    let pen = Pen { page: &mut page };
    let mut driver = Driver::with_context(Scribe::new(), pen, inputs, VirtualClock::new());
    Task::new().drain(&mut driver);
    driver.context_mut().page.push('!');
    drop(driver);
    assert_eq!(page, "hi!.");
}

#[test]
fn a_machine_of_the_let_form_can_be_driven() {
    let mut sum = 0;
    reactive! {
        let adder = machine Adder {
            input event add: u32;
            every n in add { sum += n; }
        };
    }
    let inputs = stream::iter([1, 2, 3]).map(AdderInput::Add);
    block_on(Driver::new(adder, inputs, VirtualClock::new()).run(|_| {}));
    assert_eq!(sum, 6);
}

#[test]
fn a_panic_in_the_machine_poisons_the_driver() {
    let (log, inputs) = (Log::default(), stream::iter([FragileInput::Crash]));
    let mut driver = Driver::new(Fragile::new(log.clone()), inputs, VirtualClock::new());
    let mut panic =
        || catch_unwind(AssertUnwindSafe(|| Task::new().drain(&mut driver))).unwrap_err();
    assert_eq!(panic().downcast_ref(), Some(&"crashed"));
    assert!(panic().downcast_ref::<String>().unwrap().contains("`Fragile` is poisoned"));
    drop(driver);
    assert_eq!(log.take(), [""; 0]);
}

#[test]
fn a_panic_in_the_consumer_still_runs_the_finalizers() {
    let log = Log::default();
    let driver = Driver::new(Fragile::new(log.clone()), stream::pending(), VirtualClock::new());
    catch_unwind(AssertUnwindSafe(|| block_on(driver.run(|_| panic!("consumer"))))).unwrap_err();
    assert_eq!(log.take(), ["finalized"]);
}
