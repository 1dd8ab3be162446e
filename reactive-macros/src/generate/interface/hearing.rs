//! The items of `Part` by which a machine inside another hears events.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::body::opaque_struct;
use crate::generate::plan::{Plan, Setting};
use crate::generate::reaction::events::wake;
use crate::generate::reaction::parts::constant_of;
use crate::generate::reaction::wiring::hear_signals;
use crate::generate::state::marks::Level;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{literal, only_if};
use crate::layout::Listeners;
use crate::lower::ops::Point;
use crate::program::{Channel, ChannelId, Kind};

/// A machine that listens to more events than this has all its listeners woken at once in a pool.
const MOST_HELD_EVENTS: usize = 16;

/// An event port that something can wait for.
pub struct Listened<'p> {
    event: ChannelId,
    name: &'p Ident,
    /// Whether its listeners are given a value.
    is_read: bool,
    number: Literal,
    /// Whether a pool may put off waking its listeners.
    pub can_wait: bool,
}

/// A test may read what the listeners before it change, so it cannot wait for its machine's turn.
pub fn has_test(point: &Point) -> bool {
    point.guard.as_ref().is_some_and(|guard| guard.has_test)
}

pub fn listened<'p>(plan: &Plan<'p>) -> Vec<Listened<'p>> {
    let has_listeners = |it: &Listeners| !(it.waiting.is_empty() && it.parts.is_empty());
    let ports =
        Vec::from_iter(plan.ports(Kind::Event).filter(|it| has_listeners(plan.listeners(it.0))));
    let describe = |(number, &(event, channel)): (usize, &(ChannelId, &'p Channel))| {
        let Listeners { waiting, parts, .. } = plan.listeners(event);
        let points = || waiting.iter().map(|&point| plan.point(point));
        let is_bound = points().any(|point| point.kind.slot().is_some() || point.guard.is_some());
        let is_read = channel.payload.is_some() && (is_bound || !parts.is_empty());
        let can_wait = ports.len() <= MOST_HELD_EVENTS && !points().any(has_test);
        Listened { event, name: &channel.name, is_read, number: literal(number), can_wait }
    };
    ports.iter().enumerate().map(describe).collect()
}

/// The fields of `Part::Held`.
pub fn held_fields(plan: &Plan<'_>) -> Vec<(Ident, TokenStream)> {
    let held = listened(plan).into_iter().filter(|it| it.is_read && it.can_wait);
    let field = |Listened { event, .. }| {
        let payload = plan.payload(event);
        (plan.names.of_channel("of", event), quote!(__rt::Option<#payload>))
    };
    held.map(field).collect()
}

pub fn held_struct(plan: &Plan<'_>) -> Option<TokenStream> {
    Some(held_fields(plan))
        .filter(|it| !it.is_empty())
        .map(|it| opaque_struct(plan, &quote!(__Held), &it))
}

/// The body of `Part::hold`.
pub fn hold(plan: &Plan<'_>) -> TokenStream {
    let holds = listened(plan).into_iter().filter(|it| it.can_wait).map(|Listened { event, name, is_read, number, .. }| {
        let field = plan.names.of_channel("of", event);
        let held = match is_read {
            true => quote!({
                use __rt::{IsCopy as _, IsNotCopy as _};
                __Held { #field: __rt::Some((&__rt::Payload(__value)).copied()?), ..__rt::Vacant::VACANT }
            }),
            false => quote!(__rt::Vacant::VACANT),
        };
        let tests = plan.listeners(event).parts.iter().map(|&it| constant_of(&plan.program.parts[it], "TESTS"));
        quote! {
            if let __rt::Some(__value) = __ports.#name.fired() {
                #(if #tests { return __rt::None; })*
                return __rt::Some((#number, #held));
            }
        }
    });
    quote!(#(#holds)* __rt::None)
}

/// The body of `Part::only_fired`.
pub fn only_fired(plan: &Plan<'_>) -> TokenStream {
    let (names, numbers): (Vec<_>, Vec<_>) =
        listened(plan).into_iter().map(|it| (it.name, it.number)).unzip();
    quote! {
        #(if __ports.#names.is_fired() && !__ports.__surroundings.is_aliased { return #numbers; })*
        __rt::ANY_EVENT
    }
}

/// The body of `Part::wake`.
pub fn wake_heard(plan: &Plan<'_>) -> TokenStream {
    let wakes =
        listened(plan).into_iter().map(|Listened { event, name, is_read, number, can_wait }| {
            let reference = if is_read { quote!(__value) } else { quote!(&()) };
            let wake = wake(&mut Writer::new(plan, Setting::Nested), event, &reference, Level::Any);
            let field = plan.names.of_channel("of", event);
            let held = if can_wait { quote!(__held.#field.as_ref()) } else { quote!(__rt::None) };
            let test = match is_read {
                false => quote!(__heard.is(#number, __ports.#name.is_fired())),
                true => quote! {
                    let __rt::Some(__value) = match __heard {
                        __rt::Heard::Fired(__rt::ANY_EVENT | #number) => __ports.#name.fired(),
                        __rt::Heard::Held(#number, __held) => #held,
                        _ => __rt::None,
                    }
                },
            };
            only_if(&test, &wake)
        });
    // Whether a listener hears depends on the signal of its `when`.
    let is_gated = plan.points().any(|(_, point)| !point.gates.is_empty());
    is_gated.then(|| hear_signals(plan, Setting::Nested)).into_iter().chain(wakes).collect()
}
