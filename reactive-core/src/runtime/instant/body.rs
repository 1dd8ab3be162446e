//! What the compiler generates for every machine.

use core::task;

use super::Storage;
use crate::Status;
use crate::runtime::{
    Clock, Due, Futures, Home, Inert, Level, Levels, Nanos, Observer, Polled, SWEEP, Scratch,
    Timers, Vacant, WokenAt, reveal_name,
};

/// Where a machine's trails stand.
pub trait Control: Vacant {
    /// Whether the first reaction is still to come.
    fn is_fresh(&self) -> bool;
    fn is_done(&self) -> bool;
}

/// Why [`Body::run`] is called. Each has a schedule of its own. `G` is the gathered signals.
pub enum Entry<G, I> {
    Boot(G),
    /// An instant without an event.
    Instant(G),
    Event(G, I),
    /// The timers that [`Body::mark_due`] has marked.
    Deadline,
    /// After a [`Step::Output`].
    Resume,
    /// After an `extern future` has completed.
    Extern,
    /// Inside another machine: the trails that can move at the current level.
    Turn,
    Abort,
    /// In place of [`Body::end_instant`], if that would have to run a guard.
    End,
}

impl<G, I> Entry<G, I> {
    #[inline(always)]
    pub fn gathered(&self) -> Option<&G> {
        match self {
            Self::Boot(signals) | Self::Instant(signals) | Self::Event(signals, _) => Some(signals),
            _ => None,
        }
    }

    /// Whether it begins an instant in which trails can be due.
    #[inline(always)]
    pub fn begins(&self) -> bool {
        matches!(self, Self::Instant(_) | Self::Event(..) | Self::Deadline)
    }
}

pub type EntryOf<B> = Entry<<B as Body>::Gathered, <B as Body>::Input>;
pub type ScratchOf<B> = Scratch<<B as Body>::Marks, <B as Body>::Levels>;

/// Takes outputs as they are emitted. Where there is none, the machine stops to hand each over.
pub type Sink<'s, T> = Option<&'s dyn Fn(T)>;

/// Where a reaction has got to. A machine shares it with all that run inside it.
#[derive(Clone, Copy)]
pub struct Turn {
    pub now: Nanos,
    /// The level of the trail that ran last.
    pub level: Level,
    /// Whether an event has gone out through a wire. Until then no wiring can feed a loop.
    pub has_fed: bool,
    /// Whether timers have expired in an instant that may have inputs too.
    pub is_tick: bool,
    /// Whether nothing will be polled again. Making a future may need a runtime, which may be gone.
    pub skips_futures: bool,
}

impl Turn {
    #[inline(always)]
    pub fn new(now: Nanos) -> Self {
        Self { now, level: SWEEP, has_fed: false, is_tick: false, skips_futures: false }
    }

    /// Lends a copy to code that is not inlined, so that this one can stay in registers.
    #[inline(always)]
    pub(crate) fn lend<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let mut copy = *self;
        let result = work(&mut copy);
        *self = copy;
        result
    }
}

/// Why [`Body::run`] returned.
///
/// A `return` hidden in a user's macro cannot make one, so it is a type error and never a wrong
/// jump.
pub enum Step<O, R> {
    /// No trail can move.
    Idle,
    /// An event for the enclosing machine, which finds it at the wired port.
    Emitted,
    /// An output event for a host that has no sink.
    Output(O),
    Done(R),
    Aborted,
}

/// The state and code of a machine. None of it is generic over the host.
///
/// `is_gated` says that a `when` of an enclosing machine may put off the turn of a trail that is
/// due, which is then held over from one instant to the next.
pub trait Body: Sized {
    type Input;
    type Output;
    type Result;
    type Context<'a>: ?Sized;
    type Control: Control;
    type Clock: Clock;
    /// Which input signals have come.
    type Gathered: Inert;
    type Marks: Inert;
    type Levels: Levels;
    type Home: Home;
    type Storage: Storage<Self>;

    const NAME: &'static str;
    /// Whether instants end with [`Entry::End`].
    const ENDS_IN_RUN: bool;
    /// How many blocks its code comes to, with that of its parts and all copies.
    const WEIGHT: usize;
    /// Whether a recorder calls [`reveal`](Self::reveal) without being told to.
    const ASKS_FOR_STATES: bool = false;

    fn is_event(input: &Self::Input) -> bool;
    fn control(&self) -> &Self::Control;
    /// Whether an instant without inputs would move a trail.
    fn is_busy(&self) -> bool;
    /// Takes in an input signal.
    fn gather(&mut self, gathered: &mut Self::Gathered, input: Self::Input);
    /// Calls `boot`. If `sets_aside`, it does not see the values of the gathered signals.
    fn set_signals_aside(&mut self, sets_aside: bool, boot: impl FnOnce(&mut Self));
    fn run(
        &mut self,
        entry: EntryOf<Self>,
        marks: &mut Self::Marks,
        levels: &mut [WokenAt],
        turn: &mut Turn,
        context: &mut Self::Context<'_>,
        sink: Sink<'_, Self::Output>,
    ) -> Step<Self::Output, Self::Result>;
    /// Decides absence.
    fn end_instant(&mut self, marks: &mut Self::Marks, now: Nanos);
    /// Passes the output signals to `sink`, or takes the next. After the last it forgets all signals.
    fn next_output(
        &mut self,
        marks: &mut Self::Marks,
        sink: Sink<'_, Self::Output>,
    ) -> Option<Self::Output>;
    /// The time until the earliest timer, or `bound` if that is less.
    fn time_left(&self, now: Nanos, bound: Nanos, timers: Timers, is_gated: bool) -> Nanos;
    /// Marks the trails whose deadline is `now`.
    fn expire(&mut self, marks: &mut Self::Marks, now: Nanos, timers: Timers, is_gated: bool);
    /// Gives every timer at least `least` to run, so that all that a tick passes expire together.
    fn postpone(&mut self, now: Nanos, least: Nanos);
    /// The first deadline within `limit`.
    #[inline(always)]
    fn first_due(&self, now: Nanos, limit: Nanos, timers: Timers) -> Option<Due> {
        let left = self.time_left(now, limit + 1, timers, false);
        (left <= limit).then_some(Due { left, points: 0 })
    }
    /// Marks the trails of that deadline, which is `now`.
    #[inline(always)]
    fn mark_due(&mut self, marks: &mut Self::Marks, _: Due, now: Nanos, timers: Timers) {
        self.expire(marks, now, timers, false);
    }
    /// Gives each level port with the value that it has at first.
    fn resting_levels(
        &self,
        inputs: &mut impl FnMut(Self::Input),
        outputs: &mut impl FnMut(Self::Output),
    );
    fn poll(
        &mut self,
        marks: &mut Self::Marks,
        task: &mut task::Context<'_>,
        futures: Futures,
        is_gated: bool,
    ) -> Polled;
    /// Shows where its trails stand and what its variables hold, as far as it has code for that.
    fn reveal(&self, _now: Nanos, observer: &mut dyn Observer) {
        reveal_name(Self::NAME, observer);
    }

    /// Visits the timers, those of inner machines too. `now` is `None` while they stand still.
    #[cfg(feature = "explore")]
    fn survey(&mut self, _now: Option<Nanos>, survey: &mut crate::runtime::Survey<'_>) {
        survey.is_incomplete |= Self::Clock::TICKS;
    }

    #[inline(always)]
    fn status(&self) -> Status {
        if self.control().is_done() {
            Status::Done
        } else if self.is_busy() {
            Status::Busy
        } else {
            Status::Waiting
        }
    }
}

/// [`Body::set_signals_aside`], given where the body has the values of its signals.
#[inline(always)]
pub fn with_values_aside<B, V: Vacant>(
    body: &mut B,
    values: impl Fn(&mut B) -> &mut V,
    sets_aside: bool,
    boot: impl FnOnce(&mut B),
) {
    let aside = sets_aside.then(|| core::mem::replace(values(body), V::VACANT));
    boot(body);
    if let Some(aside) = aside {
        *values(body) = aside;
    }
}
