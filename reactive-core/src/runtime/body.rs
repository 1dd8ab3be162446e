//! What the compiler generates for every machine.

use core::task;

use super::{Clock, Futures, Level, Nanos, Polled, SWEEP, Timers};
use crate::Status;

/// State that holds nothing, as a constant so that `new` can be `const`.
pub trait Vacant {
    const VACANT: Self;
}

impl Vacant for () {
    const VACANT: Self = ();
}

impl Vacant for bool {
    const VACANT: Self = false;
}

/// A machine's control state: where its trails stand, and which signals are present.
pub trait Schedule: Vacant {
    /// The signals that are present.
    type Present;

    fn status(&self) -> Status;
    /// Whether the first reaction is still to come.
    fn is_fresh(&self) -> bool;
    fn is_done(&self) -> bool;
    fn take_present(&mut self) -> Self::Present;
    /// Makes input signals present again, and marks the trails that wait for them.
    fn restore_present(&mut self, present: Self::Present);
}

/// Input signals that are set aside during the boot reaction.
pub struct Stash<C: Schedule, V>(C::Present, V);

impl<C: Schedule, V: Vacant> Stash<C, V> {
    pub fn take(control: &mut C, values: &mut V) -> Self {
        Self(control.take_present(), core::mem::replace(values, V::VACANT))
    }

    pub fn restore(self, control: &mut C, values: &mut V) {
        control.restore_present(self.0);
        *values = self.1;
    }
}

/// Where a reaction has got to, between two calls of [`Body::run`].
#[derive(Clone, Copy)]
pub struct Turn {
    pub now: Nanos,
    /// The level of the trail that ran last.
    pub level: Level,
    /// The point from which the sweep goes on.
    pub cursor: usize,
    /// Asks the machine to end all its trails. The machine clears it when it starts to.
    pub abort: bool,
}

impl Turn {
    #[inline(always)]
    pub fn new(now: Nanos) -> Self {
        Self { now, level: SWEEP, cursor: 0, abort: false }
    }

    /// Whether the sweep is under way, and gets to `point` without wrapping round.
    #[inline(always)]
    pub fn passes(&self, point: usize) -> bool {
        self.level == SWEEP && self.cursor <= point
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
    /// An output event for the host. The next call runs its listeners.
    Output(O),
    Done(R),
    Aborted,
}

/// What a handler returns. As with [`Step`], a `return` hidden in a macro cannot make one.
pub struct Handled;

/// The state and code of a machine. None of it is generic over the host, so it is compiled once.
///
/// A reaction is `accept`, `expire` or `poll`, then `run` until idle, then `end_instant`, then
/// `next_output` until `None`.
pub trait Body {
    type Input;
    type Output;
    type Result;
    type Context<'a>: ?Sized;
    type Control: Schedule;
    type Clock: Clock;

    const NAME: &'static str;

    fn is_event(input: &Self::Input) -> bool;
    fn control(&self) -> &Self::Control;
    /// Calls `boot` with the gathered input signals set aside.
    fn without_signals(&mut self, boot: impl FnOnce(&mut Self));
    /// Runs the whole reaction to an event by calling its handlers, or gives the event back.
    #[inline(always)]
    fn serve(&mut self, input: Self::Input, _: &mut Self::Context<'_>) -> Option<Self::Input> {
        Some(input)
    }
    /// Runs the whole reaction to the timers that are marked by calling their handlers, if it can.
    #[inline(always)]
    fn serve_timers(&mut self, _: &Turn, _: &mut Self::Context<'_>) -> bool {
        false
    }
    /// Sees to the boot, if that needs no reaction because nobody could observe it.
    #[inline(always)]
    fn boot_silently(&mut self, _: &Turn) -> bool {
        false
    }
    /// Raises an input signal or wakes the listeners of an input event.
    fn accept(&mut self, input: Self::Input);
    fn run(
        &mut self,
        turn: &mut Turn,
        context: &mut Self::Context<'_>,
    ) -> Step<Self::Output, Self::Result>;
    /// Decides absence.
    fn end_instant(&mut self, now: Nanos);
    /// Takes the next output signal. After the last it forgets all signals.
    fn next_output(&mut self) -> Option<Self::Output>;
    /// The time until the earliest timer, or `NEVER`.
    fn time_left(&self, now: Nanos, timers: Timers) -> Nanos;
    /// Marks the trails whose deadline is `now`.
    fn expire(&mut self, now: Nanos, timers: Timers);
    /// Marks the trails of the first deadline within `limit`, and gives the time to it.
    #[inline(always)]
    fn reach(&mut self, now: Nanos, limit: Nanos, timers: Timers) -> Option<Nanos> {
        let left = Some(self.time_left(now, timers)).filter(|&left| left <= limit)?;
        self.expire(now.wrapping_add(left), timers);
        Some(left)
    }
    fn poll(&mut self, task: &mut task::Context<'_>, futures: Futures) -> Polled;
}
