//! Where a machine with `#[reactive(trace)]` reports its local signals and events.

use core::fmt::Debug;

/// One `emit` of a local signal or event.
pub struct Emission<'a> {
    pub machine: &'static str,
    pub name: &'static str,
    pub is_event: bool,
    pub value: Option<&'a dyn Debug>,
}

/// Passes the emission to the recorder that is driving the machine, if there is one.
#[cfg(feature = "record")]
#[inline]
pub fn probe(emission: &Emission<'_>) {
    crate::testing::locals::report(emission);
}

/// Without the `record` feature there is no recorder to tell.
#[cfg(not(feature = "record"))]
#[inline(always)]
pub fn probe(_: &Emission<'_>) {}
