//! `sparse` with a waker for each branch.

use harness::{SIZE, Workload, play};
use peers::{Flag, Shared, Task, join_woken};

type Inputs = Box<[Flag]>;

async fn branch(shared: &Shared<Inputs>, index: usize) {
    loop {
        shared.state[index].wait().await;
        shared.add(index as u64);
    }
}

fn sparse(shared: &Shared<Inputs>) -> impl Future {
    join_woken((0..SIZE).map(|index| branch(shared, index)))
}

struct Host<F>(Task<Inputs, F>);

impl<F: Future> Workload for Host<F> {
    type Input = usize;

    fn input(random: u32) -> usize {
        random as usize % SIZE
    }

    fn step(&mut self, index: usize, sum: &mut u64) {
        self.0.state()[index].raise();
        self.0.poll(sum);
    }
}

fn main() {
    play(|sum| Host(Task::boot(Flag::many(SIZE), sum, sparse)));
}
