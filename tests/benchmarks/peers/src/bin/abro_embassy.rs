//! `abro` with `select` and `join`.

use std::{cell::Cell, future::pending};

use embassy_futures::{join::join, select::select};
use harness::{Workload, play};
use peers::{Button, Shared, Task, until};

type Pressed = Cell<Option<Button>>;

fn press(pressed: &Pressed, button: Button) -> impl Future {
    until(move || pressed.get() == Some(button) && pressed.take().is_some())
}

async fn abro(shared: &Shared<Pressed>) {
    loop {
        select(press(&shared.state, Button::Reset), async {
            join(press(&shared.state, Button::A), press(&shared.state, Button::B)).await;
            shared.add(1);
            pending::<()>().await;
        })
        .await;
    }
}

struct Host<F>(Task<Pressed, F>);

impl<F: Future> Workload for Host<F> {
    type Input = Button;

    fn input(random: u32) -> Button {
        Button::random(random)
    }

    fn step(&mut self, button: Button, sum: &mut u64) {
        self.0.state().set(Some(button));
        self.0.poll(sum);
    }
}

fn main() {
    play(|sum| Host(Task::boot(Pressed::default(), sum, abro)));
}
