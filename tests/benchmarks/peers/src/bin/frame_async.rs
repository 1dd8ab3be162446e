//! `frame` as an async function under a deadline.

use std::{cell::Cell, future::poll_fn, pin::pin, task::Poll};

use everyday::{
    Random,
    frame::{Call, FrameOutput, hear, script},
};
use harness::play_script;
use peers::poll_once;

#[derive(Default)]
struct Shared {
    now: Cell<u64>,
    byte: Cell<Option<u8>>,
    output: Cell<Option<FrameOutput>>,
}

async fn receive(shared: &Shared) {
    let byte = || poll_fn(|_| shared.byte.take().map_or(Poll::Pending, Poll::Ready));
    let mut payload = [0; 16];
    loop {
        while byte().await != 0x7e {}
        let deadline = shared.now.get() + 20_000_000;
        let mut body = pin!(async {
            let mut total = 0u8;
            for index in 0..byte().await & 15 {
                let next = byte().await;
                payload[usize::from(index & 15)] = next;
                total = total.wrapping_add(next);
            }
            if byte().await == total { FrameOutput::Good(payload[0]) } else { FrameOutput::Bad }
        });
        let timed = poll_fn(|task| {
            if shared.now.get() >= deadline {
                Poll::Ready(FrameOutput::Late)
            } else {
                body.as_mut().poll(task)
            }
        });
        shared.output.set(Some(timed.await));
    }
}

fn main() {
    play_script(script(&mut Random::default()), || {
        let shared: &Shared = Box::leak(Box::default());
        let mut task = Box::pin(receive(shared));
        move |(elapsed, byte): Call, sum: &mut u64| {
            shared.now.update(|now| now + elapsed.as_nanos() as u64);
            shared.byte.set(Some(byte));
            poll_once(&mut task);
            if let Some(output) = shared.output.take() {
                hear(sum, output);
            }
        }
    });
}
