//! `washer` with `select`, and guards for its finalizers.

use std::{cell::Cell, future::poll_fn, task::Poll};

use embassy_futures::select::select;
use everyday::{
    Random,
    washer::{
        Call, SECOND, WasherInput, WasherInput::*, WasherOutput, WasherOutput::*, hear, script,
    },
};
use harness::play_script;
use peers::{poll_once, until};

#[derive(Default)]
struct Shared {
    now: Cell<u64>,
    /// The time at which the task stands, so that its timers do not drift.
    clock: Cell<u64>,
    input: Cell<Option<WasherInput>>,
    sum: Cell<u64>,
}

impl Shared {
    fn emit(&self, output: WasherOutput) {
        let mut sum = self.sum.get();
        hear(&mut sum, output);
        self.sum.set(sum);
    }

    fn pick<T>(&self, pick: impl Fn(WasherInput) -> Option<T>) -> impl Future<Output = T> {
        poll_fn(move |_| {
            let Some(value) = self.input.get().and_then(&pick) else { return Poll::Pending };
            self.input.set(None);
            self.clock.set(self.now.get());
            Poll::Ready(value)
        })
    }

    fn wait_for(&self, wanted: WasherInput) -> impl Future<Output = ()> {
        self.pick(move |input| (input == wanted).then_some(()))
    }

    fn sleep(&self, nanos: u64) -> impl Future<Output = ()> {
        let deadline = self.clock.get() + nanos;
        until(move || {
            let is_due = deadline <= self.now.get();
            if is_due {
                self.clock.set(deadline);
            }
            is_due
        })
    }
}

/// Emits an output when it is dropped.
struct Finally<'a>(&'a Shared, WasherOutput);

impl Drop for Finally<'_> {
    fn drop(&mut self) {
        self.0.emit(self.1);
    }
}

async fn wash(shared: &Shared, rounds: u8) {
    for _ in 0..rounds {
        shared.emit(Valve(true));
        let valve = Finally(shared, Valve(false));
        let is_late = select(shared.sleep(60 * SECOND), shared.wait_for(Full)).await.is_first();
        drop(valve);
        if is_late {
            return shared.emit(Fault);
        }

        let drum = Finally(shared, Drum(0));
        let (ends, mut turn) = (shared.clock.get() + 100 * SECOND, 1);
        while shared.clock.get() < ends {
            shared.emit(Drum(turn));
            shared.sleep((ends - shared.clock.get()).min(15 * SECOND)).await;
            turn = -turn;
        }
        drop(drum);

        shared.emit(Pump(true));
        let _pump = Finally(shared, Pump(false));
        shared.wait_for(Empty).await;
    }
    shared.emit(Done);
}

async fn washer(shared: &Shared) {
    loop {
        let start = |input| if let Start(rounds) = input { Some(rounds) } else { None };
        let rounds = shared.pick(start).await;
        shared.emit(Lock(true));
        let _lock = Finally(shared, Lock(false));
        // The wash comes first, since its timers ran out before the input came.
        select(wash(shared, rounds), shared.wait_for(Cancel)).await;
    }
}

fn main() {
    play_script(script(&mut Random::default()), || {
        let shared: &Shared = Box::leak(Box::default());
        let mut task = Box::pin(washer(shared));
        move |(elapsed, input): Call, sum: &mut u64| {
            shared.now.update(|now| now + elapsed.as_nanos() as u64);
            shared.input.set(Some(input));
            poll_once(&mut task);
            *sum = shared.sum.get();
        }
    });
}
