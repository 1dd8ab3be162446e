//! Timers. Each running one is a deadline on the machine's wrapping clock.

use std::collections::BTreeMap;
use std::ops::Range;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::parts::{
    all_parts, follow_sweep, for_live_parts, for_resting_parts, parts_in, scratch_of,
};
use super::wiring::is_part_gated;
use crate::generate::plan::Plan;
use crate::generate::sets::Sets;
use crate::generate::state::control::{mark_due, shift_trail, unheld};
use crate::generate::tokens::{any_of, distinct, literal, only_if};
use crate::generate::types::type_choice;
use crate::lower::ops::{Point, PointId};
use crate::program::Part;

/// From this many timers on, a loop over a table takes less code than they do one by one.
const TABLE_FROM: usize = 4;

pub fn clock_type(plan: &Plan<'_>) -> TokenStream {
    let (parts, has_timers) = (plan.program.parts.values(), plan.layout.lowered.deadlines > 0);
    if plan.program.parts.is_empty() && !has_timers {
        return quote!(());
    }
    // A type cannot be computed from a generic parameter.
    if has_timers || parts.clone().any(|part| plan.may_be_generic(part)) {
        return quote!(__rt::Nanos);
    }
    let ticks =
        any_of(distinct(parts.map(|Part { machine, .. }| quote!(__rt::ticks::<#machine>()))));
    let ticks = type_choice(plan, &ticks);
    quote!(__rt::ClockIf<#ticks>)
}

/// Has the timer of `point` expire after `nanos`.
pub fn start_timer(plan: &Plan<'_>, point: PointId, nanos: &TokenStream) -> TokenStream {
    let deadline = plan.point(point).kind.deadline().map(literal);
    quote!(__control.deadlines.start(#deadline, __now, #nanos);)
}

/// Starts all the timers from a table, if there are enough and their deadlines are consecutive.
pub fn start_from_table(plan: &Plan<'_>, starts: &[(PointId, u64)]) -> Option<TokenStream> {
    let deadlines = starts.iter().filter_map(|start| plan.point(start.0).kind.deadline());
    let first = deadlines.clone().next()?;
    let short: Result<Vec<u32>, _> = starts.iter().map(|start| u32::try_from(start.1)).collect();
    let long = starts.iter().map(|start| start.1);
    let durations = short.map_or_else(|_| quote!(#(#long),*), |short| quote!(#(#short),*));
    (starts.len() >= TABLE_FROM && deadlines.eq(first..first + starts.len()))
        .then(|| quote!(__control.deadlines.start_all(#first, &[#durations], __now);))
}

/// Those of the `points` that use each deadline.
fn users(
    plan: &Plan<'_>,
    points: impl Iterator<Item = PointId>,
) -> impl Iterator<Item = (Literal, Vec<PointId>)> {
    let mut users: BTreeMap<usize, Vec<PointId>> = BTreeMap::new();
    for point in points {
        plan.point(point).kind.deadline().inspect(|&it| users.entry(it).or_default().push(point));
    }
    users.into_iter().map(|(deadline, points)| (literal(deadline), points))
}

/// The timers that use each deadline.
fn deadlines(plan: &Plan<'_>) -> impl Iterator<Item = (Literal, Vec<PointId>)> {
    users(plan, plan.points().filter(|(_, point)| point.kind.timer().is_some()).map(|it| it.0))
}

/// The bodies of `Body::first_due` and `Body::mark_due`, if one pass over a table can do their work.
pub fn due_by_table(plan: &Plan<'_>) -> Option<[TokenStream; 2]> {
    let Sets { live, ready, overdue, .. } = &plan.sets;
    let is_plain = plan.points().all(|(_, it)| {
        it.kind.deadline().is_none() || it.kind.timer().is_some() && it.gates.is_empty()
    });
    let users = deadlines(plan)
        .flat_map(|(_, points)| Vec::from_iter(plan.mask(points).words()))
        .map(|it| it.1);
    let fits = is_plain && live.is_one_word() && !overdue.exists && plan.program.parts.is_empty();
    (fits && plan.layout.lowered.deadlines >= TABLE_FROM).then(|| {
        [
            quote!(__control.deadlines.earliest(&[#(#users),*], #live.word(0), __now, __limit)),
            quote!(#ready.add(0, __due.points as _);),
        ]
    })
}

/// The points whose timer can be started with a zero duration.
fn zero_timers(plan: &Plan<'_>) -> Vec<PointId> {
    let can_be_zero = |point: &Point| point.kind.timer().is_some_and(|it| it.can_be_zero);
    plan.points().filter(|(_, point)| can_be_zero(point)).map(|(id, _)| id).collect()
}

/// The points of one word that wait for a timer with a deadline, or for one without.
fn timed(plan: &Plan<'_>, word: &Literal, is_overdue: bool) -> TokenStream {
    let (overdue, not, unheld) =
        (&plan.sets.overdue, (!is_overdue).then(|| quote!(!)), unheld(plan, word));
    let overdue = overdue.exists.then(|| quote!(& #not #overdue.word(#word)));
    quote!(#unheld #overdue)
}

fn any_timed(plan: &Plan<'_>, points: &[PointId], is_overdue: bool) -> TokenStream {
    any_of(plan.mask(points.iter().copied()).words().map(|(word, bits)| {
        let timed = timed(plan, &word, is_overdue);
        quote!(#timed & #bits != 0)
    }))
}

/// Whether a timer that was started with a zero duration is waiting, if there can be one.
pub fn is_overdue(plan: &Plan<'_>) -> Option<TokenStream> {
    plan.sets.overdue.exists.then(|| any_timed(plan, &zero_timers(plan), true))
}

/// Marks those of `points` whose timers run. Behind a `when`, their trails move to the late points.
fn mark_timed(plan: &Plan<'_>, points: &[PointId], is_overdue: bool) -> TokenStream {
    let late = |point: PointId| plan.point(point).kind.late()[0];
    let open = plan.mask(points.iter().copied().filter(|&point| late(point).is_none()));
    let marks = open.words().map(|(word, bits)| {
        let timed = timed(plan, &word, is_overdue);
        mark_due(plan, &word, &quote!(#timed & #bits))
    });
    let moves = points.iter().filter_map(|&point| {
        Some(only_if(
            &any_timed(plan, &[point], is_overdue),
            &shift_trail(plan, point, late(point)?),
        ))
    });
    marks.chain(moves).collect()
}

/// The body of `Body::time_left`.
pub fn time_left(plan: &Plan<'_>) -> TokenStream {
    let own = deadlines(plan).map(|(deadline, points)| {
        let sooner =
            quote!(__rt::shorten(&mut __left, __control.deadlines.left(#deadline, __now)););
        only_if(&any_timed(plan, &points, false), &sooner)
    });
    let overdue =
        is_overdue(plan).map(|it| quote!(if __timers == __rt::Timers::All && #it { return 0; }));
    let parts = for_resting_parts(plan, all_parts(plan), false, |part, place| {
        let is_gated = is_part_gated(plan, part);
        quote!(__left = #place.time_left(__now, __left, __timers, #is_gated);)
    });
    quote! {
        #overdue
        let mut __left = __bound;
        #(#own)*
        #parts
        __left
    }
}

/// The body of `Body::expire`.
pub fn expire(plan: &Plan<'_>) -> TokenStream {
    let own = deadlines(plan).map(|(deadline, points)| {
        only_if(
            &quote!(__control.deadlines.left(#deadline, __now) == 0),
            &mark_timed(plan, &points, false),
        )
    });
    let overdue = only_if(
        &quote!(__timers == __rt::Timers::All),
        &mark_timed(plan, &zero_timers(plan), true),
    );
    let parts = for_resting_parts(plan, all_parts(plan), true, |part, place| {
        let (scratch, is_gated) = (scratch_of(plan, part), is_part_gated(plan, part));
        let follow = follow_sweep(plan, part, &place);
        quote!(#place.expire(&mut #scratch, __now, __timers, #is_gated); #follow)
    });
    quote!(#(#own)* #overdue #parts)
}

/// The body of `Body::postpone`.
pub fn postpone(plan: &Plan<'_>) -> TokenStream {
    let own = deadlines(plan).map(|(deadline, points)| {
        let postpone = quote!(__control.deadlines.postpone(#deadline, __now, __least););
        only_if(&plan.sets.live.any(&plan.mask(points)), &postpone)
    });
    let postpone = |_, place| quote!(#place.postpone(__now, __least););
    own.chain([for_resting_parts(plan, all_parts(plan), true, postpone)]).collect()
}

/// Adds `offset` to the deadlines of the live trails in the range, and to those of their parts.
pub fn shift_within(plan: &Plan<'_>, range: Range<usize>, offset: &TokenStream) -> TokenStream {
    let own = users(plan, plan.layout.points.order[range.clone()].iter().copied()).map(
        |(deadline, points)| {
            let shift = quote!(__control.deadlines.shift_one(#deadline, #offset););
            only_if(&plan.sets.live.any(&plan.mask(points)), &shift)
        },
    );
    own.chain([shift_parts(plan, range, offset)]).collect()
}

pub fn shift_parts(plan: &Plan<'_>, range: Range<usize>, offset: &TokenStream) -> TokenStream {
    for_live_parts(plan, parts_in(plan, range), true, |_, place| quote!(#place.shift(#offset);))
}

/// The body of `Part::shift`.
pub fn shift(plan: &Plan<'_>) -> TokenStream {
    let (all, offset) = (0..plan.layout.points.order.len(), &quote!(__offset));
    if plan.sets.parked.exists {
        return shift_within(plan, all, offset);
    }
    let own =
        (plan.layout.lowered.deadlines > 0).then(|| quote!(__control.deadlines.shift(#offset);));
    own.into_iter().chain([shift_parts(plan, all, offset)]).collect()
}
