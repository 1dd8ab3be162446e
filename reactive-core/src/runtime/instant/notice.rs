//! What a driver that runs a machine in steps tells a recorder. Without one it compiles to nothing.

use crate::runtime::{Nanos, Timers};

pub enum Notice<'n, I, O> {
    /// The clock is about to move, up to the first deadline of these timers at most.
    Passing(Nanos, Timers),
    /// An instant begins.
    Instant(Option<&'n I>),
    /// The reaction to a deadline begins.
    Deadline,
    /// The reaction to an awaited future begins.
    Future,
    /// An abort begins.
    Abort,
    Output(&'n O),
    /// The reaction is over.
    Over,
    /// An abort is about to take over a reaction that an `extern future` holds open.
    CutShort,
}

impl<I, O> Clone for Notice<'_, I, O> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I, O> Copy for Notice<'_, I, O> {}
