//! `cascade` with `join_array`, polled until the chain is complete.

use std::{array, cell::Cell};

use embassy_futures::join::join_array;
use harness::{CASCADE, Cascade, SIZE, Workload, play};
use peers::{Shared, Task, until};

type Signals = [Cell<bool>; SIZE + 1];

async fn link(shared: &Shared<Signals>, index: usize) {
    loop {
        until(|| shared.state[index].take()).await;
        shared.state[index + 1].set(true);
        shared.add(1);
    }
}

fn cascade(shared: &Shared<Signals>) -> impl Future {
    let links: Vec<usize> = CASCADE.links().collect();
    join_array::<_, SIZE>(array::from_fn(|place| link(shared, links[place])))
}

struct Host<F>(Task<Signals, F>);

impl<F: Future> Workload for Host<F> {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        let emits = CASCADE != Cascade::Silent;
        self.0.state()[0].set(emits);
        self.0.poll(sum);
        while emits && !self.0.state()[SIZE].take() {
            self.0.poll(sum);
        }
    }
}

fn main() {
    play(|sum| {
        let mut host = Host(Task::boot(array::from_fn(|_| Cell::new(false)), sum, cascade));
        host.step((), sum);
        host
    });
}
