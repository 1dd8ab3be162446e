//! The start and the end of an instant: input signals, due trails, absence and output signals.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::parts::{
    all_parts, constant_of, follow_sweep, for_live_parts, for_resting_parts, open_parts, parts_in,
    scratch_of,
};
use super::wiring::{Purpose, is_part_gated, lend_wires};
use crate::generate::plan::{Plan, Setting};
use crate::generate::sets::Sets;
use crate::generate::state::control::{is_active, is_open, shift_trail};
use crate::generate::state::marks::counts_rounds;
use crate::generate::state::signals::{
    forget_all_signals, holds, is_present, marks_when_alone, raise, read_signal, signal_mask,
    store_signal, value_of,
};
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{any_of, literal, only_if};
use crate::generate::types::{input, output};
use crate::layout::Listeners;
use crate::lower::ops::{Extent, Point, PointId, PointKind};
use crate::program::{Channel, ChannelId, Condition, Kind, PartId};

fn input_signals(plan: &Plan<'_>) -> Vec<ChannelId> {
    plan.channels(Kind::Signal).filter(|(_, it)| it.is_input()).map(|(id, _)| id).collect()
}

/// The type of `Body::Gathered`: the words of the present signals that have an input in them.
pub fn gathered_type(plan: &Plan<'_>) -> TokenStream {
    let last = input_signals(plan).pop().map(|signal| plan.layout.points.signal_bits[signal]);
    last.map_or_else(|| quote!(()), |last| plan.sets.present.type_up_to(last))
}

/// The body of `Body::gather`.
pub fn gather(plan: &Plan<'_>) -> TokenStream {
    let arms = input_signals(plan).into_iter().map(|signal| {
        let (pattern, store) = (input(plan, signal, &quote!(__value)), store_signal(plan, signal));
        let bit = literal(plan.layout.points.signal_bits[signal]);
        quote!(#pattern => { #store __gathered.insert(#bit); })
    });
    quote!(#[allow(unreachable_patterns)] match __input { #(#arms)* _ => {} })
}

/// Raises the signals that have been gathered for `__entry`.
pub fn admit_signals(plan: &Plan<'_>) -> TokenStream {
    let (signals, present) = (input_signals(plan), &plan.sets.present);
    let raises = signals.iter().filter(|&&signal| marks_when_alone(plan, signal)).map(|&signal| {
        let bit = literal(plan.layout.points.signal_bits[signal]);
        only_if(&quote!(__gathered.has(#bit)), &raise(plan, signal, Setting::Alone))
    });
    let words = signal_mask(plan, signals.iter().copied());
    let adds = words.words().map(|(word, _)| quote!(#present.add(#word, __gathered.word(#word));));
    only_if(&quote!(let __rt::Some(__gathered) = __entry.gathered()), &raises.chain(adds).collect())
}

/// The points that resume in the next instant, whatever it brings. The start is not among them.
pub fn due_points(plan: &Plan<'_>) -> Vec<PointId> {
    plan.points().skip(1).filter(|(_, point)| point.is_due()).map(|(id, _)| id).collect()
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
pub fn begin(plan: &Plan<'_>) -> TokenStream {
    let Sets { live, ready, held, .. } = &plan.sets;
    let due = ready.add_from(live, &plan.mask(due_points(plan)));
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
    any_of([plan.sets.live.any(&plan.mask(points)), is_busy_within(plan)])
}

/// The body of `Body::next_output`.
pub fn next_output(plan: &Plan<'_>) -> TokenStream {
    let outputs = plan.channels(Kind::Signal).filter(|(_, signal)| signal.is_output());
    let deliver = outputs.map(|(id, _)| {
        let (is_present, place) = (is_present(plan, id), value_of(plan, id));
        let forget = plan.sets.present.remove(plan.layout.points.signal_bits[id]);
        let output = output(plan, id, &quote!(__rt::present(#place.take())));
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

/// The body of `Body::end_instant`, and the start of that of `Part::end_nested`.
pub fn end_instant(plan: &Plan<'_>, setting: Setting) -> TokenStream {
    let is_read = |&(port, _): &(ChannelId, &Channel)| {
        let Listeners { at_end, gated, .. } = plan.listeners(port);
        setting == Setting::Nested && !(at_end.is_empty() && gated.is_empty())
    };
    let hear = plan.ports(Kind::Signal).filter(is_read).map(|(port, Channel { name, .. })| {
        let insert = plan.sets.present.insert(plan.layout.points.signal_bits[port]);
        quote!(if __ports.#name.is_present() { #insert })
    });
    let parts = all_parts(plan).into_iter().map(|part| {
        let (wires, scratch) =
            (lend_wires(plan, part, Purpose::Look, setting), scratch_of(plan, part));
        let end = |_, place| quote!(#wires #place.end_instant(&mut #scratch, &__wires, __now););
        only_if(&is_open(plan, plan.part_point(part)), &for_live_parts(plan, [part], true, end))
    });
    let (absence, forget) = (decide_absence(plan, setting), plan.sets.done.clear());
    let refund = counts_rounds(plan).then(|| quote!(__marks.rounds = __rt::Vacant::VACANT;));
    quote!(#(#hear)* #(#parts)* #absence #forget #refund)
}

/// If the end of an instant can move a trail from the point, the signals of which one has to be
/// present for that. There are none if it can move in silence.
pub fn needed_to_decide(point: &Point) -> Option<Vec<ChannelId>> {
    match &point.kind {
        PointKind::Final { signal, .. } => Some(vec![*signal]),
        PointKind::Present { .. } => Some(Vec::new()),
        PointKind::Await { condition, late: Some(_) } | PointKind::Preempt { condition, .. } => {
            Some(if condition.holds_in_silence() { Vec::new() } else { condition.signals() })
        }
        _ => None,
    }
}

/// Moves on the trails whose conditions the end of the instant decides.
///
/// Those that need a signal are grouped under it, so that they cost nothing while it is absent.
fn decide_absence(plan: &Plan<'_>, setting: Setting) -> TokenStream {
    let Sets { live, present, .. } = &plan.sets;
    let (mut groups, mut restless) = (BTreeMap::<Vec<ChannelId>, TokenStream>::new(), Vec::new());
    for (id, point) in plan.points() {
        let Some(needed) = needed_to_decide(point) else { continue };
        let decision = only_if(&is_active(plan, id), &decision(plan, id, setting));
        if needed.is_empty() {
            restless.push((id, decision));
        } else {
            groups.entry(needed).or_default().extend(decision);
        }
    }
    let restless = restless.chunks(16).map(|chunk| {
        let decisions = chunk.iter().map(|it| it.1.clone()).collect();
        only_if(&live.any(&plan.mask(chunk.iter().map(|it| it.0))), &decisions)
    });
    // One test rules out all of them.
    let needed = signal_mask(plan, groups.keys().flatten().copied());
    let any = if needed.len() == 1 { present.any(&needed) } else { quote!(!#present.is_empty()) };
    let groups = groups
        .into_iter()
        .map(|(signals, code)| only_if(&present.any(&signal_mask(plan, signals)), &code));
    restless.chain([only_if(&any, &groups.collect())]).collect()
}

/// What the end of the instant does to a trail that stands at `point`.
fn decision(plan: &Plan<'_>, point: PointId, setting: Setting) -> TokenStream {
    let kind = &plan.point(point).kind;
    let [then, otherwise] = kind.late().map(|late| late.map(|late| shift_trail(plan, point, late)));
    let condition = match kind {
        PointKind::Final { signal, .. } => &Condition::Signal(*signal),
        other => other.condition().expect("only a signal or a condition is decided"),
    };
    let value = read_signal(plan, condition.signals()[0], setting);
    let deliver = Writer::new(plan, setting).deliver(kind.slot(), &value);
    let suspend = if let PointKind::Preempt { body, .. } = kind {
        Some(suspend_body(plan, body))
    } else {
        None
    };
    let (holds, otherwise) = (holds(plan, condition), otherwise.map(|it| quote!(else { #it })));
    let seldom = suspend.is_some().then(|| quote!(__rt::core::hint::cold_path();));
    quote!(if #holds { #seldom #deliver #suspend #then } #otherwise)
}

/// Silences a preempted body. The deadlines of its inner machines count from zero after this.
fn suspend_body(plan: &Plan<'_>, body: &Extent) -> TokenStream {
    let range = plan.layout.points.range(body);
    let stop = |_, place| quote!(#place.shift(__rt::Nanos::wrapping_neg(__now)););
    let clocks = for_live_parts(plan, parts_in(plan, range.clone()), true, stop);
    let trails = plan.sets.live.clear_range(range);
    quote!(#clocks #trails)
}
