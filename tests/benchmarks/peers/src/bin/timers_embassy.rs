//! `timers` with `join_array` and a shared clock.

use std::{array, cell::Cell};

use embassy_futures::join::join_array;
use harness::{PERIODS, Workload, play};
use peers::{Shared, Task, until};

type Clock = Cell<u64>;

async fn ticker(shared: &Shared<Clock>, index: usize) {
    let mut deadline = 0;
    loop {
        deadline += PERIODS[index];
        until(move || deadline <= shared.state.get()).await;
        shared.add(index as u64 + 1);
    }
}

fn timers(shared: &Shared<Clock>) -> impl Future {
    join_array::<_, { PERIODS.len() }>(array::from_fn(|index| ticker(shared, index)))
}

struct Host<F>(Task<Clock, F>);

impl<F: Future> Workload for Host<F> {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        self.0.state().update(|now| now + 1);
        self.0.poll(sum);
    }
}

fn main() {
    play(|sum| Host(Task::boot(Clock::default(), sum, timers)));
}
