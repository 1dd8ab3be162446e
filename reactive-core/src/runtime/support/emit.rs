//! Handing an event out of a machine.

use crate::runtime::{EventWire, Sink, Step};

/// Gives an output to the sink, or else gives the step with which the machine has to stop.
#[inline(always)]
pub fn output<O, R>(value: O, sink: Sink<'_, O>) -> Option<Step<O, R>> {
    let Some(sink) = sink else { return Some(Step::Output(value)) };
    sink(value);
    None
}

/// The same for a port of a machine that may be inside another. There it may be unconnected.
#[inline(always)]
pub fn send<T, O, R>(
    value: T,
    is_nested: bool,
    wire: Option<EventWire<'_, T>>,
    sink: Sink<'_, O>,
    variant: impl FnOnce(T) -> O,
) -> Option<Step<O, R>> {
    match wire {
        _ if !is_nested => return output(variant(value), sink),
        None => {}
        Some(EventWire { host: Some(host), .. }) => host(value),
        Some(EventWire { outbox, .. }) => {
            outbox.set(Some(value));
            return Some(Step::Emitted);
        }
    }
    None
}

/// The sink, as one for the payload of one output.
#[inline(always)]
pub fn port_sink<T, O>(sink: Sink<'_, O>, variant: impl Fn(T) -> O) -> Option<impl Fn(T)> {
    let sink = sink?;
    Some(
        #[inline(always)]
        move |value| sink(variant(value)),
    )
}

/// The `host` of a wire, which is that of the `outer` wire or the machine's `own`.
#[inline(always)]
pub fn host<'w, T>(
    is_unheard: bool,
    outer: Option<EventWire<'w, T>>,
    own: &'w Option<impl Fn(T)>,
) -> Sink<'w, T> {
    match (outer, own) {
        _ if !is_unheard => None,
        (Some(wire), _) => wire.host,
        (None, Some(own)) => Some(own),
        (None, None) => None,
    }
}

/// Method lookup on `&Payload<T>` tries [`IsCopy`] before [`IsNotCopy`].
pub struct Payload<'p, T>(pub &'p T);

pub trait IsCopy<T> {
    fn copied(&self) -> Option<T>;
}

impl<T: Copy> IsCopy<T> for Payload<'_, T> {
    #[inline(always)]
    fn copied(&self) -> Option<T> {
        Some(*self.0)
    }
}

pub trait IsNotCopy<T> {
    #[inline(always)]
    fn copied(&self) -> Option<T> {
        None
    }
}

impl<T> IsNotCopy<T> for &Payload<'_, T> {}

/// Gives a guard the type of its parameter, and keeps it from changing what it names.
#[inline(always)]
pub fn guard<T, F: Fn(&T) -> bool>(guard: F) -> F {
    guard
}
