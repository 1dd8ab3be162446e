//! Machines inside machines.
//!
//! An inner machine is one point of the outer one. The two share levels, and the inner sweep stops
//! at its last point instead of wrapping round, so the order is that of the inlined program.

use core::task;

use super::{
    Body, Clock, Futures, Level, Nanos, Polled, PortSet, SWEEP, Schedule, Standalone, Step, Timers,
    Turn, Vacant, Wiring,
};
use crate::Status;

/// An item machine.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a machine",
    label = "expected a type declared as `machine Name {{ … }}` in `reactive!`"
)]
pub trait Program: Sized {
    type Body: Part;

    fn from_standalone(machine: Standalone<Self::Body>) -> Self;
    fn into_standalone(self) -> Standalone<Self::Body>;
}

/// Lets generated code write a struct literal for the ports of any machine.
pub type Ports<'w, M> = <<M as Program>::Body as Part>::Ports<'w>;
pub type ResultOf<M> = <<M as Program>::Body as Body>::Result;
pub type ClockOf<M> = <<M as Program>::Body as Body>::Clock;
pub type ContextOf<'a, M> = <<M as Program>::Body as Body>::Context<'a>;

/// Whether the machine has a clock.
pub const fn ticks<M: Program>() -> bool {
    <ClockOf<M>>::TICKS
}

/// The body of an item machine, which can also run inside another.
pub trait Part: Body + Vacant {
    type Ports<'w>: Wiring
    where
        Self: 'w;
    /// What the machine needs only while it is inside another.
    type Extra: Vacant + Clone + Send + Sync + Unpin;

    /// Whether a finalizer can emit an event.
    const ABORT_EMITS: bool;
    const ASYNC: bool;
    /// Whether the end of an instant can change anything.
    const NEEDS_END: bool;

    /// Runs what is on the agenda from `turn.level` up, or sweeps once.
    fn run_nested(
        &mut self,
        extra: &mut Self::Extra,
        turn: &mut Turn,
        ports: &Self::Ports<'_>,
        context: &mut Self::Context<'_>,
    ) -> Step<Self::Output, Self::Result>;
    /// Takes note of the wired signals, and wakes the listeners of a wired event at `level`.
    fn wake(&mut self, extra: &mut Self::Extra, ports: &Self::Ports<'_>, level: Level);
    /// Calls the handlers of the event that is fired, whose port `__serves` has to name.
    fn serve_port(&mut self, ports: &Self::Ports<'_>, context: &mut Self::Context<'_>);
    /// Moves every marked trail to the agenda, at `level`.
    fn promote(&mut self, extra: &mut Self::Extra, level: Level);
    /// Decides absence and forgets all signals.
    fn end_nested(&mut self, extra: &mut Self::Extra, ports: &Self::Ports<'_>, now: Nanos);
    fn top_level(&self, extra: &Self::Extra) -> Level;
    /// Whether a trail is marked for the sweep or is on the agenda.
    fn has_marks(&self) -> bool;
    /// Whether every trail is done with this instant.
    fn is_stopped(&self) -> bool;
    /// The ports that can move a trail.
    fn interest(&self) -> PortSet;
    /// Adds `offset` to every deadline.
    fn shift(&mut self, offset: Nanos);
}

/// How many rounds a loop that wiring could feed may take in one reaction.
const ROUND_BUDGET: u32 = 1_000_000;

/// Counts the rounds of the loops that wiring could feed.
#[derive(Clone)]
pub struct Rounds(u32);

impl Vacant for Rounds {
    const VACANT: Self = Self(0);
}

impl Rounds {
    #[inline]
    pub fn spend(&mut self, machine: &'static str) {
        self.0 += 1;
        if self.0 > ROUND_BUDGET {
            cycle(machine);
        }
    }
}

#[cold]
fn cycle(machine: &str) -> ! {
    panic!(
        "machine `{machine}` went round a loop {ROUND_BUDGET} times in one reaction: \
         it is wired in a cycle that never waits"
    )
}

/// The usual [`Part::Extra`]. A machine has `()` for what it does not need.
#[derive(Clone)]
pub struct Extra<A, R> {
    pub agenda: A,
    pub rounds: R,
}

impl<A: Vacant, R: Vacant> Vacant for Extra<A, R> {
    const VACANT: Self = Self { agenda: A::VACANT, rounds: R::VACANT };
}

/// Why [`Nested::run`] returned.
pub enum Progress<R> {
    Idle,
    /// An event is in the outbox of its wire.
    Emitted,
    Done(R),
    Aborted,
}

/// Machine `M` inside another. It is vacant when it is done.
pub struct Nested<M: Program> {
    pub body: M::Body,
    extra: <M::Body as Part>::Extra,
}

impl<M: Program> Vacant for Nested<M> {
    const VACANT: Self = Self { body: Vacant::VACANT, extra: Vacant::VACANT };
}

impl<M: Program<Body: Clone>> Clone for Nested<M> {
    fn clone(&self) -> Self {
        Self { body: self.body.clone(), extra: self.extra.clone() }
    }
}

impl<M: Program> Nested<M> {
    /// Takes `machine` in, with its timers moved to the clock that reads `now`.
    ///
    /// A machine that has already ended gives its result instead, if it still has it.
    #[inline]
    pub(super) fn adopt(&mut self, machine: M, now: Nanos) -> Result<(), Option<ResultOf<M>>> {
        let machine = machine.into_standalone();
        machine.check_poison();
        if machine.body.control().is_done() {
            return Err(machine.result);
        }
        self.body = machine.body;
        self.body.shift(now.wrapping_sub(machine.clock.now()));
        Ok(())
    }

    /// Readies the trails of a machine that was just adopted to run at `level`.
    #[inline]
    pub(super) fn ready_at(&mut self, ports: &Ports<'_, M>, level: Level) {
        if level != SWEEP {
            self.wake(ports, level);
            self.body.promote(&mut self.extra, level);
        }
    }

    /// Starts or resumes `machine` in the place of a trail that runs at `turn.level`.
    ///
    /// Gives the result at once if the machine had already ended.
    #[inline]
    pub fn start(&mut self, machine: M, ports: &Ports<'_, M>, turn: &Turn) -> Option<ResultOf<M>> {
        if let Err(result) = self.adopt(machine, turn.now) {
            return Some(result.unwrap_or_else(|| spent(M::Body::NAME)));
        }
        self.ready_at(ports, turn.level);
        None
    }

    #[inline]
    pub fn run(
        &mut self,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Progress<ResultOf<M>> {
        turn.cursor = 0;
        let progress = match self.body.run_nested(&mut self.extra, turn, ports, context) {
            Step::Idle => return Progress::Idle,
            Step::Emitted | Step::Output(_) => return Progress::Emitted,
            Step::Done(result) => Progress::Done(result),
            Step::Aborted => Progress::Aborted,
        };
        *self = Self::VACANT;
        progress
    }

    /// Hands over what is left of the machine, whose deadlines count from zero by now.
    pub fn freeze(&mut self) -> M {
        M::from_standalone(Standalone::new(core::mem::replace(self, Self::VACANT).body))
    }

    #[inline]
    pub fn wake(&mut self, ports: &Ports<'_, M>, level: Level) {
        self.body.wake(&mut self.extra, ports, level);
    }

    #[inline]
    pub fn serve(&mut self, ports: &Ports<'_, M>, context: &mut ContextOf<'_, M>) {
        self.body.serve_port(ports, context);
    }

    #[inline]
    pub fn promote(&mut self, level: Level) {
        self.body.promote(&mut self.extra, level);
    }

    #[inline]
    pub fn end_instant(&mut self, ports: &Ports<'_, M>, now: Nanos) {
        self.body.end_nested(&mut self.extra, ports, now);
    }

    #[inline]
    pub fn top_level(&self) -> Level {
        self.body.top_level(&self.extra)
    }

    #[inline]
    pub fn has_marks(&self) -> bool {
        self.body.has_marks()
    }

    #[inline]
    pub fn is_vacant(&self) -> bool {
        self.body.control().is_done()
    }

    #[inline]
    pub fn is_busy(&self) -> bool {
        self.body.control().status() == Status::Busy
    }

    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.body.is_stopped()
    }

    #[inline]
    pub fn time_left(&self, now: Nanos, timers: Timers) -> Nanos {
        self.body.time_left(now, timers)
    }

    #[inline]
    pub fn expire(&mut self, now: Nanos, timers: Timers) {
        self.body.expire(now, timers);
    }

    #[inline]
    pub fn shift(&mut self, offset: Nanos) {
        self.body.shift(offset);
    }

    #[inline]
    pub fn poll(&mut self, task: &mut task::Context<'_>, futures: Futures) -> Polled {
        self.body.poll(task, futures)
    }
}

#[cold]
fn spent(machine: &str) -> ! {
    panic!("machine `{machine}` cannot be resumed: it was aborted, or its result was taken")
}
