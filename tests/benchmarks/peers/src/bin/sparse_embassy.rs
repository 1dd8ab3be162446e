//! `sparse` with `join_array`.

use std::{array, cell::Cell};

use embassy_futures::join::join_array;
use harness::{SIZE, Workload, play};
use peers::{Shared, Task, until};

type Input = Cell<Option<usize>>;

async fn branch(shared: &Shared<Input>, index: usize) {
    loop {
        until(|| shared.state.get() == Some(index)).await;
        shared.state.set(None);
        shared.add(index as u64);
    }
}

fn sparse(shared: &Shared<Input>) -> impl Future {
    join_array::<_, SIZE>(array::from_fn(|index| branch(shared, index)))
}

struct Host<F>(Task<Input, F>);

impl<F: Future> Workload for Host<F> {
    type Input = usize;

    fn input(random: u32) -> usize {
        random as usize % SIZE
    }

    fn step(&mut self, index: usize, sum: &mut u64) {
        self.0.state().set(Some(index));
        self.0.poll(sum);
    }
}

fn main() {
    play(|sum| Host(Task::boot(Input::default(), sum, sparse)));
}
