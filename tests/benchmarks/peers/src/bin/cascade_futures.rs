//! `cascade` with a waker for each link.

use harness::{CASCADE, Cascade, SIZE, Workload, play};
use peers::{Flag, Shared, Task, join_woken};

type Signals = Box<[Flag]>;

async fn link(shared: &Shared<Signals>, index: usize) {
    loop {
        shared.state[index].wait().await;
        shared.state[index + 1].raise();
        shared.add(1);
    }
}

fn cascade(shared: &Shared<Signals>) -> impl Future {
    join_woken(CASCADE.links().map(|index| link(shared, index)))
}

struct Host<F>(Task<Signals, F>);

impl<F: Future> Workload for Host<F> {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        if CASCADE != Cascade::Silent {
            self.0.state()[0].raise();
        }
        self.0.poll(sum);
    }
}

fn main() {
    play(|sum| {
        let mut host = Host(Task::boot(Flag::many(SIZE + 1), sum, cascade));
        host.step((), sum);
        host
    });
}
