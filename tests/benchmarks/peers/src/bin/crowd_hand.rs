//! `crowd` as a loop over the places of a pool.

use harness::{SIZE, Workload, play};

struct Member;

impl Member {
    fn tick(&mut self) -> u64 {
        1
    }
}

struct Crowd(Vec<Option<Member>>);

impl Workload for Crowd {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        for place in &mut self.0 {
            *sum += place.as_mut().map_or(0, Member::tick);
        }
    }
}

fn main() {
    play(|_| Crowd((0..SIZE).map(|_| Some(Member)).collect()));
}
