//! A washing machine: phases with timers, and finalizers that leave it safe when it is cancelled.

pub mod hand;
pub mod machine;

use core::time::Duration;

pub use machine::{WasherInput, WasherOutput};

use crate::note;

/// In nanoseconds.
pub const SECOND: u64 = 1_000_000_000;

/// The time since the last input, and the next one.
pub type Call = (Duration, WasherInput);

/// Adds an output to the checksum.
#[inline]
pub fn hear(sum: &mut u64, output: WasherOutput) {
    match output {
        WasherOutput::Lock(on) => note(sum, 1 + u64::from(on)),
        WasherOutput::Valve(on) => note(sum, 3 + u64::from(on)),
        WasherOutput::Pump(on) => note(sum, 5 + u64::from(on)),
        WasherOutput::Done => note(sum, 7),
        WasherOutput::Fault => note(sum, 8),
        WasherOutput::Drum(turn) => note(sum, (10 + turn) as u64),
    }
}

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    let call = |_| {
        let input = match random.below(100) {
            0 => WasherInput::Cancel,
            1..=30 => WasherInput::Start(1 + random.below(3) as u8),
            31..=65 => WasherInput::Full,
            _ => WasherInput::Empty,
        };
        (Duration::from_millis(random.below(25_000).into()), input)
    };
    (0..10_000).map(call).collect()
}
