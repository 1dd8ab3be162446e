//! Random machines, with a slow consumer and a late clock, are stopped at a random moment. Every
//! input, message and finalizer has to be accounted for.

mod machines;

use std::cell::{Cell, RefCell};
use std::task::{Context, Poll};

use fastrand::Rng;
use futures::channel::mpsc::{self, UnboundedReceiver, UnboundedSender};
use futures::{FutureExt, StreamExt};
use reactive_core::host::{Driver, Outcome, VirtualClock};

use self::machines::*;
use crate::support::*;

const SEEDS: u64 = 200;

type Subject<'i> = Driver<Troupe, &'i mut UnboundedReceiver<TroupeInput>, VirtualClock>;

/// All that is outside the driver.
struct World {
    random: RefCell<Rng>,
    /// The most milliseconds that pass at a time.
    slowness: u64,
    clock: VirtualClock,
    ledger: Ledger,
    sender: UnboundedSender<TroupeInput>,
    inputs: Cell<u32>,
    messages: Cell<u32>,
}

impl World {
    fn go_on(&self) {
        let mut random = self.random.borrow_mut();
        self.clock.advance(ms(random.u64(..=self.slowness)));
        let next = |count: &Cell<u32>| count.replace(count.get() + 1);
        match random.u8(..8) {
            0 | 1 => self.sender.unbounded_send(TroupeInput::Number(next(&self.inputs))).unwrap(),
            2 => self.sender.unbounded_send(TroupeInput::Hold(random.bool())).unwrap(),
            3..6 => self.ledger.mailbox.post(next(&self.messages)),
            _ => {}
        }
    }

    /// Polls until there is a value or the random moment has come.
    fn poll_awhile<T>(&self, mut poll: impl FnMut(&mut Context<'_>) -> Poll<T>) -> Option<T> {
        let polls = self.random.borrow_mut().u32(..150);
        (0..polls).find_map(|_| {
            self.go_on();
            match Task::new().poll(&mut poll) {
                Poll::Ready(value) => Some(value),
                Poll::Pending => None,
            }
        })
    }

    /// Reads the stream for a while, and says whether it has ended.
    fn read_awhile(&self, driver: &mut Subject<'_>, outputs: &mut Vec<TroupeOutput>) -> bool {
        let read = |task: &mut Context<'_>| match driver.poll_next_unpin(task) {
            Poll::Ready(None) => Poll::Ready(()),
            Poll::Ready(output) => {
                outputs.extend(output);
                Poll::Pending
            }
            Poll::Pending => Poll::Pending,
        };
        self.poll_awhile(read).is_some()
    }
}

/// Checks the books after `stop` has had its way with the driver of each seed.
fn account(stop: impl Fn(&World, Subject<'_>) -> Option<Outcome<(), TroupeInput>>) {
    let (mut handled, mut ended) = (0, 0);
    for seed in 0..SEEDS {
        let (mut random, ledger) = (Rng::with_seed(seed), Ledger::default());
        let (machine, (sender, mut inputs)) =
            (Troupe::random(&mut random, &ledger), mpsc::unbounded());
        let world = World {
            slowness: random.u64(1..12),
            random: random.into(),
            clock: VirtualClock::new(),
            ledger,
            sender,
            inputs: 0.into(),
            messages: 0.into(),
        };
        let outcome = stop(&world, Driver::new(machine, &mut inputs, world.clock.clone()));

        let entries = world.ledger.entries();
        assert!(entries.finalized.iter().all(|&runs| runs == 1), "seed {seed}");

        let mut messages = [entries.messages.clone(), world.ledger.mailbox.unread()].concat();
        messages.sort_unstable();
        assert_eq!(messages, Vec::from_iter(0..world.messages.get()), "seed {seed}");

        // A machine that ends by itself may leave one input in the outcome, read or not.
        let is_outcome_unread = entries.has_ended && outcome.is_none();
        let unhandled = outcome.and_then(|outcome| outcome.unhandled);
        let left = unhandled.into_iter().chain(Task::new().drain(&mut inputs));
        let mut numbers = entries.inputs.clone();
        numbers.extend(left.filter_map(|input| match input {
            TroupeInput::Number(number) => Some(number),
            TroupeInput::Hold(_) => None,
        }));
        let mut sent = Vec::from_iter(0..world.inputs.get());
        if is_outcome_unread && numbers.len() < sent.len() {
            sent.remove(entries.inputs.len());
        }
        assert_eq!(numbers, sent, "seed {seed}");

        handled += entries.inputs.len().min(entries.messages.len()) as u64;
        ended += u64::from(entries.has_ended);
    }
    assert!(
        handled > SEEDS && (SEEDS / 20..SEEDS * 19 / 20).contains(&ended),
        "{handled}, {ended}"
    );
}

fn assert_lamp_ends_off(outputs: &[TroupeOutput]) {
    let changes = Vec::from_iter(outputs.iter().filter(|&&output| output != TroupeOutput::Word));
    let is_blink = |pair: &[_]| pair == [&TroupeOutput::Lamp(true), &TroupeOutput::Lamp(false)];
    assert!(changes.chunks(2).all(is_blink), "{changes:?}");
}

#[test]
fn when_the_stream_is_dropped() {
    account(|world, mut driver| {
        world.read_awhile(&mut driver, &mut Vec::new()).then(|| driver.take_outcome())
    });
}

#[test]
fn when_the_driver_is_shut_down() {
    account(|world, mut driver| {
        let mut outputs = Vec::new();
        world.read_awhile(&mut driver, &mut outputs);
        driver.shut_down();
        outputs.extend(Task::new().drain(&mut driver));
        assert_lamp_ends_off(&outputs);
        Some(driver.take_outcome())
    });
}

#[test]
fn when_run_is_cancelled() {
    account(|world, driver| {
        let mut outputs = Vec::new();
        let mut running = driver.run(|output| {
            world.go_on();
            outputs.push(output);
        });
        let outcome = world.poll_awhile(|task| running.poll_unpin(task));
        drop(running);
        assert_lamp_ends_off(&outputs);
        outcome
    });
}

#[test]
fn when_send_to_is_cancelled() {
    account(|world, driver| {
        let slow_sink = Box::pin(futures::sink::unfold((), |(), _| hesitate().map(Ok::<(), ()>)));
        let mut sending = driver.send_to(slow_sink);
        world.poll_awhile(|task| sending.poll_unpin(task)).map(Result::unwrap)
    });
}
