//! What the firmware programs share. None of them has a `#[global_allocator]`, so each one that
//! links proves that its machine and driver do not allocate.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(target_arch = "arm")]
pub mod board;
pub mod stairwell;
pub mod workloads;

// The Cortex-M3 board's interrupt vectors.
#[cfg(all(target_arch = "arm", target_has_atomic = "32"))]
use lm3s6965 as _;
