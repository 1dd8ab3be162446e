//! `crowd-moving` with `join_array`, a shared count of ticks, and two `await`s in each member.

use std::{array, cell::Cell};

use embassy_futures::join::join_array;
use harness::{SIZE, Workload, play};
use peers::{Shared, Task, until};

type Ticks = Cell<u32>;

fn next_tick(ticks: &Ticks) -> impl Future<Output = ()> {
    let seen = ticks.get();
    until(move || ticks.get() != seen)
}

async fn member(shared: &Shared<Ticks>) {
    loop {
        next_tick(&shared.state).await;
        shared.add(1);
        next_tick(&shared.state).await;
        shared.add(1);
    }
}

fn crowd(shared: &Shared<Ticks>) -> impl Future {
    join_array::<_, SIZE>(array::from_fn(|_| member(shared)))
}

struct Host<F>(Task<Ticks, F>);

impl<F: Future> Workload for Host<F> {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        self.0.state().update(|ticks| ticks.wrapping_add(1));
        self.0.poll(sum);
    }
}

fn main() {
    play(|sum| Host(Task::boot(Ticks::default(), sum, crowd)));
}
