//! `frame` as an enum of stages and a countdown.

use super::{Call, FrameOutput, hear};
use crate::Program;

enum Stage {
    Hunting,
    Length,
    Payload { index: u8, length: u8, total: u8 },
    Check { total: u8 },
}

struct Parser {
    stage: Stage,
    left: u64,
    payload: [u8; 16],
}

impl Parser {
    fn call(&mut self, (elapsed, byte): Call, sum: &mut u64) {
        if !matches!(self.stage, Stage::Hunting) {
            self.left = self.left.saturating_sub(elapsed.as_nanos() as u64);
            if self.left == 0 {
                hear(sum, FrameOutput::Late);
                self.stage = Stage::Hunting;
            }
        }
        match &mut self.stage {
            Stage::Hunting if byte == 0x7e => (self.stage, self.left) = (Stage::Length, 20_000_000),
            Stage::Hunting => {}
            Stage::Length if byte & 15 == 0 => self.stage = Stage::Check { total: 0 },
            Stage::Length => self.stage = Stage::Payload { index: 0, length: byte & 15, total: 0 },
            Stage::Payload { index, length, total } => {
                self.payload[usize::from(*index & 15)] = byte;
                *total = total.wrapping_add(byte);
                *index += 1;
                if index == length {
                    self.stage = Stage::Check { total: *total };
                }
            }
            Stage::Check { total } => {
                hear(
                    sum,
                    if byte == *total {
                        FrameOutput::Good(self.payload[0])
                    } else {
                        FrameOutput::Bad
                    },
                );
                self.stage = Stage::Hunting;
            }
        }
    }
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let mut parser = Parser { stage: Stage::Hunting, left: 0, payload: [0; 16] };
    move |call, sum: &mut u64| parser.call(call, sum)
}
