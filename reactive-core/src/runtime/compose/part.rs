//! What the compiler generates for an item machine, so that it can run inside another.
//!
//! An inner machine is one point of the outer one. The two share levels, and the inner sweep stops
//! at its last point instead of wrapping round, so the order is that of the inlined program.

use super::{Interest, Wiring, of_port};
use crate::runtime::{
    Body, Clock, EntryOf, Level, Levels, Nanos, Scratch, Standalone, Step, Turn, Vacant, WokenAt,
};

/// An item machine.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a machine",
    label = "expected a type declared as `machine Name {{ … }}` in `reactive!`"
)]
pub trait Program: Sized {
    type Body: Part;
    /// What a host sees of the machine while it is in a pool.
    type Member<'m>: Copy
    where
        Self: 'm;

    fn member<'m>(body: &'m Self::Body) -> Self::Member<'m>
    where
        Self: 'm;
    fn from_standalone(machine: Standalone<Self::Body>) -> Self;
    fn into_standalone(self) -> Standalone<Self::Body>;
}

/// Lets generated code write a struct literal for the ports of any machine.
pub type Ports<'w, M> = <<M as Program>::Body as Part>::Ports<'w>;
pub type ResultOf<M> = <<M as Program>::Body as Body>::Result;
pub type ClockOf<M> = <<M as Program>::Body as Body>::Clock;
pub type ContextOf<'a, M> = <<M as Program>::Body as Body>::Context<'a>;
pub type HeldOf<M> = <<M as Program>::Body as Part>::Held;
pub type PartScratch<M> =
    Scratch<<<M as Program>::Body as Body>::Marks, <<M as Program>::Body as Part>::NestedLevels>;

/// Whether the machine has a clock.
pub const fn ticks<M: Program>() -> bool {
    <ClockOf<M>>::TICKS
}

pub const fn weight_of<M: Program>() -> usize {
    M::Body::WEIGHT
}

/// Whether anything in the machine can wait for the event at this port.
pub const fn listens<M: Program>(port: &str) -> bool {
    of_port(M::Body::LISTENS, port, false)
}

/// Whether the machine can emit the event at this port.
pub const fn emits<M: Program>(port: &str) -> bool {
    of_port(M::Body::EMITS, port, false)
}

/// Stands for an event whose number is not known.
pub const ANY_EVENT: usize = usize::MAX - 1;

/// The event whose listeners are to be woken.
pub enum Heard<'h, Held> {
    /// The one that is fired on the wires, with its number.
    Fired(usize),
    /// The one that [`Part::hold`] gave this number.
    Held(usize, &'h Held),
}

impl<Held> Heard<'_, Held> {
    /// Whether it is the event of this number, given whether that is fired.
    #[inline(always)]
    pub fn is(&self, number: usize, is_fired: bool) -> bool {
        match *self {
            Self::Fired(fired) => (fired == ANY_EVENT || fired == number) && is_fired,
            Self::Held(held, _) => held == number,
        }
    }
}

/// The body of an item machine.
pub trait Part: Body + Vacant {
    type Ports<'w>: Wiring
    where
        Self: 'w;
    /// Inside another machine, any trail may be woken in a nested reaction.
    type NestedLevels: Levels;
    /// The value of an event, while a pool takes it from one machine to the next.
    type Held: Vacant;

    /// The body before its boot, without any parameters.
    const FRESH: Self;
    /// Whether a finalizer can emit an event.
    const ABORT_EMITS: bool;
    const ASYNC: bool;
    /// Whether a trail can be due at the start of an instant, unless the machine is gated.
    const BEGINS: bool;
    /// Whether the end of an instant can change anything.
    const ENDS: bool;
    /// Whether it makes no difference if an event wakes the machine only when its turn has come.
    const PATIENT: bool;
    /// Whether a guard has a test, which may read the context.
    const TESTS: bool;
    /// Whether it or a machine inside it has an input level, a `sustain` or a `suspend`.
    const HOLDS: bool;
    /// The interest of one that may sustain a signal.
    const HOLDS_AT: Interest;
    /// How many events it listens to.
    const EVENTS: usize;
    /// How many events [`hold`](Self::hold) knows.
    const HELD_EVENTS: usize;
    /// For each event port, whether anything can wait for it.
    const LISTENS: &'static [(&'static str, bool)];
    /// For each event port, whether it is an output.
    const EMITS: &'static [(&'static str, bool)];
    /// The interest of a machine that is busy.
    const BUSY_AT: Interest;
    /// The interest of one that has to see the start of an instant.
    const BEGINS_AT: Interest;

    /// [`FRESH`](Self::FRESH) without a large constant.
    fn fresh() -> Self;
    /// [`Body::run`] for [`Entry::Turn`](crate::runtime::Entry::Turn) or an abort.
    fn run_nested(
        &mut self,
        entry: EntryOf<Self>,
        marks: &mut Self::Marks,
        levels: &mut [WokenAt],
        turn: &mut Turn,
        context: &mut Self::Context<'_>,
        ports: &Self::Ports<'_>,
    ) -> Step<Self::Output, Self::Result>;
    /// Marks the trails that are due, whatever the instant brings.
    fn begin(&mut self, marks: &mut Self::Marks, is_gated: bool);
    /// Marks the start of the machine, if it has not booted.
    fn boot(&self, marks: &mut Self::Marks);
    /// Takes note of the wired signals that have become present, and marks their listeners.
    fn hear_signals(&self, marks: &mut Self::Marks, ports: &Self::Ports<'_>);
    /// Wakes the listeners of an event at `level`. There is a context if a test needs it.
    #[expect(clippy::too_many_arguments, reason = "a struct would keep them out of registers")]
    fn wake(
        &mut self,
        marks: &mut Self::Marks,
        levels: &mut [WokenAt],
        ports: &Self::Ports<'_>,
        heard: Heard<'_, Self::Held>,
        level: Level,
        now: Nanos,
        context: Option<&mut Self::Context<'_>>,
    );
    /// The number of the event that is fired, if that is at one port only.
    fn only_fired(ports: &Self::Ports<'_>) -> usize;
    /// What [`wake`](Self::wake) needs of the event that is fired, if that is `Copy`.
    fn hold(ports: &Self::Ports<'_>) -> Option<(usize, Self::Held)>;
    /// Has the trails that are marked for the sweep run at `level` instead.
    fn promote(
        &mut self,
        marks: &mut Self::Marks,
        levels: &mut [WokenAt],
        ports: &Self::Ports<'_>,
        level: Level,
        now: Nanos,
    );
    /// Decides absence and forgets all signals.
    fn end_nested(
        &mut self,
        marks: &mut Self::Marks,
        ports: &Self::Ports<'_>,
        now: Nanos,
        context: Option<&mut Self::Context<'_>>,
    );
    /// The highest level at which a trail is woken, or `NOWHERE`.
    fn top_level(marks: &Self::Marks, levels: &[WokenAt]) -> Level;
    /// Whether a trail is marked for the sweep.
    fn has_marks(marks: &Self::Marks) -> bool;
    /// Whether the marks say nothing that the wires cannot say again.
    fn is_clean(marks: &Self::Marks) -> bool;
    /// Whether every trail is done with this instant.
    fn is_stopped(&self, marks: &Self::Marks) -> bool;
    fn interest(&self) -> Interest;
    /// Adds `offset` to every deadline.
    fn shift(&mut self, offset: Nanos);
    /// Whether an instant without inputs would move the machine, if the wires have the signals that
    /// are held. It adds those that it sustains. `is_open` says whether it would have its turn.
    fn foresee(&self, ports: &Self::Ports<'_>, is_open: bool) -> bool;
    /// Notes which `sustain`s do not count in an instant in which the machine has had no turn.
    #[inline(always)]
    fn dim(&mut self, _: &Self::Ports<'_>, _is_open: bool) {}
    /// Emits on the wires what it sustains of its output levels, in source order.
    #[inline(always)]
    fn show_levels(&self, _: &Self::Ports<'_>) {}
    /// Forgets what a host has given to its levels, or has been told of them.
    #[inline(always)]
    fn reset_levels(&mut self) {}
}
