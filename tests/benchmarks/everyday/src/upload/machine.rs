//! `upload` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::{Call, TRIES, hear};
use crate::Program;

reactive! {
    /// Answers each request at once.
    machine Store {
        input event fetch: u8;
        output event fetched: u16;

        let mut reads: u8 = 0;
        every block in fetch {
            reads = reads.wrapping_add(1);
            emit fetched(u16::from_be_bytes([block, reads]));
        }
    }

    /// Sends one block, and says whether the other side took it.
    machine Exchange(block: u8, data: u16) -> bool {
        input event ack: u8, nak;
        output event send: u16;

        emit send(data);
        watching nak {
            loop {
                let acked = await ack;
                if acked == block & 1 {
                    return true;
                }
            }
        }
        false
    }

    /// Fetches each block and tries a few times to send it.
    machine Sender {
        input event begin: u8, ack: u8, nak, fetched: u16;
        output event fetch: u8, send: u16, done, failed: u8;

        'idle: loop {
            let blocks = await begin;
            'blocks: for block: u8 in 0..blocks {
                let data: u16 = par {
                    await fetched
                } or {
                    emit fetch(block);
                    halt;
                };
                repeat u32::from(TRIES) {
                    watching 50ms {
                        let is_taken = run Exchange(block, data) { ack, nak, send };
                        if is_taken {
                            continue 'blocks;
                        }
                    }
                }
                emit failed(block);
                continue 'idle;
            }
            emit done;
        }
    }

    /// The store and the sender, wired together.
    pub machine Upload {
        input event begin: u8, ack: u8, nak;
        output event send: u16, done, failed: u8;

        event fetch: u8;
        event fetched: u16;
        par {
            run Store() { fetch, fetched };
        } and {
            run Sender() { begin, ack, nak, fetched, fetch, send, done, failed };
        }
    }
}

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let mut upload = Upload::new();
    move |(elapsed, input): Call, sum: &mut u64| {
        upload.advance(elapsed, |output| hear(sum, output));
        upload.react([input], |output| hear(sum, output));
    }
}
