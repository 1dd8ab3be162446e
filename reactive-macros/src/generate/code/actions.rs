//! The changes that a segment makes to the control state and the marks.

use proc_macro2::TokenStream;
use quote::quote;

use crate::generate::plan::Plan;
use crate::generate::reaction::timers::{start_from_table, start_timer};
use crate::generate::sets::Sets;
use crate::generate::state::control::end_trails;
use crate::generate::state::marks::{Level, wake_all};
use crate::generate::state::signals::forget_signals;
use crate::generate::tokens::{literal, only_if};
use crate::lower::ops::{Action, Extent, PointId};

/// Consecutive actions, with those of one kind as one mask.
pub fn actions(plan: &Plan<'_>, list: &[&Action]) -> TokenStream {
    let starts: Vec<(PointId, u64)> = list.iter().filter_map(|it| it.started()).collect();
    // No other action looks at a deadline, so the timers can go first.
    if let Some(start) = start_from_table(plan, &starts) {
        let others = Vec::from_iter(list.iter().copied().filter(|it| it.started().is_none()));
        return [start, actions(plan, &others)].into_iter().collect();
    }
    let runs = list.chunk_by(|left, right| {
        matches!(
            (left, right),
            (Action::Arm(_), Action::Arm(_)) | (Action::Declare(_), Action::Declare(_))
        )
    });
    let run = |run: &[&Action]| match run {
        [only] => action(plan, only),
        [Action::Arm(_), ..] => {
            Some(plan.sets.live.add(&plan.mask(run.iter().filter_map(|it| it.armed()))))
        }
        _ => Some(forget_signals(plan, &Vec::from_iter(run.iter().filter_map(|it| it.declared())))),
    };
    runs.filter_map(run).collect()
}

fn action(plan: &Plan<'_>, action: &Action) -> Option<TokenStream> {
    let (Sets { live, ready, done, flags, .. }, name) = (&plan.sets, plan.name());
    let spend = quote!(__marks.rounds.spend(#name););
    match action {
        Action::Arm(point) => live.insert(plan.number(*point)),
        Action::Disarm(point) => live.remove(plan.number(*point)),
        Action::Stop(point) if plan.point(*point).is_open_pause() => None,
        Action::Stop(point) => done.insert(plan.number(*point)),
        Action::Prompt(point) => Some(ready.add_from(live, &plan.mask([*point]))),
        Action::Set(flag) => flags.insert(flag.0),
        Action::Unset(flag) => flags.remove(flag.0),
        Action::Silence(extent) => Some(silence(plan, extent)),
        Action::Fork(points) => Some(fork(plan, points)),
        Action::StartTimer(point, nanos) => Some(start_timer(plan, *point, &quote!(#nanos))),
        Action::Declare(signal) => Some(forget_signals(plan, &[*signal])),
        Action::SpendAlways => Some(spend),
        Action::Spend => Some(plan.any_setting().if_nested(quote!(if __turn.has_fed { #spend }))),
    }
}

fn fork(plan: &Plan<'_>, points: &[PointId]) -> TokenStream {
    let Sets { live, ready, present, .. } = &plan.sets;
    let arm = live.add(&plan.mask(points.iter().copied()));
    let Some(fork) = plan.schedule.forks.get(&points[0]) else { return arm };
    let starts = points.iter().copied().filter(|&it| plan.point(it).kind.condition().is_none());
    let [alone, nested] = [&fork.tests_alone, &fork.tests_nested]
        .map(|it| wake_all(plan, it.iter().copied(), Level::Sweep));
    let tests = if plan.header.is_item() && fork.tests_alone != fork.tests_nested {
        quote!(if __NESTED { #nested } else { #alone })
    } else {
        alone
    };
    // While no signal is present a test decides nothing, and the first emission marks it.
    let (start, test) =
        (ready.add(&plan.mask(starts)), only_if(&quote!(!#present.is_empty()), &tests));
    if !fork.is_in_nested_reaction {
        return quote!(#arm #start #test);
    }
    let wake = wake_all(plan, points.iter().copied(), Level::Above);
    quote!(#arm match __turn.level { __rt::SWEEP => { #start #test } __level => { #wake } })
}

/// Ends the trails of `extent`, marked or not.
fn silence(plan: &Plan<'_>, extent: &Extent) -> TokenStream {
    let (Sets { live, done, .. }, range) = (&plan.sets, plan.layout.points.range(extent));
    let (start, end) = (literal(range.start), literal(range.end));
    let unmark = if live.is_long(&range) {
        quote!(__marks.silence_range(#start..#end);)
    } else {
        live.mask(range.clone())
            .words()
            .map(|(word, bits)| quote!(__marks.silence(#word, #bits);))
            .collect()
    };
    let (end, forget) = (end_trails(plan, &range), done.clear_range(range.clone()));
    quote!(#end #forget #unmark)
}
