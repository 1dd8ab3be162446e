//! `buffer` as a struct.

use harness::{BUFFER_LEN, Workload, play};

struct Buffer([u8; BUFFER_LEN]);

impl Workload for Buffer {
    type Input = u16;

    fn input(random: u32) -> u16 {
        random as u16
    }

    fn step(&mut self, index: u16, _: &mut u64) {
        let byte = &mut self.0[usize::from(index)];
        *byte = byte.wrapping_add(1);
    }

    fn finish(&mut self, sum: &mut u64) {
        *sum = self.0.iter().copied().map(u64::from).sum();
    }
}

fn main() {
    play(|_| Buffer([0; BUFFER_LEN]));
}
