//! The wires between a machine and the one that runs it. They are lent for one call at a time, so
//! no machine holds a pointer to another.

use core::cell::Cell;

use super::Vacant;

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
}

/// A port that its machine only listens to, or a channel that may only be listened to.
pub struct Input<Wire>(pub Option<Wire>);
/// A port that its machine may emit, or a channel that may be emitted.
pub struct Output<Wire>(pub Option<Wire>);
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

sides!(Input Output);

impl Vacant for ContextPort {
    const VACANT: Self = Self;
}

/// A channel that can be wired to a port of type `Port`.
#[diagnostic::on_unimplemented(
    message = "this channel does not fit the port",
    label = "the channel is `{Self}`, but the port needs `{Port}`",
    note = "both must be signals or both events, with the same payload; \
            a port that its machine may emit cannot be wired to an `input`"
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

connect!(Input to Input, Output to Input, Output to Output);

#[diagnostic::do_not_recommend]
impl Connect<Self> for ContextPort {
    #[inline(always)]
    fn connect(self) -> Self {
        self
    }
}

/// A set of ports. Ports 64 apart share a bit, which costs a needless visit at worst.
pub type PortSet = u64;

/// The set of the port of this number alone, or the empty one.
#[inline(always)]
pub fn port_if(is_member: bool, port: u32) -> PortSet {
    PortSet::from(is_member) << (port % PortSet::BITS)
}

/// The ports of one machine.
pub trait Wiring: Vacant {
    /// Whether no two signals share a bit.
    const EXACT: bool;

    /// The wired signals that are present.
    fn present(&self) -> PortSet;
    /// The wired events whose listeners are being woken.
    fn fired(&self) -> PortSet;
}
