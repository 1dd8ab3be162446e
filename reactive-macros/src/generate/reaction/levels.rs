//! Level ports: what the inputs hold, and what is reported of the outputs.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::parts::{constant_of, for_live_parts};
use super::wiring::{Purpose, lend_wires};
use crate::generate::plan::{Plan, Setting};
use crate::generate::state::control::is_sustaining;
use crate::generate::state::signals::{
    cloned, level_slot, passing_value, payload_span, raise, signal_mask,
};
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{literal, only_if};
use crate::generate::types::{input, output};
use crate::lower::ops::{Point, PointKind};
use crate::program::{Channel, ChannelId, Kind, PartId, VariableId};

pub fn input_levels<'p>(
    plan: &Plan<'p>,
) -> impl Iterator<Item = (ChannelId, &'p Channel)> + use<'p> {
    plan.ports(Kind::Signal).filter(|(_, port)| port.is_input_level())
}

pub fn output_levels<'p>(
    plan: &Plan<'p>,
) -> impl Iterator<Item = (ChannelId, &'p Channel)> + use<'p> {
    plan.ports(Kind::Signal).filter(|(_, port)| port.is_output_level())
}

/// The initial value of a level with a type.
fn rest(plan: &Plan<'_>, level: ChannelId) -> TokenStream {
    let (rest, payload) = (&plan.program.channels[level].rest, plan.payload(level));
    quote!({ let __rest: #payload = #rest; __rest })
}

/// Puts all levels as they are at first.
pub fn reset_levels(plan: &Plan<'_>) -> TokenStream {
    let reset = |&(level, _): &(ChannelId, VariableId)| {
        let (port, slot, rest) =
            (&plan.program.channels[level], level_slot(plan, level), rest(plan, level));
        match port.payload {
            Some(_) if port.is_input() => quote!(#slot = __rt::Kept::new(#rest);),
            _ => quote!(#slot = __rt::Vacant::VACANT;),
        }
    };
    plan.program.levels.iter().map(reset).collect()
}

/// The body of `Body::resting_levels`.
pub fn resting_levels(plan: &Plan<'_>) -> TokenStream {
    let show = |&(level, _): &(ChannelId, VariableId)| {
        let port = &plan.program.channels[level];
        let value = if port.payload.is_some() { rest(plan, level) } else { quote!(false) };
        match port.is_input() {
            true => [quote!(__inputs), input(plan, level, &value)],
            false => [quote!(__outputs), output(plan, level, &value)],
        }
    };
    plan.program.levels.iter().map(show).map(|[sink, port]| quote!(#sink(#port);)).collect()
}

/// Takes in the changes among `__gathered`.
pub fn admit_changes(plan: &Plan<'_>) -> TokenStream {
    let admit = |(level, port): (ChannelId, &Channel)| {
        let (bit, slot) = (plan.layout.points.signal_bits[level], level_slot(plan, level));
        let (given, off) = (literal(bit), literal(bit + 1));
        if port.payload.is_none() {
            return quote!(*#slot = __gathered.has(#given) || *#slot && !__gathered.has(#off););
        }
        let value = passing_value(plan, level);
        quote!(if __gathered.has(#given) { *#slot.contents() = #value.take(); })
    };
    input_levels(plan).map(admit).collect()
}

/// The code that `raise` gives for each input level, to run if that is on.
pub fn for_held_levels(plan: &Plan<'_>, raise: impl Fn(ChannelId) -> TokenStream) -> TokenStream {
    let hold = |(level, port): (ChannelId, &Channel)| {
        let slot = level_slot(plan, level);
        if port.payload.is_some() { raise(level) } else { only_if(&quote!(*#slot), &raise(level)) }
    };
    input_levels(plan).map(hold).collect()
}

pub fn raise_levels(plan: &Plan<'_>) -> TokenStream {
    for_held_levels(plan, |level| raise(plan, level, Setting::Alone))
}

/// The output levels that are wired to the part.
fn wired_levels(plan: &Plan<'_>, part: PartId) -> Vec<ChannelId> {
    let wires = &plan.program.parts[part].wires;
    output_levels(plan).map(|it| it.0).filter(|&it| wires.iter().any(|wire| wire.1 == it)).collect()
}

/// The code that `show` gives for `__value` of each `sustain` of an output level, in source order.
fn show_sustained(
    plan: &Plan<'_>,
    setting: Setting,
    show: impl Fn(ChannelId) -> TokenStream,
) -> TokenStream {
    let of_point = |(id, point): (_, &Point)| match point.kind {
        PointKind::Sustain { signal, value } if plan.program.channels[signal].is_level => {
            let show = show(signal);
            let code = match value {
                Some(slot) => Writer::new(plan, setting).if_there(slot, false, |place| {
                    let value = cloned(plan, signal, &quote!(&*#place));
                    quote!(let __value = #value; #show)
                }),
                None => quote!(let __value = (); #show),
            };
            only_if(&is_sustaining(plan, id), &code)
        }
        PointKind::Part(part) if !wired_levels(plan, part).is_empty() => {
            let wires = lend_wires(plan, part, Purpose::Foresee, Setting::Alone);
            let shows = wired_levels(plan, part).into_iter().map(|level| {
                let (cell, show) = (plan.names.of_channel("__cell", level), show(level));
                quote!(if let __rt::Some(__value) = #cell.take() { #show })
            });
            let shows = TokenStream::from_iter(shows);
            let ask = for_live_parts(
                plan,
                [part],
                false,
                |_, place| quote!(#wires #place.show_levels(&__wires); #shows),
            );
            only_if(&constant_of(&plan.program.parts[part], "HOLDS"), &ask)
        }
        _ => TokenStream::new(),
    };
    plan.points().map(of_point).collect()
}

/// The body of `Part::show_levels`.
pub fn show_levels(plan: &Plan<'_>) -> TokenStream {
    show_sustained(plan, Setting::Nested, |level| {
        let name = &plan.program.channels[level].name;
        quote!(if let __rt::Some(__wire) = __ports.#name.wire(true) { __wire.emit(__value); })
    })
}

/// Leaves just those output levels present that have changed, which are then output as signals are.
pub fn report_levels(plan: &Plan<'_>) -> TokenStream {
    let shown = |level| plan.names.of_channel("__shown", level);
    let (levels, present) =
        (Vec::from_iter(output_levels(plan).map(|it| it.0)), &plan.sets.present);
    let show = show_sustained(plan, Setting::Alone, |level| {
        let shown = shown(level);
        quote!(#shown = __rt::Some(__value);)
    });
    let report = |&level: &ChannelId| {
        let (shown, slot) = (shown(level), level_slot(plan, level));
        let insert = present.insert(plan.layout.points.signal_bits[level]);
        if plan.program.channels[level].payload.is_none() {
            return quote!(if #shown.is_some() != *#slot { *#slot = #shown.is_some(); #insert });
        }
        let (value, rest, payload) =
            (passing_value(plan, level), rest(plan, level), plan.payload(level));
        let report = quote_spanned!(payload_span(plan, level)=> __rt::report::<#payload>);
        quote! {
            #value = #report(#slot.contents(), #shown, || #rest);
            if #value.is_some() { #insert }
        }
    };
    let (names, payloads) =
        (levels.iter().map(|&it| shown(it)), levels.iter().map(|&it| plan.payload(it)));
    let (forget, reports) =
        (present.subtract(&signal_mask(plan, levels.clone())), levels.iter().map(report));
    // These have no turn in which to count again after the machine was frozen.
    let idle =
        plan.points().filter(|(_, it)| plan.layout.points.is_only_reported(plan.program, it));
    let count =
        plan.header.is_item().then(|| plan.sets.still.subtract(&plan.mask(idle.map(|it| it.0))));
    quote! {
        #count
        #(#[allow(unused_mut)] let mut #names = __rt::None::<#payloads>;)*
        #show
        #forget
        #(#reports)*
    }
}
