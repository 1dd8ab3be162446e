//! Programs of the kind that users write, each as a machine and by hand.
//!
//! Each module has a type `Call`, a `script` of calls, and the two variants `machine::boot` and
//! `hand::boot`. On bare metal there is no heap, so the growing pools become fixed ones of 32.

#![cfg_attr(target_os = "none", no_std)]
#![forbid(unsafe_code)]

pub mod boiler;
pub mod button;
pub mod filler;
pub mod frame;
pub mod keypad;
pub mod leases;
pub mod mixer;
pub mod request;
pub mod shots;
pub mod swarm;
pub mod tables;
pub mod upload;
pub mod washer;

/// Evaluates `$body` with `$program` as the module that `EVERYDAY_PROGRAM` names at build time.
///
/// No code is made for the others, so they cannot change what the optimizer does with this one.
#[macro_export]
macro_rules! with_chosen {
    ($program:ident => $body:expr) => {
        $crate::with_chosen!($program => $body;
            boiler button filler frame keypad leases mixer request shots swarm tables upload washer)
    };
    ($program:ident => $body:expr; $($name:ident)*) => {{
        const CHOSEN: &str = match option_env!("EVERYDAY_PROGRAM") {
            Some(name) => name,
            None => "button",
        };
        $(if const { CHOSEN.eq_ignore_ascii_case(stringify!($name)) } {
            use $crate::$name as $program;
            $body
        } else)* {
            panic!("EVERYDAY_PROGRAM names no program")
        }
    }};
}

/// A running program, which takes a call and adds its outputs to a checksum.
///
/// It is a closure because the type of a machine in the `let` form has no name.
pub trait Program<Call>: FnMut(Call, &mut u64) {}

impl<Call, F: FnMut(Call, &mut u64)> Program<Call> for F {}

/// Adds an output to the checksum, in such a way that order matters.
// On bare metal it stands for a call to a driver: inlined, its arithmetic would swamp the sizes.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline(always))]
pub fn note(sum: &mut u64, code: u64) {
    *sum = sum.wrapping_mul(31).wrapping_add(code);
}

/// Xorshift32 from state 1, for the scripts.
pub struct Random(u32);

impl Default for Random {
    fn default() -> Self {
        Self(1)
    }
}

impl Random {
    /// The next number, in `0..bound`.
    pub fn below(&mut self, bound: u32) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        (self.0 >> 8) % bound
    }
}
