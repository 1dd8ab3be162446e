//! `await future` and `extern future`. The latter follows Dj, the distributed model of Junior: an
//! extern action ends at once or delays, a delay outranks every other state of a parallel, and the
//! end of an instant is not decided while anything delays.

use std::future::{Ready, ready};

use futures::StreamExt;
use futures::channel::{mpsc, oneshot};
use futures::stream::{self, FusedStream};
use reactive_core::host::{Driver, VirtualClock};
use reactive_core::reactive;

use crate::support::*;

/// A future that the test completes.
type Gate = oneshot::Receiver<u32>;
type Opened = Result<u32, oneshot::Canceled>;

reactive! {
    async machine Fetch(gate: Gate) -> Option<u32> {
        input event ping;
        output event pong, fetched;

        par {
            let opened: Opened = await future::<Gate>(gate);
            emit fetched;
            await 5ms;
            opened.ok()
        } or {
            every ping { emit pong; }
        } or {
            await 100ms;
            None
        }
    }

    async machine Completions {
        output signal done: u32 combine |l, r| l + r;

        par {
            emit done(1);
            let n: u32 = await future(async { 10 });
            emit done(n);
        } and {
            let n: u32 = await future::<Ready<u32>>(ready(100));
            emit done(n);
        }
    }

    async machine Spinner {
        input event stop;

        watching stop {
            loop {
                await future(async {});
            }
        }
    }

    async machine Atomic {
        output signal sum: u32 combine |l, r| l + r;

        emit sum(1);
        let n: u32 = extern future(async { 10 });
        emit sum(n);
        let n: u32 = extern future::<Ready<u32>>(ready(100));
        emit sum(n);
    }

    /// A delay beside a suspended, a stopped and a terminated branch.
    async machine Delayed(gate: Gate) {
        input event key;
        output event at: &'static str;
        output signal instant;

        signal s;
        par {
            let opened: Opened = extern future::<Gate>(gate);
            if opened == Ok(1) {
                emit s;
            }
        } and {
            present s { emit at("present"); } else { emit at("absent"); }
        } and {
            pause;
            emit at("next instant");
        } and {
            emit at("meanwhile");
            emit instant;
        } and {
            await 1ms;
            emit at("timer");
        } and {
            await key;
            emit at("key");
        }
    }

    /// The example of the paper's last section, with each atom made an extern action.
    async machine Interleaved(a1: Gate, a2: Gate, a3: Gate) {
        output event ended: usize;

        signal e;
        par {
            await e;
            let _: Opened = extern future::<Gate>(a1);
            emit ended(0);
        } and {
            await e;
            let _: Opened = extern future::<Gate>(a2);
            emit ended(1);
        } and {
            emit e;
            let _: Opened = extern future::<Gate>(a3);
            emit ended(2);
        }
    }

    async machine Race(slow: Gate, fast: Gate) {
        output event finalized;
        output signal instant;

        emit instant;
        par {
            finalize { emit finalized; }
            let _: Opened = extern future(slow);
        } or {
            let _: Opened = extern future(fast);
        }
        halt;
    }

    async machine Preempted(gate: Gate) {
        output event at: &'static str;

        signal s;
        watching s {
            emit s;
            let _: Opened = extern future(gate);
            emit at("rest of the instant");
            pause;
            emit at("next instant");
        } else {
            emit at("preempted");
        }
    }

    async machine Limited(gate: Gate) {
        output event at: &'static str;

        signal s;
        until s {
            emit s;
            let _: Opened = extern future(gate);
            emit at("rest of the instant");
            pause;
            emit at("next instant");
        } else {
            emit at("preempted");
        }
    }

    #[reactive(allow(future_in_when))]
    async machine Suspended(gate: Gate) {
        input signal on;
        output event fetched;

        when on {
            let _: Opened = await future(gate);
            emit fetched;
        }
    }
}

#[test]
fn the_machine_goes_on_reacting_while_a_future_is_awaited() {
    let (clock, task, (open, gate)) = (VirtualClock::new(), Task::new(), oneshot::channel());
    let (sender, inputs) = mpsc::unbounded();
    let mut driver = Driver::new(Fetch::new(gate), inputs, clock.clone());
    sender.unbounded_send(FetchInput::Ping).unwrap();
    assert_eq!(task.drain(&mut driver), [FetchOutput::Pong]);

    // The clock moves first, so the 5 ms count from the completion.
    clock.advance(ms(50));
    open.send(7).unwrap();
    assert_eq!(task.drain(&mut driver), [FetchOutput::Fetched]);
    clock.advance(ms(4));
    task.drain(&mut driver);
    assert!(!driver.is_terminated());
    clock.advance(ms(1));
    task.drain(&mut driver);
    assert_eq!(driver.take_outcome().result, Some(Some(7)));
}

#[test]
fn an_abort_drops_the_awaited_future() {
    let (clock, task, (open, gate)) = (VirtualClock::new(), Task::new(), oneshot::channel());
    let mut driver = Driver::new(Fetch::new(gate), stream::pending(), clock.clone());
    task.drain(&mut driver);
    assert!(!open.is_canceled());
    clock.advance(ms(100));
    assert_eq!(task.drain(&mut driver), []);
    assert!(open.is_canceled());
    assert_eq!(driver.take_outcome().result, Some(None));
}

#[test]
fn each_completion_is_a_reaction_of_its_own() {
    let mut driver = Driver::new(Completions::new(), stream::pending(), VirtualClock::new());
    assert_eq!(Task::new().drain(&mut driver), [1, 10, 100].map(CompletionsOutput::Done));
}

#[test]
fn futures_that_are_always_ready_do_not_starve_the_inputs() {
    let (task, (sender, inputs)) = (Task::new(), mpsc::unbounded());
    let mut driver = Driver::new(Spinner::new(), inputs, VirtualClock::new());
    assert!(task.poll(|task| driver.poll_next_unpin(task)).is_pending());
    sender.unbounded_send(SpinnerInput::Stop).unwrap();
    task.drain(&mut driver);
    assert_eq!(driver.take_outcome().result, Some(()));
}

#[test]
fn a_completion_behind_when_waits_for_the_signal() {
    let (task, (open, gate), (sender, inputs)) =
        (Task::new(), oneshot::channel(), mpsc::unbounded());
    let mut driver = Driver::new(Suspended::new(gate), inputs, VirtualClock::new());
    sender.unbounded_send(SuspendedInput::On).unwrap();
    task.drain(&mut driver);
    open.send(1).unwrap();
    assert_eq!(task.drain(&mut driver), []);
    sender.unbounded_send(SuspendedInput::On).unwrap();
    assert_eq!(task.drain(&mut driver), [SuspendedOutput::Fetched]);
}

#[test]
fn an_extern_that_is_ready_stays_within_the_instant() {
    let mut driver = Driver::new(Atomic::new(), stream::pending(), VirtualClock::new());
    assert_eq!(Task::new().drain(&mut driver), [AtomicOutput::Sum(111)]);
}

/// What `Delayed` does once its extern has given `value`.
fn after_the_delay(value: u32) -> Vec<DelayedOutput> {
    let (clock, task, (open, gate)) = (VirtualClock::new(), Task::new(), oneshot::channel());
    let (sender, inputs) = mpsc::unbounded();
    let mut driver = Driver::new(Delayed::new(gate), inputs, clock.clone());
    assert_eq!(task.drain(&mut driver), [DelayedOutput::At("meanwhile")]);

    clock.advance(ms(5));
    sender.unbounded_send(DelayedInput::Key).unwrap();
    assert_eq!(Task::new().drain(&mut driver), []);

    open.send(value).unwrap();
    let outputs = Task::new().drain(&mut driver);
    assert_eq!(driver.take_outcome().result, Some(()));
    outputs
}

#[test]
fn a_signal_emitted_after_an_extern_is_present_in_the_same_instant() {
    use DelayedOutput::{At, Instant};
    let expected = [At("present"), Instant, At("next instant"), At("timer"), At("key")];
    assert_eq!(after_the_delay(1), expected);
}

#[test]
fn absence_is_decided_only_after_the_extern() {
    use DelayedOutput::{At, Instant};
    let expected = [Instant, At("absent"), At("next instant"), At("timer"), At("key")];
    assert_eq!(after_the_delay(0), expected);
}

#[test]
fn three_externs_can_end_in_all_six_orders() {
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let [(open1, a1), (open2, a2), (open3, a3)] = [(); 3].map(|()| oneshot::channel());
        let (task, mut opens) = (Task::new(), [Some(open1), Some(open2), Some(open3)]);
        let machine = Interleaved::new(a1, a2, a3);
        let mut driver = Driver::new(machine, stream::pending(), VirtualClock::new());
        assert_eq!(task.drain(&mut driver), []);
        for action in order {
            opens[action].take().unwrap().send(0).unwrap();
            assert_eq!(task.drain(&mut driver), [InterleavedOutput::Ended(action)]);
        }
        assert!(driver.is_terminated());
    }
}

#[test]
fn aborting_an_extern_drops_it_and_lets_the_instant_end() {
    let [(open_slow, slow), (open_fast, fast)] = [(); 2].map(|()| oneshot::channel());
    let task = Task::new();
    let mut driver = Driver::new(Race::new(slow, fast), stream::pending(), VirtualClock::new());
    assert_eq!(task.drain(&mut driver), []);
    open_fast.send(0).unwrap();
    assert_eq!(task.drain(&mut driver), [RaceOutput::Finalized, RaceOutput::Instant]);
    assert!(open_slow.is_canceled());
}

#[test]
fn a_shutdown_does_not_wait_for_an_extern() {
    let [(open_slow, slow), (open_fast, fast)] = [(); 2].map(|()| oneshot::channel());
    let mut driver = Driver::new(Race::new(slow, fast), stream::pending(), VirtualClock::new());
    assert_eq!(Task::new().drain(&mut driver), []);
    driver.shut_down();
    assert_eq!(Task::new().drain(&mut driver), [RaceOutput::Finalized, RaceOutput::Instant]);
    assert!(driver.is_terminated() && open_slow.is_canceled() && open_fast.is_canceled());
}

#[test]
fn watching_lets_an_extern_finish_its_instant() {
    let (task, (open, gate)) = (Task::new(), oneshot::channel());
    let mut driver = Driver::new(Preempted::new(gate), stream::pending(), VirtualClock::new());
    assert_eq!(task.drain(&mut driver), []);
    open.send(0).unwrap();
    let expected = ["rest of the instant", "preempted"].map(PreemptedOutput::At);
    assert_eq!(task.drain(&mut driver), expected);
}

#[test]
fn until_does_not_take_a_delayed_body_for_a_stopped_one() {
    let (task, (open, gate)) = (Task::new(), oneshot::channel());
    let mut driver = Driver::new(Limited::new(gate), stream::pending(), VirtualClock::new());
    assert_eq!(task.drain(&mut driver), []);
    open.send(0).unwrap();
    let expected = ["rest of the instant", "preempted"].map(LimitedOutput::At);
    assert_eq!(task.drain(&mut driver), expected);
}

#[test]
fn watching_binds_the_value_of_a_future_whose_type_is_not_written() {
    reactive! {
        async machine Watcher -> u32 {
            watching value in future(async { 5_u32 }) { halt; } else { value.pow(2) }
        }
    }
    let driver = Driver::new(Watcher::new(), stream::pending(), VirtualClock::new());
    assert_eq!(futures::executor::block_on(driver.run(drop)).result, Some(25));
}
