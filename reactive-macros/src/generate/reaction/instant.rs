//! The start of an instant, with its input signals and due trails, and its output signals.

use proc_macro2::TokenStream;
use quote::quote;

use super::holding::{foresee, holds_signals};
use super::levels::{admit_changes, raise_levels, reset_levels};
use super::parts::{
    all_parts, constant_of, follow_sweep, for_resting_parts, open_parts, scratch_of,
};
use super::wiring::is_part_gated;
use crate::generate::plan::{Plan, Setting};
use crate::generate::sets::Sets;
use crate::generate::state::signals::{
    forget_all_signals, is_present, level_slot, marks_when_alone, passing_value, raise,
    signal_mask, store_signal,
};
use crate::generate::tokens::{any_of, literal, only_if};
use crate::generate::types::{input, output};
use crate::lower::ops::{Point, PointId};
use crate::program::{Channel, ChannelId, Condition, Kind, PartId};

fn input_signals(plan: &Plan<'_>) -> Vec<ChannelId> {
    plan.channels(Kind::Signal).filter(|(_, it)| it.is_input()).map(|(id, _)| id).collect()
}

/// The type of `Body::Gathered`: the words of the present signals that have an input in them.
pub fn gathered_type(plan: &Plan<'_>) -> TokenStream {
    let last = input_signals(plan).pop().map(|signal| {
        plan.layout.points.signal_bits[signal]
            + usize::from(plan.program.channels[signal].is_switch())
    });
    last.map_or_else(|| quote!(()), |last| plan.sets.present.type_up_to(last))
}

/// The body of `Body::gather`.
pub fn gather(plan: &Plan<'_>) -> TokenStream {
    let arms = input_signals(plan).into_iter().map(|signal| {
        let (pattern, store) = (input(plan, signal, &quote!(__value)), store_signal(plan, signal));
        let bit = plan.layout.points.signal_bits[signal];
        let (given, off) = (literal(bit), literal(bit + 1));
        match plan.program.channels[signal].is_switch() {
            true => quote!(#pattern => { __gathered.set(#given, __value); __gathered.set(#off, !__value); }),
            false => quote!(#pattern => { #store __gathered.insert(#given); }),
        }
    });
    quote!(#[allow(unreachable_patterns)] match __input { #(#arms)* _ => {} })
}

/// Raises the signals that have been gathered for `__entry`, and the levels that are held.
pub fn admit_signals(plan: &Plan<'_>) -> TokenStream {
    let (mut signals, present) = (input_signals(plan), &plan.sets.present);
    signals.retain(|&signal| !plan.program.channels[signal].is_level);
    let raises = signals.iter().filter(|&&signal| marks_when_alone(plan, signal)).map(|&signal| {
        let bit = literal(plan.layout.points.signal_bits[signal]);
        only_if(&quote!(__gathered.has(#bit)), &raise(plan, signal, Setting::Alone))
    });
    let words = signal_mask(plan, signals.iter().copied());
    let adds = words.words().map(|(word, bits)| {
        let only_signals = (!plan.program.levels.is_empty()).then(|| quote!(& #bits));
        quote!(#present.add(#word, __gathered.word(#word) #only_signals);)
    });
    let admit = raises.chain(adds).chain([admit_changes(plan)]).collect();
    [
        only_if(&quote!(let __rt::Entry::Boot(_) = __entry), &reset_levels(plan)),
        only_if(&quote!(let __rt::Some(__gathered) = __entry.gathered()), &admit),
        only_if(&quote!(__entry.begins() || __entry.gathered().is_some()), &raise_levels(plan)),
    ]
    .into_iter()
    .collect()
}

/// The points that have a turn in the next instant, whatever it brings. The start is not among them.
pub fn due_points(plan: &Plan<'_>) -> Vec<PointId> {
    plan.points().skip(1).filter(|(_, point)| point.begins_marked()).map(|(id, _)| id).collect()
}

/// The points that an instant without signals would move, again without the start.
pub fn restless_points(plan: &Plan<'_>) -> Vec<PointId> {
    let holds = |it: &Point| {
        it.gates.is_empty() && it.kind.condition().is_some_and(Condition::holds_in_silence)
    };
    let restless = plan.points().skip(1).filter(|(_, point)| point.is_due() || holds(point));
    restless.map(|(id, _)| id).collect()
}

/// Whether a part has to see the start of an instant, as a constant expression if it is not gated.
pub fn part_begins(plan: &Plan<'_>, part: PartId, is_gated: &TokenStream) -> TokenStream {
    let part = &plan.program.parts[part];
    let (begins, machine) = (constant_of(part, "BEGINS"), &part.machine);
    quote!((#begins || #is_gated && __rt::ticks::<#machine>()))
}

/// Marks the trails that are due. It is the body of `Part::begin`.
pub fn begin(plan: &Plan<'_>, setting: Setting) -> TokenStream {
    let Sets { live, ready, held, .. } = &plan.sets;
    let is_idle = |point| {
        setting == Setting::Alone
            && plan.layout.points.is_only_reported(plan.program, plan.point(point))
    };
    let due =
        ready.add_from(live, &plan.mask(due_points(plan).into_iter().filter(|&it| !is_idle(it))));
    let held = held.exists.then(|| {
        let words = live.mask(0..plan.layout.points.order.len());
        let words = words.words().map(|(word, _)| word);
        quote!(if __is_gated { #(#ready.add(#words, #held.word(#words));)* })
    });
    let parts = all_parts(plan).into_iter().map(|part| {
        let (scratch, is_gated) = (scratch_of(plan, part), is_part_gated(plan, part));
        let begin = for_resting_parts(plan, [part], true, |_, place| {
            let follow = follow_sweep(plan, part, &place);
            quote!(#place.begin(&mut #scratch, #is_gated); #follow)
        });
        only_if(&part_begins(plan, part, &is_gated), &begin)
    });
    quote!(#due #held #(#parts)*)
}

/// Whether the machine is busy for a reason that its points do not show.
pub fn is_busy_within(plan: &Plan<'_>) -> TokenStream {
    let (held, parts) = (&plan.sets.held, open_parts(plan));
    let own = if held.exists { quote!(!#held.is_empty()) } else { quote!(false) };
    if parts.is_empty() {
        return own;
    }
    let parts =
        for_resting_parts(plan, parts, false, |_, place| quote!(__is_busy |= #place.is_busy();));
    quote!(({ let mut __is_busy = #own; #parts __is_busy }))
}

/// The body of `Body::is_busy`.
pub fn is_busy(plan: &Plan<'_>) -> TokenStream {
    let points = restless_points(plan).into_iter().chain([plan.layout.points.order[0]]);
    let in_silence = any_of([plan.sets.live.any(&plan.mask(points)), is_busy_within(plan)]);
    let Some(holds) = holds_signals(plan) else { return in_silence };
    let foresee = foresee(plan, Setting::Alone);
    quote!(if #holds { let __is_open = true; #foresee } else { #in_silence })
}

/// The body of `Body::next_output`.
pub fn next_output(plan: &Plan<'_>) -> TokenStream {
    let outputs = plan.channels(Kind::Signal).filter(|(_, signal)| signal.is_output());
    let deliver = outputs.map(|(id, Channel { payload, .. })| {
        let (is_present, place, slot) =
            (is_present(plan, id), passing_value(plan, id), level_slot(plan, id));
        let forget = plan.sets.present.remove(plan.layout.points.signal_bits[id]);
        let value =
            if payload.is_some() { quote!(__rt::present(#place.take())) } else { quote!(*#slot) };
        let output = output(plan, id, &value);
        quote! {
            if #is_present {
                let __output = #output;
                let __rt::Some(__sink) = __sink else { #forget return __rt::Some(__output) };
                __sink(__output);
            }
        }
    });
    let forget = forget_all_signals(plan);
    quote!(#(#deliver)* #forget __rt::None)
}
