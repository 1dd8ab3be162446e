//! One whole reaction, for a host that calls the machine and never has to wait.

use super::{Body, EntryOf, Host, Reaction, ScratchOf, Sink, Step, Turn};
use crate::runtime::{Due, Home, Nanos, Polled, Scratch, Timers, is_shared};

/// The parts of a [`Standalone`](super::Standalone) that a reaction works on.
///
/// `IS_TICK` is a constant, so that a host which never ticks gets none of the code for it.
pub(super) struct Reactor<'m, B: Body, const IS_TICK: bool = false> {
    pub(super) body: &'m mut B,
    pub(super) result: &'m mut Option<B::Result>,
    pub(super) scratch: &'m mut <B::Home as Home>::Stored<ScratchOf<B>>,
    pub(super) now: Nanos,
}

impl<B: Body, const IS_TICK: bool> Reactor<'_, B, IS_TICK> {
    /// Runs a reaction, and says whether the machine goes on. `due` is for a deadline or a tick.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn react(
        self,
        entry: EntryOf<B>,
        due: Option<(Due, Timers)>,
        caller: Caller<'_, '_, B>,
    ) -> bool {
        if const { is_shared(B::WEIGHT) } {
            self.react_in_shared_code(entry, due, caller)
        } else {
            self.react_in_place(entry, due, caller)
        }
    }

    #[inline(never)]
    fn react_in_shared_code(
        self,
        entry: EntryOf<B>,
        due: Option<(Due, Timers)>,
        caller: Caller<'_, '_, B>,
    ) -> bool {
        self.react_in_place(entry, due, caller)
    }

    #[inline(always)]
    fn react_in_place(
        self,
        entry: EntryOf<B>,
        due: Option<(Due, Timers)>,
        mut caller: Caller<'_, '_, B>,
    ) -> bool {
        let Self { body, result, scratch, now } = self;
        B::Home::lend(
            scratch,
            #[inline(always)]
            |scratch: &mut ScratchOf<B>| {
                if let Some((due, timers)) = due {
                    body.mark_due(&mut scratch.marks, due, now, timers);
                }
                let mut reaction = Reaction::new(entry, now).in_tick(IS_TICK);
                reaction.proceed(body, result, scratch, &mut caller);
                !reaction.is_last
            },
        )
    }
}

/// What the host lends to a call.
pub(super) struct Caller<'c, 'a, B: Body> {
    pub(super) context: &'c mut B::Context<'a>,
    pub(super) sink: &'c dyn Fn(B::Output),
}

impl<B: Body> Host<B> for Caller<'_, '_, B> {
    #[inline(always)]
    fn run(
        &mut self,
        body: &mut B,
        entry: EntryOf<B>,
        Scratch { marks, levels }: &mut ScratchOf<B>,
        turn: &mut Turn,
    ) -> Step<B::Output, B::Result> {
        body.run(entry, marks, levels.as_mut(), turn, self.context, Some(self.sink))
    }

    #[inline(always)]
    fn sink(&self) -> Sink<'_, B::Output> {
        Some(self.sink)
    }

    #[inline(always)]
    fn poll_externs(&mut self, _: &mut B, _: &mut B::Marks) -> Polled {
        Polled::Nothing
    }
}
