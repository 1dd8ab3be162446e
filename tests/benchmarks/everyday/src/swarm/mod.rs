//! A thousand guards that patrol, and flee for a while when the alarm sounds.

pub mod hand;
pub mod machine;

pub use machine::SwarmInput;

/// How many guards there are.
pub const GUARDS: i32 = if cfg!(target_os = "none") { 32 } else { 1000 };

/// A tick or an alarm.
pub type Call = SwarmInput;

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    (0..300)
        .map(|_| if random.below(40) == 0 { SwarmInput::Alarm } else { SwarmInput::Tick })
        .collect()
}
