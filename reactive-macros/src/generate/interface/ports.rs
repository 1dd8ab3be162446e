//! An item machine's ports, as the machine that runs it sees them.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::signature::inlined;
use crate::generate::plan::{Plan, Setting};
use crate::generate::reaction::ending::needed_to_decide;
use crate::generate::reaction::parts::constant_of;
use crate::generate::reaction::wiring::{awaited_ports, is_wired_present, side};
use crate::generate::state::signals::{is_present, raise};
use crate::generate::tokens::only_if;
use crate::layout::Listeners;
use crate::lower::ops::{PointId, PointKind};
use crate::program::{Channel, ChannelId, Kind, Part};

/// The points as an `Interest`.
pub fn interest_in(plan: &Plan<'_>, points: impl IntoIterator<Item = PointId>) -> TokenStream {
    let bits = points.into_iter().fold(0_u64, |bits, point| bits | 1 << (plan.number(point) % 32));
    quote!(#bits)
}

pub fn ports_at(plan: &Plan<'_>, lifetime: &TokenStream) -> TokenStream {
    let mut generics = plan.header.generics.clone();
    generics.params.insert(0, syn::parse_quote!(#lifetime));
    let arguments = generics.split_for_impl().1;
    quote!(__Ports #arguments)
}

/// The struct with a field for each port, so that rustc checks the wiring of a `run`.
pub fn ports_type(plan: &Plan<'_>) -> TokenStream {
    let mut generics = plan.header.generics.clone();
    generics.params.insert(0, syn::parse_quote!('__w));
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let ports = plan.program.channels.iter().filter(|(_, channel)| channel.is_port());
    let field = |(id, port): (ChannelId, &Channel)| {
        let (side, payload) = (side(port), plan.payload(id));
        let wire = if port.kind == Kind::Signal { quote!(SignalWire) } else { quote!(EventWire) };
        (port.name.clone(), quote!(__rt::#side<__rt::#wire<'__w, #payload>>))
    };
    let is_free = |name: &Ident| ports.clone().all(|(_, port)| port.name != *name);
    let context = plan.header.context.iter().filter(|it| is_free(&it.name));
    let context = context.map(|context| (context.name.clone(), quote!(__rt::ContextPort)));
    let (names, types): (Vec<_>, Vec<_>) = ports.clone().map(field).chain(context).unzip();
    let tell = awaited_ports(plan).into_iter().map(|port| {
        let (is_wired, is_known) =
            (is_wired_present(plan, port, &quote!(self)), is_present(plan, port));
        only_if(&quote!(#is_wired && !#is_known), &raise(plan, port, Setting::Nested))
    });
    let (visibility, own) = (&plan.header.visibility, plan.header.generics.split_for_impl().1);
    let (wiring, inlined) = (wiring_impl(plan), inlined(plan));
    quote! {
        #[allow(dead_code, non_snake_case, private_interfaces, clippy::pub_underscore_fields)]
        #visibility struct __Ports #parameters #bounds {
            #(pub #names: #types,)*
            pub __surroundings: __rt::Surroundings,
            pub __marker: __rt::PhantomData<&'__w __Body #own>,
        }

        impl #parameters __rt::Vacant for __Ports #arguments #bounds {
            const VACANT: Self = Self {
                #(#names: __rt::Vacant::VACANT,)*
                __surroundings: __rt::Vacant::VACANT,
                __marker: __rt::PhantomData,
            };
        }

        #[allow(unused_mut)]
        impl #parameters __rt::Wiring for __Ports #arguments #bounds { #wiring }

        #[allow(dead_code)]
        impl #parameters __Ports #arguments #bounds {
            #inlined
            fn __tell(&self, __control: &__Control, __marks: &mut __Marks) { #(#tell)* }
        }
    }
}

/// The points that wait for the channel, are behind a `when` of it, or have a part wired to it.
pub fn moved_by(plan: &Plan<'_>, channel: ChannelId) -> Vec<PointId> {
    let Listeners { waiting, gated, parts, .. } = plan.listeners(channel);
    waiting
        .iter()
        .chain(gated)
        .copied()
        .chain(parts.iter().map(|&it| plan.part_point(it)))
        .collect()
}

/// A constant expression for whether the end of an instant can change anything in the part.
pub fn part_ends(part: &Part) -> TokenStream {
    if part.is_pool { quote!(true) } else { constant_of(part, "ENDS") }
}

fn wiring_impl(plan: &Plan<'_>) -> TokenStream {
    let interest = |kind: Kind, points: &dyn Fn(ChannelId) -> Vec<PointId>| {
        let ports = plan.ports(kind).map(|(port, channel)| (port, &channel.name, points(port)));
        let terms = ports.filter(|it| !it.2.is_empty()).map(|(port, name, points)| {
            let test = match kind {
                Kind::Signal => is_wired_present(plan, port, &quote!(self)),
                Kind::Event => quote!(self.#name.is_fired()),
            };
            let points = interest_in(plan, points);
            quote!(__points |= __rt::interest_if(#test, #points);)
        });
        terms.collect::<TokenStream>()
    };
    let [by_signals, by_event] =
        [Kind::Signal, Kind::Event].map(|kind| interest(kind, &|it| moved_by(plan, it)));
    let needed = |point: PointId| match &plan.point(point).kind {
        PointKind::Suspend { condition, .. } => Some(condition.needed_signals()),
        PointKind::Sustain { .. } => (!plan.point(point).gates.is_empty()).then(Vec::new),
        _ => needed_to_decide(plan.point(point)),
    };
    let by_end = interest(Kind::Signal, &|port| {
        plan.listeners(port).at_end.iter().copied().filter(|&it| needed(it).is_some()).collect()
    });
    let in_silence =
        plan.points().map(|it| it.0).filter(|&it| needed(it).is_some_and(|it| it.is_empty()));
    let in_silence = interest_in(plan, in_silence);
    let parts = plan.program.parts.iter().map(|(id, part)| {
        let (ends, point) = (part_ends(part), interest_in(plan, [plan.part_point(id)]));
        quote!(__points |= __rt::interest_if(#ends, #point);)
    });
    let suspended = plan.sets.parked.exists.then(|| quote!(| __rt::SUSPENDED));
    let awaited =
        awaited_ports(plan).into_iter().map(|port| is_wired_present(plan, port, &quote!(self)));
    quote! {
        #[inline(always)]
        fn surroundings(&self) -> __rt::Surroundings { self.__surroundings }

        #[inline(always)]
        fn present(&self) -> __rt::usize {
            let mut __count = 0;
            #(if #awaited { __count += 1; })*
            __count
        }

        #[inline(always)]
        fn moved_by_signals(&self) -> __rt::Interest { let mut __points = 0; #by_signals __points }

        #[inline(always)]
        fn moved_by_event(&self) -> __rt::Interest { let mut __points = 0; #by_event __points }

        #[inline(always)]
        fn moved_by_end(&self) -> __rt::Interest { let mut __points = #in_silence #suspended; #by_end #(#parts)* __points }
    }
}
