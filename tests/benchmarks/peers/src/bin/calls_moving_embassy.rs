//! `calls-moving` as a rendezvous between two joined futures, of which one has two `await`s.

use std::cell::Cell;

use embassy_futures::join::join;
use harness::{Workload, play};
use peers::{Shared, Task, until};

#[derive(Default)]
struct Mailbox {
    tick: Cell<bool>,
    value: Cell<Option<u64>>,
}

async fn listener(shared: &Shared<Mailbox>) {
    loop {
        until(|| shared.state.value.get().is_some()).await;
        shared.add(shared.state.value.take().unwrap_or(0));
        until(|| shared.state.value.get().is_some()).await;
        shared.add(shared.state.value.take().unwrap_or(0));
    }
}

async fn emitter(mailbox: &Mailbox) {
    loop {
        until(|| mailbox.tick.get()).await;
        for value in 1..11 {
            mailbox.value.set(Some(value));
            until(|| mailbox.value.get().is_none()).await;
        }
        mailbox.tick.set(false);
    }
}

fn calls(shared: &Shared<Mailbox>) -> impl Future {
    join(listener(shared), emitter(&shared.state))
}

struct Host<F>(Task<Mailbox, F>);

impl<F: Future> Workload for Host<F> {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        self.0.state().tick.set(true);
        while self.0.state().tick.get() {
            self.0.poll(sum);
        }
    }
}

fn main() {
    play(|sum| Host(Task::boot(Mailbox::default(), sum, calls)));
}
