//! A debouncer that feeds a gesture recogniser: two parts joined by local events.

pub mod hand;
pub mod machine;

use core::time::Duration;

/// The time since the last edge, and the pin's new level.
pub type Call = (Duration, bool);

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    let gaps = [1, 2, 40, 90, 150, 300, 700];
    (0..10_000)
        .map(|edge| (Duration::from_millis(gaps[random.below(7) as usize]), edge % 2 == 0))
        .collect()
}
