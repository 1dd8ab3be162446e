//! The wires that a machine lends to those inside it, and those that it is lent.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use crate::generate::plan::{Plan, Setting};
use crate::generate::state::control::is_gated;
use crate::generate::state::signals::{combiner, is_present, value_of, wire};
use crate::generate::tokens::{any_of, distinct, respanned};
use crate::generate::types::output;
use crate::layout::Listeners;
use crate::program::{Channel, ChannelId, Direction, Kind, PartId};
use crate::syntax::tokens::{generated_at, plain_name};

/// What an inner machine is lent its wires for.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// To run code, which may emit.
    Run,
    Look,
    /// To tell what it would sustain. The wires have none of the machine's values.
    Foresee,
    /// To hear an event, whose value `__fired` points to.
    Hear(ChannelId),
}

pub fn side(channel: &Channel) -> Ident {
    match channel.direction {
        Direction::Input => format_ident!("Input"),
        _ if channel.is_level => format_ident!("OutputLevel"),
        _ => format_ident!("Output"),
    }
}

/// Whether the signal at one of `ports` is present. A level with a value is if it is not wired.
pub fn is_wired_present(plan: &Plan<'_>, port: ChannelId, ports: &TokenStream) -> TokenStream {
    let channel @ Channel { name, .. } = &plan.program.channels[port];
    if channel.is_valued_input_level() {
        quote!(#ports.#name.is_held())
    } else {
        quote!(#ports.#name.is_present())
    }
}

/// The signal ports that can move a trail at once.
pub fn awaited_ports(plan: &Plan<'_>) -> Vec<ChannelId> {
    let is_awaited = |&port: &ChannelId| {
        let Listeners { waiting, gated, parts, .. } = plan.listeners(port);
        !(waiting.is_empty() && gated.is_empty() && parts.is_empty())
    };
    plan.ports(Kind::Signal).map(|(port, _)| port).filter(is_awaited).collect()
}

/// Takes note of the wired signals that have become present.
pub fn hear_signals(plan: &Plan<'_>, setting: Setting) -> TokenStream {
    let hear =
        (!awaited_ports(plan).is_empty()).then(|| quote!(__ports.__tell(__control, __marks);));
    setting.if_nested(hear.unwrap_or_default())
}

/// The distinct channels that are wired to a part.
pub fn wired<'p>(plan: &Plan<'p>, part: PartId) -> Vec<(ChannelId, &'p Channel)> {
    let channels = BTreeSet::from_iter(plan.program.parts[part].wires.iter().map(|wire| wire.1));
    channels.into_iter().map(|id| (id, &plan.program.channels[id])).collect()
}

/// Whether a `when` can keep the part from having its turn.
pub fn is_part_gated(plan: &Plan<'_>, part: PartId) -> TokenStream {
    if plan.point(plan.part_point(part)).gates.is_empty() { is_gated(plan) } else { quote!(true) }
}

/// A constant expression for whether a trail in this machine or a part can wait for the event.
pub fn is_listened_to(plan: &Plan<'_>, event: ChannelId) -> TokenStream {
    let Listeners { waiting, parts, .. } = plan.listeners(event);
    let tests = parts.iter().map(|&part| &plan.program.parts[part]).flat_map(|part| {
        let (machine, ports) = (&part.machine, part.wires.iter().filter(|wire| wire.1 == event));
        ports
            .map(|wire| plain_name(&wire.0))
            .map(move |port| quote!(__rt::listens::<#machine>(#port)))
    });
    if waiting.is_empty() { any_of(distinct(tests)) } else { quote!(true) }
}

/// Statements that bind `__wires` to the ports of a part.
pub fn lend_wires(plan: &Plan<'_>, id: PartId, purpose: Purpose, setting: Setting) -> TokenStream {
    let (part, channels) = (&plan.program.parts[id], wired(plan, id));
    let wires = channels.iter().map(|&(id, channel)| match channel.kind {
        Kind::Signal => signal_wire(plan, id, purpose, setting),
        Kind::Event => event_wire(plan, id, purpose, setting),
    });
    let fields = part.wires.iter().map(|(port, channel)| {
        let (side, wire) =
            (side(&plan.program.channels[*channel]), plan.names.of_channel("__wire", *channel));
        let channel = respanned(quote!(__rt::#side(__rt::Some(#wire))), port.span());
        quote_spanned!(generated_at(port.span())=> #port: __rt::Connect::connect(#channel))
    });
    let context = part.context.iter().map(|(port, _)| {
        quote_spanned!(generated_at(port.span())=> #port: __rt::Connect::connect(__rt::ContextPort))
    });
    let outer = |field| {
        if setting == Setting::Alone {
            quote!(false)
        } else {
            quote!(__ports.__surroundings.#field)
        }
    };
    let has_gates = !plan.point(plan.part_point(id)).gates.is_empty();
    let is_gated = if has_gates { quote!(true) } else { outer(quote!(is_gated)) };
    let is_aliased =
        if channels.len() < part.wires.len() { quote!(true) } else { outer(quote!(is_aliased)) };
    let surroundings =
        quote!(__surroundings: __rt::Surroundings { is_gated: #is_gated, is_aliased: #is_aliased });
    let rest = if part.partial {
        quote!(..__rt::Vacant::VACANT)
    } else {
        quote!(__marker: __rt::PhantomData)
    };
    let (machine, span) = (&part.machine, generated_at(part.wiring_span));
    let ports = quote_spanned!(span=> __rt::Ports::<'_, #machine> { #(#fields,)* #(#context,)* #surroundings, #rest });
    quote!(#(#wires)* let __wires = #ports;)
}

fn signal_wire(
    plan: &Plan<'_>,
    signal: ChannelId,
    purpose: Purpose,
    setting: Setting,
) -> TokenStream {
    let [name, present, value, combine] =
        ["__wire", "__present", "__cell", "__combine"].map(|it| plan.names.of_channel(it, signal));
    let (channel, place, payload) =
        (&plan.program.channels[signal], value_of(plan, signal), plan.payload(signal));
    let is_present =
        if channel.is_valued_input_level() { quote!(true) } else { is_present(plan, signal) };
    let cell = if channel.payload.is_some() && !matches!(purpose, Purpose::Foresee) {
        quote!(&*__rt::Cell::from_mut(&mut #place))
    } else {
        quote!(&__rt::Cell::new(__rt::None::<#payload>))
    };
    let combiner = combiner(plan, signal).filter(|_| matches!(purpose, Purpose::Run));
    let lent = if combiner.is_some() { quote!(__rt::Some(&#combine)) } else { quote!(__rt::None) };
    let combiner = combiner.map(|combiner| quote!(let #combine = #combiner;));
    let outer =
        wire(plan, signal, setting).map(|outer| quote!(let #name = #outer.unwrap_or(#name);));
    quote! {
        let #present = __rt::Cell::new(#is_present);
        let #value = #cell;
        #combiner
        let #name = __rt::SignalWire { present: &#present, value: #value, combine: #lent };
        #outer
    }
}

fn event_wire(
    plan: &Plan<'_>,
    event: ChannelId,
    purpose: Purpose,
    setting: Setting,
) -> TokenStream {
    let [name, outbox, sink] =
        ["__wire", "__outbox", "__sink"].map(|it| plan.names.of_channel(it, event));
    let (payload, is_output) = (plan.payload(event), plan.program.channels[event].is_output());
    let (mut fired, mut host, mut adapt) = (quote!(__rt::None), quote!(__rt::None), None);
    match purpose {
        Purpose::Hear(heard) if heard == event => fired = quote!(__rt::Some(__fired)),
        Purpose::Run if is_output && plan.listeners(event).waiting.is_empty() => {
            let (output, is_heard) =
                (output(plan, event, &quote!(__value)), is_listened_to(plan, event));
            let outer = wire(plan, event, setting).unwrap_or_else(|| quote!(__rt::None));
            adapt = Some(quote!(let #sink = __rt::port_sink(__sink, |__value: #payload| #output);));
            host = quote!(__rt::host(const { !#is_heard }, #outer, &#sink));
        }
        _ => {}
    }
    quote! {
        #adapt
        let #outbox = __rt::Cell::new(__rt::None::<#payload>);
        let #name = __rt::EventWire { fired: #fired, outbox: &#outbox, host: #host };
    }
}
