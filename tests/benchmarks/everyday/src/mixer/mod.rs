//! A sampled controller in the style of Junior: signals only, one instant for each sample.

pub mod hand;
pub mod machine;

/// Whether `start`, `stop`, `full` and `hot` hold.
pub type Call = [bool; 4];

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    (0..10_000).map(|_| [4, 150, 12, 25].map(|odds| random.below(odds) == 0)).collect()
}
