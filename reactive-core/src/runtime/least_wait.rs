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

/// What awaiting `port` waits for, which is `unwired` unless `wiring` names it.
pub const fn wait_of_port(
    mut wiring: &[(&str, LeastWait)],
    port: &str,
    unwired: LeastWait,
) -> LeastWait {
    while let [(name, wait), rest @ ..] = wiring {
        if same(name.as_bytes(), port.as_bytes()) {
            return *wait;
        }
        wiring = rest;
    }
    unwired
}

const fn same(mut left: &[u8], mut right: &[u8]) -> bool {
    while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right)
        && *a == *b
    {
        (left, right) = (left_rest, right_rest);
    }
    left.is_empty() && right.is_empty()
}
