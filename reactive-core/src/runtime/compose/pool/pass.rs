//! News that a pool has heard, and has not told all its machines yet.
//!
//! Telling each machine when its turn comes takes one pass over the pool instead of two, and its
//! marks need never be stored. Anything that could notice the delay has the rest told first.

use crate::runtime::{
    Heard, HeldOf, Interest, Level, NOWHERE, Nanos, Nested, Part, PartScratch, Ports, Program,
    SWEEP, Vacant,
};

/// Stands for no event.
pub(super) const NO_EVENT: usize = usize::MAX;

pub(super) struct Pass<M: Program> {
    /// The level at which the machines run, or `NOWHERE` if there is no news.
    pub(super) level: Level,
    /// The points that the news can move.
    pub(super) wanted: Interest,
    /// The first place that has not been told.
    pub(super) next: usize,
    /// Whether an instant has begun and, if so, whether the pool is gated.
    pub(super) begins: Option<bool>,
    /// Whether the news is a deadline, which comes with no other.
    pub(super) expires: bool,
    pub(super) event: usize,
    pub(super) value: HeldOf<M>,
}

impl<M: Program> Vacant for Pass<M> {
    const VACANT: Self = Self {
        level: NOWHERE,
        wanted: 0,
        next: 0,
        begins: None,
        expires: false,
        event: NO_EVENT,
        value: Vacant::VACANT,
    };
}

impl<M: Program> Pass<M> {
    /// Whether more news at `level` can go along with it.
    #[inline(always)]
    pub(super) fn can_take(&self, level: Level) -> bool {
        self.level == NOWHERE
            || !self.expires && (self.level, level, self.next) == (SWEEP, SWEEP, 0)
    }

    /// Tells one machine. `event` and `level` are those of the pass, given apart so that they can
    /// be constants.
    #[inline(always)]
    pub(super) fn tell(
        &self,
        (event, level): (usize, Level),
        machine: &mut Nested<M>,
        scratch: &mut PartScratch<M>,
        ports: &Ports<'_, M>,
        now: Nanos,
    ) {
        if level == SWEEP {
            if let Some(is_gated) = self.begins {
                machine.begin(scratch, is_gated);
            }
            machine.hear_signals(scratch, ports);
        }
        if event < M::Body::HELD_EVENTS {
            machine.hear(scratch, ports, Heard::Held(event, &self.value), level, now);
        }
    }
}
