//! The wires between a machine and the one that runs it. They are lent for one call at a time, so
//! no machine holds a pointer to another.

use core::cell::Cell;

use crate::runtime::{Sink, Vacant};

/// A signal of an enclosing machine. Several ports may be wired to one signal, hence the cells.
pub struct SignalWire<'w, T> {
    pub present: &'w Cell<bool>,
    pub value: &'w Cell<Option<T>>,
    pub combine: Option<&'w dyn Fn(T, T) -> T>,
}

impl<T> SignalWire<'_, T> {
    #[inline]
    pub fn emit(self, value: T) {
        self.present.set(true);
        let combined = match (self.value.take(), self.combine) {
            (Some(earlier), Some(combine)) => combine(earlier, value),
            _ => value,
        };
        self.value.set(Some(combined));
    }

    #[inline]
    pub fn satisfies(self, guard: impl Fn(&T) -> bool) -> bool {
        let value = self.value.take();
        let passes = value.as_ref().is_some_and(guard);
        self.value.set(value);
        passes
    }

    #[inline]
    pub fn read(self) -> Option<T>
    where
        T: Clone,
    {
        let value = self.value.take();
        self.value.set(value.clone());
        value
    }
}

/// An event of an enclosing machine.
pub struct EventWire<'w, T> {
    /// The emission whose listeners are being woken.
    pub fired: Option<&'w T>,
    /// Where the inner machine leaves an emission of its own.
    pub outbox: &'w Cell<Option<T>>,
    /// The host, if nobody else listens. The emitter then has no need to stop.
    pub host: Sink<'w, T>,
}

/// What a machine has to know of the place in which it runs.
#[derive(Clone, Copy)]
pub struct Surroundings {
    /// Whether a `when` can keep it from having its turn.
    pub is_gated: bool,
    /// Whether two of its ports may be wired to one channel.
    pub is_aliased: bool,
}

impl Vacant for Surroundings {
    const VACANT: Self = Self { is_gated: false, is_aliased: false };
}

/// A port that its machine only listens to, or a channel that may only be listened to.
pub struct Input<Wire>(pub Option<Wire>);
/// A port that its machine may emit, or a channel that may be emitted.
pub struct Output<Wire>(pub Option<Wire>);
/// An output level. As a channel, it takes only ports that sustain it and never just emit.
pub struct OutputLevel<Wire>(pub Option<Wire>);
/// Stands for the `context` among the ports, so that its name is checked like theirs.
pub struct ContextPort;

macro_rules! copy_for_any_payload {
    ($($wire:ident)*) => {$(
        impl<T> Clone for $wire<'_, T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $wire<'_, T> {}
    )*};
}

copy_for_any_payload!(SignalWire EventWire);

macro_rules! sides {
    ($($side:ident)*) => {$(
        impl<Wire> Vacant for $side<Wire> {
            const VACANT: Self = Self(None);
        }

        impl<Wire: Copy> $side<Wire> {
            /// The wire, if there is one. A constant `false` removes all code that needs it.
            #[inline(always)]
            pub fn wire(&self, is_nested: bool) -> Option<Wire> {
                if is_nested { self.0 } else { None }
            }
        }

        impl<T> $side<SignalWire<'_, T>> {
            #[inline(always)]
            pub fn is_present(&self) -> bool {
                self.0.is_some_and(|wire| wire.present.get())
            }
        }

        impl<'w, T> $side<EventWire<'w, T>> {
            #[inline(always)]
            pub fn fired(&self) -> Option<&'w T> {
                self.0?.fired
            }

            #[inline(always)]
            pub fn is_fired(&self) -> bool {
                self.fired().is_some()
            }
        }
    )*};
}

sides!(Input Output OutputLevel);

impl<T> Input<SignalWire<'_, T>> {
    /// Whether a level with a value is present. One that is not wired keeps its initial value.
    #[inline(always)]
    pub fn is_held(&self) -> bool {
        self.0.is_none_or(|wire| wire.present.get())
    }
}

impl Vacant for ContextPort {
    const VACANT: Self = Self;
}

/// A channel that can be wired to a port of type `Port`.
#[diagnostic::on_unimplemented(
    message = "this channel does not fit the port",
    label = "the channel is `{Self}`, but the port needs `{Port}`",
    note = "both must be signals or both events, with the same payload; \
            a port that its machine may emit cannot be wired to an `input`, \
            and only an `output level` can drive another"
)]
pub trait Connect<Port> {
    fn connect(self) -> Port;
}

macro_rules! connect {
    ($($channel:ident to $port:ident),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<Wire> Connect<$port<Wire>> for $channel<Wire> {
            #[inline(always)]
            fn connect(self) -> $port<Wire> {
                $port(self.0)
            }
        }
    )*};
}

connect!(Input to Input, Output to Input, Output to Output, Output to OutputLevel);
connect!(OutputLevel to Input, OutputLevel to OutputLevel);

#[diagnostic::do_not_recommend]
impl Connect<Self> for ContextPort {
    #[inline(always)]
    fn connect(self) -> Self {
        self
    }
}

/// Where the trails of some machines stand, in a form that can be joined with `|`.
///
/// Points 32 apart share a bit, which costs a needless visit at worst.
pub type Interest = u64;

/// The machine is busy, for a reason that its points do not show.
pub const BUSY: Interest = 1 << 63;
/// The machine has a timer that was started with a zero duration.
pub const OVERDUE: Interest = 1 << 62;

/// The machine has a body that is suspended.
pub const SUSPENDED: Interest = 1 << 61;

#[inline(always)]
pub const fn interest_if(holds: bool, interest: Interest) -> Interest {
    if holds { interest } else { 0 }
}

/// The ports of one machine, as a pool asks about them.
pub trait Wiring: Vacant {
    fn surroundings(&self) -> Surroundings;
    /// How many wired signals are present. Within an instant the count only grows.
    fn present(&self) -> usize;
    /// The points that those signals can move at once.
    fn moved_by_signals(&self) -> Interest;
    /// The points that listen to the event that is fired.
    fn moved_by_event(&self) -> Interest;
    /// The points that the end of the instant can move, unless their machine has emitted a signal.
    fn moved_by_end(&self) -> Interest;
}
