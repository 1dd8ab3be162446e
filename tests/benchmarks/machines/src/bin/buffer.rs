//! A large kept array, of which each tick changes one byte.

use harness::{BUFFER_LEN, Workload, play};
use reactive_core::{Machine, reactive};

reactive! {
    machine Buffer {
        input event tick: u16;
        context sum: u64;

        let mut bytes: [u8; BUFFER_LEN] = [0; BUFFER_LEN];
        finalize { *sum = bytes.iter().copied().map(u64::from).sum(); }
        every index in tick {
            let byte = &mut bytes[usize::from(index)];
            *byte = byte.wrapping_add(1);
        }
    }
}

impl Workload for Buffer {
    type Input = u16;

    fn input(random: u32) -> u16 {
        random as u16
    }

    fn step(&mut self, index: u16, sum: &mut u64) {
        self.react_in(sum, [BufferInput::Tick(index)], |_| {});
    }

    fn finish(&mut self, sum: &mut u64) {
        self.abort_in(sum, |_| {});
    }
}

fn main() {
    play(|sum| {
        let mut machine = Buffer::new();
        machine.react_in(sum, [], |_| {});
        machine
    });
}
