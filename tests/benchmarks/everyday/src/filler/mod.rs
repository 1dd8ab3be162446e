//! A bottling station that is scanned every 10 ms. Its sensors and actuators are levels.

pub mod hand;
pub mod machine;

use core::time::Duration;

pub use machine::{FillerInput, FillerOutput};

use crate::note;

/// The time between two scans.
pub const SCAN: Duration = Duration::from_millis(10);

/// The sensor that has changed since the last scan, if any.
pub type Call = Option<FillerInput>;

/// Adds an output to the checksum.
#[inline]
pub fn hear(sum: &mut u64, output: FillerOutput) {
    match output {
        FillerOutput::Belt(on) => note(sum, 1 + u64::from(on)),
        FillerOutput::Alarm(on) => note(sum, 3 + u64::from(on)),
        FillerOutput::Valve(opening) => note(sum, 5 + u64::from(opening)),
    }
}

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    let call = |_| match random.below(100) {
        0..=1 => Some(FillerInput::Enabled(random.below(4) != 0)),
        2..=3 => Some(FillerInput::Paused(random.below(5) == 0)),
        4..=13 => Some(FillerInput::Bottle(random.below(2) == 0)),
        14..=43 => Some(FillerInput::Fill(128 + random.below(128) as u8)),
        _ => None,
    };
    (0..10_000).map(call).collect()
}
