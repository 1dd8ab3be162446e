//! A sleeping crowd with a waker for each member, under a `select`.

use std::cell::Cell;

use embassy_futures::{join::join, select::select};
use harness::{SIZE, Workload, play};
use peers::{Flag, Shared, Task, join_woken, until};

struct Inputs {
    alarms: Box<[Flag]>,
    stop: Cell<bool>,
    tick: Cell<bool>,
}

fn crowd(shared: &Shared<Inputs>) -> impl Future {
    let inputs = &shared.state;
    let members = inputs.alarms.iter().map(move |alarm| async move {
        alarm.wait().await;
        shared.add(1);
    });
    let counter = async {
        loop {
            until(|| inputs.tick.take()).await;
            shared.add(1);
        }
    };
    join(select(until(|| inputs.stop.get()), join_woken(members)), counter)
}

struct Host<F>(Task<Inputs, F>);

impl<F: Future> Workload for Host<F> {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        self.0.state().tick.set(true);
        self.0.poll(sum);
    }
}

fn main() {
    play(|sum| {
        let inputs = Inputs { alarms: Flag::many(SIZE), stop: false.into(), tick: false.into() };
        Host(Task::boot(inputs, sum, crowd))
    });
}
