//! A stop-and-wait upload: a `run` with a result under a time-out, and requests between parts.

pub mod hand;
pub mod machine;

use core::time::Duration;

pub use machine::{UploadInput, UploadOutput};

use crate::note;

const TRIES: u8 = 3;

/// The time since the last input, and the next one.
pub type Call = (Duration, UploadInput);

/// Adds an output to the checksum.
#[inline]
pub fn hear(sum: &mut u64, output: UploadOutput) {
    match output {
        UploadOutput::Done => note(sum, 1),
        UploadOutput::Failed(block) => note(sum, 2 + u64::from(block)),
        UploadOutput::Send(data) => note(sum, 258 + u64::from(data)),
    }
}

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    let call = |_| {
        let input = match random.below(20) {
            0 => UploadInput::Nak,
            1..=4 => UploadInput::Begin(1 + random.below(12) as u8),
            _ => UploadInput::Ack(random.below(2) as u8),
        };
        (Duration::from_millis(random.below(30).into()), input)
    };
    (0..10_000).map(call).collect()
}
