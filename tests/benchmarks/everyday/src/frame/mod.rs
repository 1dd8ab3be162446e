//! A serial frame: start byte, length, payload and checksum, all within 20 ms.

pub mod hand;
pub mod machine;

use core::time::Duration;

pub use machine::FrameOutput;

use crate::note;

/// The time since the last byte, and the next one.
pub type Call = (Duration, u8);

/// Adds an output to the checksum.
#[inline]
pub fn hear(sum: &mut u64, output: FrameOutput) {
    match output {
        FrameOutput::Good(first) => note(sum, 3 + u64::from(first)),
        FrameOutput::Bad => note(sum, 1),
        FrameOutput::Late => note(sum, 2),
    }
}

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    let mut bytes = Vec::new();
    for _ in 0..1000 {
        let payload: Vec<u8> = (0..random.below(16)).map(|_| random.below(100) as u8).collect();
        let total = payload.iter().fold(u8::from(random.below(10) == 0), |l, r| l.wrapping_add(*r));
        bytes.extend([0x7e, payload.len() as u8].into_iter().chain(payload).chain([total]));
    }
    let gap = |random: &mut crate::Random| if random.below(100) == 0 { 25 } else { 1 };
    bytes.into_iter().map(|byte| (Duration::from_millis(gap(random)), byte)).collect()
}
