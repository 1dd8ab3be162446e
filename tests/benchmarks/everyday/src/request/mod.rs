//! Requests with retries and back-off, over a link that can go down. Written in the `let` form.

pub mod hand;
pub mod machine;

use core::time::Duration;

// What each output adds to the checksum.
const ANSWERED: u64 = 1;
const FAILED: u64 = 2;
const IDLE: u64 = 3;
const SEND: u64 = 4;

/// The time since the last call, and what happened then.
pub type Call = (Duration, Heard);

/// What the client hears.
#[derive(Clone, Copy)]
pub enum Heard {
    /// The application has a request with this number.
    Ask(u8),
    /// The server answers the request with this number.
    Reply(u8),
    /// The link is lost.
    Down,
    /// The link is back.
    Up,
}

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    let call = |_| {
        let heard = match random.below(40) {
            0 => Heard::Down,
            1..=8 => Heard::Up,
            9..=18 => Heard::Ask(random.below(3) as u8),
            _ => Heard::Reply(random.below(3) as u8),
        };
        (Duration::from_millis(random.below(120).into()), heard)
    };
    (0..10_000).map(call).collect()
}
