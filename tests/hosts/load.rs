//! A million inputs from four threads, through each driver.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;

use futures::executor::{block_on, block_on_stream};
use futures::{SinkExt, StreamExt};
use reactive_core::host::{self, Driver, InputQueue, QueueFull, TokioClock, VirtualClock};
use reactive_core::reactive;

const SENDERS: usize = 4;
const EACH: u32 = 250_000;

reactive! {
    machine Relay {
        input event message: (usize, u32);
        output event relayed: (usize, u32);

        every message in message { emit relayed(message); }
    }
}

/// Runs `consume` while the senders send, and checks that every message comes once and in order.
fn relay<S: FnMut(RelayInput) + Send>(
    senders: [S; SENDERS],
    consume: impl FnOnce(&mut dyn FnMut(RelayOutput)),
) {
    let (mut next, mut misplaced) = ([0; SENDERS], None);
    thread::scope(|scope| {
        for (sender, mut send) in senders.into_iter().enumerate() {
            scope.spawn(move || (0..EACH).for_each(|n| send(RelayInput::Message((sender, n)))));
        }
        // A panic here would leave the senders blocked, and the scope waiting for them.
        consume(&mut |RelayOutput::Relayed((sender, n))| {
            misplaced = misplaced.or((n != next[sender]).then_some((sender, n)));
            next[sender] += 1;
        });
    });
    assert_eq!((misplaced, next), (None, [EACH; SENDERS]));
}

#[test]
fn through_the_blocking_driver() {
    let (sender, inputs) = std::sync::mpsc::sync_channel(4_096);
    let senders = std::array::repeat(move |input| sender.send(input).unwrap());
    relay(senders, |check| _ = host::run_blocking(Relay::new(), &inputs, check));
}

#[test]
fn through_a_tokio_task_and_a_sink() {
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let (mut sender, inputs) = futures::channel::mpsc::channel(4_096);
    let (sink, outputs) = futures::channel::mpsc::channel(4_096);
    let task = runtime.spawn(Driver::new(Relay::new(), inputs, TokioClock::new()).send_to(sink));
    let senders = std::array::repeat(move |input| block_on(sender.feed(input)).unwrap());
    relay(senders, |check| block_on_stream(outputs).for_each(check));
    assert_eq!(block_on(task).unwrap().unwrap().result, None);
}

#[test]
fn through_the_interrupt_queue_which_counts_every_refusal() {
    let (queue, refusals) = (InputQueue::<RelayInput, 1_024>::new(), AtomicU32::new(0));
    let send = |mut input| {
        while let Err(QueueFull(refused)) = queue.push(input) {
            input = refused;
            refusals.fetch_add(1, Relaxed);
            thread::yield_now();
        }
    };
    relay([send; SENDERS], |check| {
        let inputs = queue.take(SENDERS * EACH as usize);
        block_on(Driver::new(Relay::new(), inputs, VirtualClock::new()).run(check));
    });
    assert!(queue.is_empty());
    assert_eq!(queue.take_overflows(), refusals.into_inner());
}
