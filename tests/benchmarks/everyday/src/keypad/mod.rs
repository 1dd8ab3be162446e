//! A door's keypad in the `let` form, with local events and captured variables.

pub mod hand;
pub mod machine;

use core::time::Duration;

const CODE: u32 = 4711;

// What each output adds to the checksum.
const BEEP: u64 = 1;
const CLOSE: u64 = 2;
const REFUSE: u64 = 3;
const ALARM: u64 = 4;
const OPEN: u64 = 5;

/// The time since the last key, and the next one in ASCII.
pub type Call = (Duration, u8);

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    let mut keys = Vec::new();
    for _ in 0..2000 {
        let number = if random.below(3) == 0 { random.below(10_000) } else { CODE };
        keys.extend(number.to_string().bytes());
        keys.push(if random.below(10) == 0 { b'*' } else { b'#' });
    }
    let gap = |random: &mut crate::Random| {
        if random.below(40) == 0 { 6000 } else { 200 + random.below(1000) }
    };
    keys.into_iter().map(|key| (Duration::from_millis(gap(random).into()), key)).collect()
}
