//! A driver that is late, or cannot catch up at all, loses no input and no message.

use std::future::{pending, ready};
use std::task::Poll;

use futures::channel::mpsc;
use futures::{FutureExt, Stream, StreamExt, stream};
use reactive_core::host::{Driver, VirtualClock};
use reactive_core::reactive;

use crate::support::*;

/// Well beyond the point at which a driver gives up on catching up.
const ROUNDS: usize = 60;

reactive! {
    async machine Reader(mailbox: Mailbox) {
        output event got: u32, quiet;

        loop {
            par {
                let message: u32 = await future(mailbox.receive());
                emit got(message);
            } or {
                await 10ms;
                emit quiet;
            }
        }
    }

    async machine Readers(mailbox: Mailbox) {
        output event got: u32, quiet;

        pool readers: [Reader; 2] { got, quiet };
        repeat 2 { _ = spawn readers(Reader::new(mailbox.clone())); }
        loop {
            watching 25ms { run Reader(mailbox.clone()) { got, quiet }; }
        }
    }

    async machine Till(is_stuck: bool) {
        input event coin: u32;
        output event tick;
        context coins: Vec<u32>;

        finalize { coins.push(0); }
        par {
            every value in coin { coins.push(value); }
        } and {
            loop {
                await 10ms;
                emit tick;
                if is_stuck {
                    extern future(pending::<()>());
                }
            }
        }
    }
}

/// A consumer that takes `millis` over each output. It asks `rounds` times.
fn read_slowly<S: Stream + Unpin>(
    driver: &mut S,
    clock: &VirtualClock,
    millis: u64,
    rounds: usize,
) -> Vec<S::Item> {
    let read = |_| {
        clock.advance(ms(millis));
        driver.next().now_or_never().flatten()
    };
    (0..rounds).filter_map(read).collect()
}

#[test]
fn a_time_out_never_strikes_a_future_that_has_taken_its_message() {
    for rounds in 0..ROUNDS {
        let (mailbox, clock) = (Mailbox::default(), VirtualClock::new());
        let mut driver =
            Driver::new(Reader::new(mailbox.clone()), stream::pending(), clock.clone());
        assert_eq!(Task::new().drain(&mut driver), []);
        (1..=3).for_each(|message| mailbox.post(message));
        let mut outputs = read_slowly(&mut driver, &clock, 10, rounds);
        outputs.extend(Task::new().drain(&mut driver));
        outputs.retain(|&output| output != ReaderOutput::Quiet);
        assert_eq!(outputs, [1, 2, 3].map(ReaderOutput::Got), "after {rounds} rounds");
    }
}

#[test]
fn futures_in_parts_and_pools_get_every_message_although_the_driver_never_catches_up() {
    let (mailbox, clock) = (Mailbox::default(), VirtualClock::new());
    let mut driver = Driver::new(Readers::new(mailbox.clone()), stream::pending(), clock.clone());
    assert_eq!(Task::new().drain(&mut driver), []);
    (1..=5).for_each(|message| mailbox.post(message));
    let mut outputs = read_slowly(&mut driver, &clock, 30, 2 * ROUNDS);
    outputs.retain(|&output| output != ReadersOutput::Quiet);
    assert_eq!(outputs, [1, 2, 3, 4, 5].map(ReadersOutput::Got));
}

#[test]
fn a_driver_that_gains_on_the_clock_runs_every_deadline_before_a_future() {
    let (mailbox, clock) = (Mailbox::default(), VirtualClock::new());
    let mut driver = Driver::new(Reader::new(mailbox.clone()), stream::pending(), clock.clone());
    assert_eq!(Task::new().drain(&mut driver), []);
    read_slowly(&mut driver, &clock, 20, ROUNDS);
    mailbox.post(1);
    let outputs = Task::new().drain(&mut driver);
    assert_eq!(outputs, [&[ReaderOutput::Quiet; ROUNDS][..], &[ReaderOutput::Got(1)]].concat());
}

#[test]
fn futures_that_are_always_ready_do_not_starve_overdue_deadlines() {
    reactive! {
        async machine Flooded {
            output event tick, done;

            par {
                every 10ms { emit tick; }
            } and {
                loop {
                    await future(ready(()));
                    emit done;
                }
            }
        }
    }
    let clock = VirtualClock::new();
    let mut driver = Driver::new(Flooded::new(), stream::pending(), clock.clone());
    let outputs = read_slowly(&mut driver, &clock, 10, ROUNDS);
    let turns = |pair: &[FloodedOutput]| pair[0] != pair[1];
    assert!(outputs[outputs.len() - 20..].windows(2).all(turns), "{outputs:?}");
}

#[test]
fn an_input_comes_after_the_deadlines_before_it_although_the_driver_never_catches_up() {
    let (clock, (sender, inputs)) = (VirtualClock::new(), mpsc::unbounded());
    let mut driver = Driver::new(Metronome::new(ms(10)), inputs, clock.clone());
    Task::new().drain(&mut driver);
    read_slowly(&mut driver, &clock, 20, ROUNDS);
    sender.unbounded_send(MetronomeInput::Ask).unwrap();
    let outputs = read_slowly(&mut driver, &clock, 20, 2 * ROUNDS);
    assert!(outputs.contains(&MetronomeOutput::Answer(2 * (ROUNDS as u32 + 1))), "{outputs:?}");
}

#[test]
fn after_a_drop_an_input_has_had_its_reaction_or_is_in_the_stream() {
    let mut fates = Vec::new();
    for rounds in 0..ROUNDS {
        let ((sender, mut inputs), clock) = (mpsc::unbounded(), VirtualClock::new());
        let mut coins = Vec::new();
        let mut driver =
            Driver::with_context(Till::new(false), &mut coins, &mut inputs, clock.clone());
        Task::new().drain(&mut driver);
        sender.unbounded_send(TillInput::Coin(50)).unwrap();
        read_slowly(&mut driver, &clock, 20, rounds);
        drop(driver);
        fates.push((coins, Task::new().drain(&mut inputs)));
    }
    fates.dedup();
    assert_eq!(fates, [(vec![0], vec![TillInput::Coin(50)]), (vec![50, 0], vec![])]);
}

/// One coin, which takes so long to arrive that ticks are overdue when it does.
fn slow_coin(clock: &VirtualClock) -> impl Stream<Item = TillInput> + Unpin {
    stream::iter([TillInput::Coin(50)]).inspect(|_| clock.advance(ms(30)))
}

#[test]
fn a_drop_gives_an_input_its_reaction_even_if_an_extern_holds_the_instant() {
    let (clock, mut coins) = (VirtualClock::new(), Vec::new());
    let inputs = slow_coin(&clock);
    let mut driver = Driver::with_context(Till::new(true), &mut coins, inputs, clock.clone());
    assert_eq!(Task::new().drain(&mut driver), [TillOutput::Tick]);
    drop(driver);
    assert_eq!(coins, [50, 0]);
}

#[test]
fn an_error_of_the_sink_gives_a_waiting_input_its_reaction() {
    let (clock, mut coins, (sink, _)) = (VirtualClock::new(), Vec::new(), mpsc::channel(1));
    let inputs = slow_coin(&clock);
    let driver = Driver::with_context(Till::new(false), &mut coins, inputs, clock.clone());
    assert!(driver.send_to(sink).now_or_never().unwrap().unwrap_err().is_disconnected());
    assert_eq!(coins, [50, 0]);
}

#[test]
fn shutting_down_hands_a_waiting_input_back() {
    let clock = VirtualClock::new();
    let inputs = slow_coin(&clock);
    let mut driver = Driver::with_context(Till::new(false), Vec::new(), inputs, clock.clone());
    assert_eq!(driver.next().now_or_never(), Some(Some(TillOutput::Tick)));
    driver.shut_down();
    assert_eq!(Task::new().drain(&mut driver), []);
    assert_eq!(driver.take_outcome().unhandled, Some(TillInput::Coin(50)));
    assert_eq!(driver.context(), &[0]);
}

#[test]
fn an_input_stays_in_the_stream_when_a_future_ends_the_machine() {
    reactive! {
        async machine Brief {
            input event key;

            await future(ready(()));
        }
    }
    let mut inputs = stream::iter([BriefInput::Key]);
    let mut driver = Driver::new(Brief::new(), &mut inputs, VirtualClock::new());
    assert_eq!(driver.next().now_or_never(), Some(None));
    drop(driver);
    assert_eq!(Task::new().drain(&mut inputs), [BriefInput::Key]);
}

#[test]
fn a_run_never_yields_between_the_end_of_the_machine_and_its_outcome() {
    reactive! {
        machine Countdown(ticks: u32) {
            input event key;
            output event over;

            repeat ticks { await 1ms; }
            emit over;
        }
    }
    for ticks in 1..300 {
        let (clock, is_over) = (VirtualClock::new(), std::cell::Cell::new(false));
        let inputs = stream::iter([CountdownInput::Key]).inspect(|_| clock.advance(ms(300)));
        let driver = Driver::new(Countdown::new(ticks), inputs, clock.clone());
        let mut running = driver.run(|CountdownOutput::Over| is_over.set(true));
        let outcome = loop {
            match Task::new().poll(|task| running.poll_unpin(task)) {
                Poll::Ready(outcome) => break outcome,
                Poll::Pending => assert!(!is_over.get(), "{ticks} ticks"),
            }
        };
        assert_eq!(outcome.unhandled, Some(CountdownInput::Key));
    }
}
