//! `request` in `reactive!`.

use core::time::Duration;

use reactive_core::{Machine, reactive};

use super::{ANSWERED, Call, FAILED, Heard, IDLE, SEND};
use crate::{Program, note};

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    reactive! {
        let mut client = move machine Client {
            input event ask: u8, reply: u8, down, up;
            output event send: u8, answered, failed, idle;

            loop {
                watching down {
                    loop {
                        let id = await ask;
                        finalize { emit idle; }
                        'tries: {
                            for attempt in 0..3 {
                                emit send(id);
                                watching timer(Duration::from_millis(100 << attempt)) {
                                    loop {
                                        let got = await reply;
                                        if got == id {
                                            emit answered;
                                            break 'tries;
                                        }
                                    }
                                }
                            }
                            emit failed;
                        }
                    }
                }
                await up;
            }
        };
    }
    move |(elapsed, heard): Call, sum: &mut u64| {
        let mut hear = |output| match output {
            ClientOutput::Send(id) => note(sum, SEND + u64::from(id)),
            ClientOutput::Answered => note(sum, ANSWERED),
            ClientOutput::Failed => note(sum, FAILED),
            ClientOutput::Idle => note(sum, IDLE),
        };
        client.advance(elapsed, &mut hear);
        let input = match heard {
            Heard::Ask(id) => ClientInput::Ask(id),
            Heard::Reply(id) => ClientInput::Reply(id),
            Heard::Down => ClientInput::Down,
            Heard::Up => ClientInput::Up,
        };
        client.react([input], &mut hear);
    }
}
