//! `request` as an enum of the link's states.

use super::{ANSWERED, Call, FAILED, Heard, IDLE, SEND};
use crate::{Program, note};

enum Link {
    Idle,
    Asking { id: u8, attempt: u8, deadline: u64 },
    Down,
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let (mut now, mut link) = (0, Link::Idle);
    move |(elapsed, heard): Call, sum: &mut u64| {
        now += elapsed.as_nanos() as u64;
        while let Link::Asking { id, attempt, deadline } = &mut link
            && *deadline <= now
        {
            *attempt += 1;
            if *attempt == 3 {
                note(sum, FAILED);
                note(sum, IDLE);
                link = Link::Idle;
            } else {
                note(sum, SEND + u64::from(*id));
                *deadline += 100_000_000 << *attempt;
            }
        }
        link = match (&link, heard) {
            (Link::Idle, Heard::Ask(id)) => {
                note(sum, SEND + u64::from(id));
                Link::Asking { id, attempt: 0, deadline: now + 100_000_000 }
            }
            (&Link::Asking { id, .. }, Heard::Reply(got)) if got == id => {
                note(sum, ANSWERED);
                note(sum, IDLE);
                Link::Idle
            }
            (Link::Asking { .. }, Heard::Down) => {
                note(sum, IDLE);
                Link::Down
            }
            (Link::Idle, Heard::Down) => Link::Down,
            (Link::Down, Heard::Up) => Link::Idle,
            _ => return,
        };
    }
}
