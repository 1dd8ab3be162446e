//! `abro` as a `match`.

use harness::{Workload, play};
use peers::Button;

#[derive(Clone, Copy)]
enum Abro {
    NeedsBoth,
    NeedsA,
    NeedsB,
    Reported,
}

impl Workload for Abro {
    type Input = Button;

    fn input(random: u32) -> Button {
        Button::random(random)
    }

    fn step(&mut self, button: Button, sum: &mut u64) {
        *self = match (*self, button) {
            (_, Button::Reset) => Self::NeedsBoth,
            (Self::NeedsBoth, Button::A) => Self::NeedsB,
            (Self::NeedsBoth, Button::B) => Self::NeedsA,
            (Self::NeedsA, Button::A) | (Self::NeedsB, Button::B) => {
                *sum += 1;
                Self::Reported
            }
            _ => return,
        };
    }
}

fn main() {
    play(|_| Abro::NeedsBoth);
}
