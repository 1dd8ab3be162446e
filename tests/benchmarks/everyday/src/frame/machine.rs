//! `frame` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::{Call, hear};
use crate::Program;

reactive! {
    /// Reports the first byte of each good frame.
    pub machine Frame {
        input event byte: u8;
        output event good: u8, bad, late;

        let mut payload: [u8; 16] = [0; 16];
        loop {
            loop {
                let first = await byte;
                if first == 0x7e {
                    break;
                }
            }
            watching 20ms {
                let length = await byte;
                let mut total: u8 = 0;
                for index: u8 in 0..length & 15 {
                    let next = await byte;
                    payload[usize::from(index & 15)] = next;
                    total = total.wrapping_add(next);
                }
                let check = await byte;
                if check == total {
                    emit good(payload[0]);
                } else {
                    emit bad;
                }
            } else {
                emit late;
            }
        }
    }
}

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let mut frame = Frame::new();
    move |(elapsed, byte): Call, sum: &mut u64| {
        frame.advance(elapsed, |output| hear(sum, output));
        frame.react([FrameInput::Byte(byte)], |output| hear(sum, output));
    }
}
