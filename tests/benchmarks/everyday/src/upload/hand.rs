//! `upload` as a few counters and a deadline.

use super::{Call, TRIES, UploadInput, UploadOutput, hear};
use crate::Program;

const PATIENCE: u64 = 50_000_000;

#[derive(Default)]
struct Upload {
    now: u64,
    deadline: u64,
    is_sending: bool,
    blocks: u8,
    block: u8,
    tries: u8,
    data: u16,
    reads: u8,
}

impl Upload {
    fn start(&mut self, block: u8, sum: &mut u64) {
        self.is_sending = block < self.blocks;
        if !self.is_sending {
            return hear(sum, UploadOutput::Done);
        }
        self.reads = self.reads.wrapping_add(1);
        (self.block, self.data, self.tries) = (block, u16::from_be_bytes([block, self.reads]), 0);
        self.try_at(self.now, sum);
    }

    fn try_at(&mut self, time: u64, sum: &mut u64) {
        if self.tries == TRIES {
            self.is_sending = false;
            return hear(sum, UploadOutput::Failed(self.block));
        }
        (self.tries, self.deadline) = (self.tries + 1, time + PATIENCE);
        hear(sum, UploadOutput::Send(self.data));
    }

    fn call(&mut self, (elapsed, input): Call, sum: &mut u64) {
        self.now += elapsed.as_nanos() as u64;
        while self.is_sending && self.deadline <= self.now {
            self.try_at(self.deadline, sum);
        }
        match (self.is_sending, input) {
            (false, UploadInput::Begin(blocks)) => {
                self.blocks = blocks;
                self.start(0, sum);
            }
            (true, UploadInput::Ack(acked)) if acked == self.block & 1 => {
                self.start(self.block + 1, sum)
            }
            (true, UploadInput::Nak) => self.try_at(self.now, sum),
            _ => {}
        }
    }
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let mut upload = Upload::default();
    move |call, sum: &mut u64| upload.call(call, sum)
}
