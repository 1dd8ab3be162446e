//! A scanned controller in three parts, joined by signals: a filter, a thermostat and a watchdog.

pub mod hand;
pub mod machine;

const LOW: i32 = 580;
const HIGH: i32 = 620;
const LONGEST_BURN: u8 = 40;

// What each output adds to the checksum.
const BURNER: u64 = 1;
const TRIP: u64 = 2;
const MEAN: u64 = 3;

/// The sensor's reading, and whether `reset` is held.
pub type Call = (i32, bool);

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    let mut level = 600;
    let call = |_| {
        if random.below(20) == 0 {
            level = 540 + random.below(140) as i32;
        }
        (level + random.below(21) as i32 - 10, random.below(15) == 0)
    };
    (0..10_000).map(call).collect()
}
