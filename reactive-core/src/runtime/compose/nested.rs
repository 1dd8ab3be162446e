//! The place of a `run`, or one place of a pool.

use core::task;

use super::{
    ANY_EVENT, ContextOf, Heard, HeldOf, OVERDUE, Part, PartScratch, Ports, Program, ResultOf,
    Wiring,
};
use crate::runtime::{
    Body, Clock, Control, Entry, EntryOf, Futures, Level, Nanos, Polled, SWEEP, Scratch,
    Standalone, Step, Storage, Timers, Turn, Vacant,
};

/// Why [`Nested::run`] returned.
pub enum Progress<R> {
    Idle,
    /// An event is in the outbox of its wire.
    Emitted,
    Done(R),
    Aborted,
}

/// Machine `M` inside another, which keeps its scratch for it. It is vacant when it is done.
pub struct Nested<M: Program> {
    pub body: M::Body,
}

impl<M: Program> Vacant for Nested<M> {
    const VACANT: Self = Self { body: Vacant::VACANT };
    const HOLLOW: usize = M::Body::HOLLOW;

    #[inline(always)]
    fn assembled() -> Self {
        Self { body: Vacant::assembled() }
    }
}

impl<M: Program<Body: Clone>> Clone for Nested<M> {
    fn clone(&self) -> Self {
        Self { body: self.body.clone() }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.body.clone_from(&source.body);
    }
}

impl<M: Program> Nested<M> {
    /// Starts or resumes `machine`, with its trails ready to run at `turn.level`.
    ///
    /// A machine that has already ended gives its result instead, if it still has it.
    #[inline(always)]
    pub(super) fn adopt(
        &mut self,
        scratch: &mut PartScratch<M>,
        machine: M,
        ports: &Ports<'_, M>,
        turn: &Turn,
    ) -> Result<(), Option<ResultOf<M>>> {
        let mut machine = machine.into_standalone();
        machine.check_poison();
        if machine.is_done() {
            return Err(machine.storage.take_result());
        }
        self.body = machine.storage.into_body();
        self.body.reset_levels();
        if self.body.control().is_fresh() {
            self.body.boot(&mut scratch.marks);
        } else {
            self.body.shift(turn.now.wrapping_sub(machine.clock.now()));
            self.begin(scratch, ports.surroundings().is_gated);
            self.hear_signals(scratch, ports);
        }
        if turn.level != SWEEP {
            self.promote(scratch, ports, turn.level, turn.now);
        }
        Ok(())
    }

    /// The same for a `run` or `resume`, which gives the result of a machine that has ended.
    #[inline(always)]
    pub fn start(
        &mut self,
        scratch: &mut PartScratch<M>,
        machine: M,
        ports: &Ports<'_, M>,
        turn: &Turn,
    ) -> Option<ResultOf<M>> {
        let result = self.adopt(scratch, machine, ports, turn).err()?;
        Some(result.unwrap_or_else(|| spent(M::Body::NAME)))
    }

    #[inline(always)]
    fn enter(
        &mut self,
        entry: EntryOf<M::Body>,
        scratch: &mut PartScratch<M>,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Progress<ResultOf<M>> {
        let Scratch { marks, levels } = scratch;
        let step = self.body.run_nested(entry, marks, levels.as_mut(), turn, context, ports);
        let progress = match step {
            Step::Idle => return Progress::Idle,
            Step::Emitted | Step::Output(_) => {
                turn.has_fed = true;
                return Progress::Emitted;
            }
            Step::Done(result) => Progress::Done(result),
            Step::Aborted => Progress::Aborted,
        };
        (*self, *scratch) = (Self::vacant(), Vacant::VACANT);
        progress
    }

    /// Runs the trails that are woken from `turn.level` up, and in the sweep those that are marked.
    #[cfg_attr(optimized, inline(always))]
    pub fn run(
        &mut self,
        scratch: &mut PartScratch<M>,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Progress<ResultOf<M>> {
        self.enter(Entry::Turn, scratch, turn, ports, context)
    }

    /// Aborts the machine, or goes on with that after an event.
    #[inline]
    pub fn abort(
        &mut self,
        scratch: &mut PartScratch<M>,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Progress<ResultOf<M>> {
        self.enter(Entry::Abort, scratch, turn, ports, context)
    }

    /// Hands over what is left of the machine, whose deadlines count from zero by now.
    pub fn freeze(&mut self) -> M {
        self.dim(&Vacant::VACANT, false);
        M::from_standalone(Standalone::holding(core::mem::replace(self, Self::vacant()).body))
    }

    #[inline(always)]
    pub fn begin(&mut self, scratch: &mut PartScratch<M>, is_gated: bool) {
        self.body.begin(&mut scratch.marks, is_gated);
    }

    #[inline(always)]
    pub(super) fn hear_signals(&self, scratch: &mut PartScratch<M>, ports: &Ports<'_, M>) {
        self.body.hear_signals(&mut scratch.marks, ports);
    }

    #[inline(always)]
    pub fn wake(
        &mut self,
        scratch: &mut PartScratch<M>,
        ports: &Ports<'_, M>,
        level: Level,
        now: Nanos,
        context: Option<&mut ContextOf<'_, M>>,
    ) {
        let Scratch { marks, levels } = scratch;
        self.body.wake(marks, levels.as_mut(), ports, Heard::Fired(ANY_EVENT), level, now, context);
    }

    #[inline(always)]
    pub(super) fn hear(
        &mut self,
        Scratch { marks, levels }: &mut PartScratch<M>,
        ports: &Ports<'_, M>,
        heard: Heard<'_, HeldOf<M>>,
        level: Level,
        now: Nanos,
    ) {
        self.body.wake(marks, levels.as_mut(), ports, heard, level, now, None);
    }

    #[inline(always)]
    pub fn promote(
        &mut self,
        Scratch { marks, levels }: &mut PartScratch<M>,
        ports: &Ports<'_, M>,
        level: Level,
        now: Nanos,
    ) {
        self.body.promote(marks, levels.as_mut(), ports, level, now);
    }

    #[inline(always)]
    pub fn end_instant(
        &mut self,
        scratch: &mut PartScratch<M>,
        ports: &Ports<'_, M>,
        now: Nanos,
        context: Option<&mut ContextOf<'_, M>>,
    ) {
        self.body.end_nested(&mut scratch.marks, ports, now, context);
    }

    #[inline(always)]
    pub fn foresee(&self, ports: &Ports<'_, M>, is_open: bool) -> bool {
        self.body.foresee(ports, is_open)
    }

    #[inline(always)]
    pub fn dim(&mut self, ports: &Ports<'_, M>, is_open: bool) {
        self.body.dim(ports, is_open);
    }

    #[inline(always)]
    pub fn show_levels(&self, ports: &Ports<'_, M>) {
        self.body.show_levels(ports);
    }

    #[inline(always)]
    pub fn top_level(&self, scratch: &PartScratch<M>) -> Level {
        M::Body::top_level(&scratch.marks, scratch.levels.as_ref())
    }

    #[inline(always)]
    pub fn has_marks(&self, scratch: &PartScratch<M>) -> bool {
        M::Body::has_marks(&scratch.marks)
    }

    #[inline(always)]
    pub fn is_clean(scratch: &PartScratch<M>) -> bool {
        M::Body::is_clean(&scratch.marks)
    }

    #[inline(always)]
    pub fn is_vacant(&self) -> bool {
        self.body.control().is_done()
    }

    #[inline(always)]
    pub fn is_busy(&self) -> bool {
        self.body.is_busy()
    }

    #[inline(always)]
    pub fn is_overdue(&self) -> bool {
        self.body.interest() & OVERDUE != 0
    }

    #[inline(always)]
    pub fn is_stopped(&self, scratch: &PartScratch<M>) -> bool {
        self.body.is_stopped(&scratch.marks)
    }

    #[inline(always)]
    pub fn time_left(&self, now: Nanos, bound: Nanos, timers: Timers, is_gated: bool) -> Nanos {
        self.body.time_left(now, bound, timers, is_gated)
    }

    #[inline(always)]
    pub fn expire(
        &mut self,
        scratch: &mut PartScratch<M>,
        now: Nanos,
        timers: Timers,
        is_gated: bool,
    ) {
        self.body.expire(&mut scratch.marks, now, timers, is_gated);
    }

    #[inline(always)]
    pub fn postpone(&mut self, now: Nanos, least: Nanos) {
        self.body.postpone(now, least);
    }

    #[inline(always)]
    pub fn shift(&mut self, offset: Nanos) {
        self.body.shift(offset);
    }

    #[inline]
    pub fn poll(
        &mut self,
        scratch: &mut PartScratch<M>,
        task: &mut task::Context<'_>,
        futures: Futures,
        is_gated: bool,
    ) -> Polled {
        self.body.poll(&mut scratch.marks, task, futures, is_gated)
    }
}

#[cold]
fn spent(machine: &str) -> ! {
    panic!("machine `{machine}` cannot be resumed: it was aborted, or its result was taken")
}
