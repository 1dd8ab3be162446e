//! `buffer` as a local of an async function.

use std::cell::Cell;

use harness::{BUFFER_LEN, Workload, play};
use peers::{Shared, Task, until};

#[derive(Clone, Copy)]
enum Command {
    Tick(u16),
    Finish,
}

type Input = Cell<Option<Command>>;

async fn buffer(shared: &Shared<Input>) {
    let mut bytes = [0_u8; BUFFER_LEN];
    loop {
        until(|| shared.state.get().is_some()).await;
        let Some(Command::Tick(index)) = shared.state.take() else { break };
        let byte = &mut bytes[usize::from(index)];
        *byte = byte.wrapping_add(1);
    }
    shared.add(bytes.iter().copied().map(u64::from).sum());
}

struct Host<F>(Task<Input, F>);

impl<F: Future> Workload for Host<F> {
    type Input = u16;

    fn input(random: u32) -> u16 {
        random as u16
    }

    fn step(&mut self, index: u16, sum: &mut u64) {
        self.0.state().set(Some(Command::Tick(index)));
        self.0.poll(sum);
    }

    fn finish(&mut self, sum: &mut u64) {
        self.0.state().set(Some(Command::Finish));
        self.0.poll(sum);
    }
}

fn main() {
    play(|sum| Host(Task::boot(Input::default(), sum, buffer)));
}
