//! Ten thousand leases, each with timers of its own, and a clock that moves 1 ms at a time.

pub mod hand;
pub mod machine;

use core::time::Duration;

const LEASES: u32 = if cfg!(target_os = "none") { 32 } else { 10_000 };

/// How far the clock moves.
pub type Call = Duration;

fn term(id: u32) -> Duration {
    Duration::from_millis(u64::from(100 + id * 7 % 900))
}

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(_: &mut crate::Random) -> Vec<Call> {
    vec![Duration::from_millis(1); 2000]
}
