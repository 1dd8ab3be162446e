//! The end of an instant: absence, suspension and what is reported of levels.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::guards::{signal_passes, with_context};
use super::holding::{Dimmed, dim};
use super::levels::report_levels;
use super::parts::{all_parts, scratch_of};
use super::suspension::decide_suspensions;
use super::timers::shift_parts;
use super::wiring::{Purpose, is_wired_present, lend_wires};
use crate::generate::plan::{Plan, Setting};
use crate::generate::sets::Sets;
use crate::generate::state::control::{end_trails, is_active, shift_trail};
use crate::generate::state::marks::counts_rounds;
use crate::generate::state::signals::{holds, read_signal, signal_mask};
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{all_of, only_if};
use crate::layout::Listeners;
use crate::lower::ops::{Extent, Point, PointId, PointKind};
use crate::program::{Channel, ChannelId, Condition, Kind};

/// Whether the end of an instant can run the user's code, which only `Body::run` is able to.
pub fn ends_in_run(plan: &Plan<'_>) -> bool {
    let is_guarded =
        |it: &Point| matches!(it.kind, PointKind::Preempt { .. }) && it.guard.is_some();
    plan.points().any(|(_, point)| is_guarded(point))
        || plan.program.parts.values().any(|part| part.context.is_some())
}

/// The body of `Body::end_instant`.
pub fn end_outside_run(plan: &Plan<'_>) -> Option<TokenStream> {
    (!ends_in_run(plan)).then(|| end_instant(plan, Setting::Alone))
}

pub fn end_instant(plan: &Plan<'_>, setting: Setting) -> TokenStream {
    let is_read = |&(port, _): &(ChannelId, &Channel)| {
        let Listeners { at_end, gated, .. } = plan.listeners(port);
        setting == Setting::Nested && !(at_end.is_empty() && gated.is_empty())
    };
    let hear = plan.ports(Kind::Signal).filter(is_read).map(|(port, _)| {
        let insert = plan.sets.present.insert(plan.layout.points.signal_bits[port]);
        let is_present = is_wired_present(plan, port, &quote!(__ports));
        quote!(if #is_present { #insert })
    });
    let parts = all_parts(plan).into_iter().map(|part| {
        let (wires, scratch) =
            (lend_wires(plan, part, Purpose::Look, setting), scratch_of(plan, part));
        let end = |place, context| quote!(#wires #place.end_instant(&mut #scratch, &__wires, __now, #context););
        only_if(&is_active(plan, plan.part_point(part)), &with_context(plan, setting, part, end))
    });
    let dim = dim(plan, setting, 0..plan.layout.points.order.len(), Dimmed::Gated);
    let suspensions = decide_suspensions(plan, setting);
    let report = (setting == Setting::Alone).then(|| report_levels(plan));
    let (absence, forget) = (decide_absence(plan, setting), plan.sets.done.clear());
    let refund = counts_rounds(plan).then(|| quote!(__marks.rounds = __rt::Vacant::VACANT;));
    quote!(#(#hear)* #(#parts)* #dim #absence #suspensions #report #forget #refund)
}

/// If the end of an instant can move a trail from the point, the signals of which one has to be
/// present for that. There are none if it can move in silence.
pub fn needed_to_decide(point: &Point) -> Option<Vec<ChannelId>> {
    match &point.kind {
        PointKind::Final { signal, .. } => Some(vec![*signal]),
        PointKind::Present { .. } => Some(Vec::new()),
        PointKind::Await { condition, late: Some(_) } | PointKind::Preempt { condition, .. } => {
            Some(condition.needed_signals())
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
    let silence = if let PointKind::Preempt { body, .. } = kind {
        Some(silence_body(plan, body))
    } else {
        None
    };
    let passes = signal_passes(plan, setting, (point, condition.signals()[0]));
    let holds = all_of([holds(plan, condition)].into_iter().chain(passes));
    let otherwise = otherwise.map(|it| quote!(else { #it }));
    let seldom = silence.is_some().then(|| quote!(__rt::seldom();));
    quote!(if #holds { #seldom #deliver #silence #then } #otherwise)
}

/// Silences a preempted body. The deadlines of its inner machines count from zero after this.
fn silence_body(plan: &Plan<'_>, body: &Extent) -> TokenStream {
    let range = plan.layout.points.range(body);
    let clocks = shift_parts(plan, range.clone(), &quote!(__rt::Nanos::wrapping_neg(__now)));
    [clocks, end_trails(plan, &range)].into_iter().collect()
}
