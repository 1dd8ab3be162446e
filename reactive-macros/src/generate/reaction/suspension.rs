//! Suspending a body, by moving its trails from `live` to `parked`.
//!
//! Nothing else has to know: no event wakes a parked trail, and no search finds its timers. Their
//! deadlines count from zero meanwhile, as those of a frozen machine do.

use std::ops::Range;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::holding::{Dimmed, dim};
use super::timers::shift_within;
use crate::generate::plan::{Plan, Setting};
use crate::generate::sets::{Set, Sets};
use crate::generate::state::control::{is_active, is_live, shift_trail};
use crate::generate::state::signals::holds;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::only_if;
use crate::lower::ops::{PointId, PointKind};
use crate::program::Condition;

pub struct Suspension<'p> {
    pub point: PointId,
    condition: &'p Condition,
    body: Range<usize>,
}

/// Inner ones come first.
pub fn suspensions<'p>(plan: &Plan<'p>) -> impl Iterator<Item = Suspension<'p>> + use<'p> {
    let points = &plan.layout.points;
    plan.points().filter_map(|(point, it)| match &it.kind {
        PointKind::Suspend { condition, body } => {
            Some(Suspension { point, condition, body: points.range(body) })
        }
        _ => None,
    })
}

fn transfer(from: &Set, to: &Set, range: &Range<usize>) -> TokenStream {
    let (add, clear) =
        (to.add_from(from, &from.mask(range.clone())), from.clear_range(range.clone()));
    quote!(#add #clear)
}

/// Parks the live trails of those bodies within `range` that are suspended.
pub fn park_suspended(plan: &Plan<'_>, range: &Range<usize>) -> TokenStream {
    let Sets { live, parked, still, .. } = &plan.sets;
    let within = suspensions(plan).filter(|it| range.contains(&plan.number(it.point)));
    within
        .map(|it| only_if(&still.has(plan.number(it.point)), &transfer(live, parked, &it.body)))
        .collect()
}

/// Has the trails at `await empty` notice that their pool has emptied meanwhile.
fn look_at_pools(plan: &Plan<'_>, range: Range<usize>) -> TokenStream {
    let look = |&point: &PointId| {
        let PointKind::Empty { pool, late: Some(late) } = plan.point(point).kind else {
            return None;
        };
        let (slot, shift) = (plan.program.parts[pool].slot, shift_trail(plan, point, late));
        let look = Writer::new(plan, Setting::Alone).if_there(
            slot,
            false,
            |place| quote!(if #place.is_empty() { #shift }),
        );
        Some(only_if(&is_live(plan, point), &look))
    };
    plan.layout.points.order[range].iter().filter_map(look).collect()
}

/// Suspends and releases bodies, after all else that the end of an instant decides.
pub fn decide_suspensions(plan: &Plan<'_>, setting: Setting) -> TokenStream {
    let Sets { live, parked, still, .. } = &plan.sets;
    let (mut decisions, mut afterwards) = (TokenStream::new(), TokenStream::new());
    for Suspension { point, condition, body } in suspensions(plan) {
        let number = plan.number(point);
        let (is_active, holds, is_suspended) =
            (is_active(plan, point), holds(plan, condition), still.has(number));
        let (stop, start) = (
            shift_within(plan, body.clone(), &quote!(__rt::Nanos::wrapping_neg(__now))),
            shift_within(plan, body.clone(), &quote!(__now)),
        );
        let (park, unpark) = (transfer(live, parked, &body), transfer(parked, live, &body));
        let (suspend, release) = (still.insert(number), still.remove(number));
        let (inner, look) = (park_suspended(plan, &body), look_at_pools(plan, body.clone()));
        let changes = format_ident!("__changes_{number}");
        decisions.extend(quote! {
            let #changes = #is_active && #holds != #is_suspended;
            if #changes {
                __rt::seldom();
                if #is_suspended { #release #unpark #inner #start #look } else { #suspend #stop #park }
            }
        });
        afterwards.extend(only_if(&changes, &dim(plan, setting, body, Dimmed::Idle)));
    }
    let is_open = (!afterwards.is_empty()).then(|| quote!(let __is_open = true;));
    quote!(#decisions #is_open #afterwards)
}
