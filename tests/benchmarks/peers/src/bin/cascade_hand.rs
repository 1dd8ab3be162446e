//! `cascade` as one pass over an array, in the order that the author knows to be right.

use harness::{CASCADE, Cascade, SIZE, Workload, play};

struct Chain {
    emitter: bool,
    present: [bool; SIZE + 1],
}

impl Workload for Chain {
    type Input = ();

    fn input(_: u32) {}

    fn step(&mut self, (): (), sum: &mut u64) {
        if !self.emitter {
            return;
        }
        self.present[0] = true;
        for link in 0..SIZE {
            if self.present[link] {
                self.present[link + 1] = true;
                *sum += 1;
            }
        }
        self.present.fill(false);
    }
}

fn main() {
    play(|sum| {
        let mut chain = Chain { emitter: CASCADE != Cascade::Silent, present: [false; SIZE + 1] };
        chain.step((), sum);
        chain
    });
}
