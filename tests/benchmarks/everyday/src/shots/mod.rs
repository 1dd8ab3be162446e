//! A fixed pool of shells, which inputs fire. Each flies, lands, smoulders and frees its place.

pub mod hand;
pub mod machine;

use core::ops::Range;

pub use machine::BatteryInput;

const SHELLS: usize = 64;
const TARGET: Range<i32> = 300..400;

// What each output adds to the checksum.
const JAMMED: u64 = 1;
const SCORE: u64 = 2;

/// A tick, or a shot with its speeds.
pub type Call = BatteryInput;

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    let call = |_| match random.below(2) {
        0 => BatteryInput::Tick,
        _ => BatteryInput::Fire((1 + random.below(12) as i8, 10 + random.below(25) as i8)),
    };
    (0..10_000).map(call).collect()
}
