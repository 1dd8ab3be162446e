//! The loop rule across `run`, which rustc evaluates because only it can see the inner machine.
//!
//! Every item machine has a `const fn` that says what it must wait for before it can end, given how
//! its events are wired.

/// What a path has to wait for at least: nothing, a local event, time, or for ever, from 0 to 3.
pub type LeastWait = u8;

pub const fn shorter(left: LeastWait, right: LeastWait) -> LeastWait {
    if left < right { left } else { right }
}

pub const fn longer(left: LeastWait, right: LeastWait) -> LeastWait {
    if left > right { left } else { right }
}
