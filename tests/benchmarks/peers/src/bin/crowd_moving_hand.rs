//! `crowd-moving` as a loop over the places of a pool, whose members alternate between two states.

use harness::{SIZE, Workload, play};

enum Member {
    First,
    Second,
}

impl Member {
    fn tick(&mut self, sum: &mut u64) {
        *self = match self {
            Self::First => {
                *sum += 1;
                Self::Second
            }
            Self::Second => {
                *sum += 1;
                Self::First
            }
        };
    }
}

struct Crowd(Vec<Option<Member>>);

impl Workload for Crowd {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        for member in self.0.iter_mut().flatten() {
            member.tick(sum);
        }
    }
}

fn main() {
    play(|_| Crowd((0..SIZE).map(|_| Some(Member::First)).collect()));
}
