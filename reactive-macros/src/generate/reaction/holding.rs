//! Signals that last from one instant to the next, and whether they keep the machine busy.

use std::ops::Range;

use proc_macro2::TokenStream;
use quote::quote;

use super::levels::{for_held_levels, input_levels};
use super::parts::{all_parts, constant_of, for_live_parts};
use super::wiring::{Purpose, is_wired_present, lend_wires, wired};
use crate::generate::plan::{Plan, Setting};
use crate::generate::sets::Sets;
use crate::generate::state::control::{is_active, is_live, is_open};
use crate::generate::state::signals::{holds, wire};
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{any_of, distinct, only_if};
use crate::lower::ops::{Point, PointId, PointKind};
use crate::program::{ChannelId, Kind};

/// A constant expression for whether the machine or a part has an input level, a `sustain` or a
/// `suspend`.
pub fn holds_signals(plan: &Plan<'_>) -> Option<TokenStream> {
    if plan.sets.still.exists || input_levels(plan).next().is_some() {
        return Some(quote!(true));
    }
    let parts = plan.program.parts.values().map(|part| constant_of(part, "HOLDS"));
    (!plan.program.parts.is_empty()).then(|| any_of(distinct(parts)))
}

fn insert(plan: &Plan<'_>, signal: ChannelId) -> TokenStream {
    plan.sets.present.insert(plan.layout.points.signal_bits[signal]).unwrap_or_default()
}

/// Declares marks that have only the signals which come from outside.
pub fn signals_from_outside(plan: &Plan<'_>, setting: Setting) -> Option<TokenStream> {
    let ty = plan.sets.present.exists.then(|| plan.sets.present.ty())?;
    let outside = match setting {
        Setting::Nested => {
            let hear = |(port, _)| {
                only_if(&is_wired_present(plan, port, &quote!(__ports)), &insert(plan, port))
            };
            plan.ports(Kind::Signal).map(hear).collect()
        }
        _ => for_held_levels(plan, |level| insert(plan, level)),
    };
    Some(
        quote!(let __marks = &mut __rt::Holding::<#ty> { present: __rt::Vacant::VACANT }; #outside),
    )
}

/// Adds the signals that are sustained if `__is_open`, and asks the parts whether they are busy.
fn add_sustained(plan: &Plan<'_>, setting: Setting) -> TokenStream {
    let own = plan.points().filter_map(|(id, point)| {
        let PointKind::Sustain { signal, .. } = point.kind else { return None };
        let (is_active, insert) = (is_active(plan, id), insert(plan, signal));
        let wire = wire(plan, signal, setting).into_iter();
        Some(quote! {
            if __is_open && #is_active {
                #insert
                #(if let __rt::Some(__wire) = #wire { __wire.present.set(true); })*
            }
        })
    });
    let parts = for_live_parts(plan, all_parts(plan), false, |part, place| {
        let (wires, is_open) = (
            lend_wires(plan, part, Purpose::Foresee, setting),
            is_open(plan, plan.part_point(part)),
        );
        let signals = wired(plan, part).into_iter().filter(|(_, it)| it.kind == Kind::Signal);
        let raises = signals.map(|(signal, _)| {
            let cell = plan.names.of_channel("__present", signal);
            only_if(&quote!(#cell.get()), &insert(plan, signal))
        });
        quote!(#wires __is_busy |= #place.foresee(&__wires, __is_open && #is_open); #(#raises)*)
    });
    own.chain([parts]).collect()
}

/// Whether the next instant moves a trail at the point, given that its `when`s are open.
fn moves(plan: &Plan<'_>, id: PointId, point: &Point) -> Option<TokenStream> {
    let Sets { held, still, .. } = &plan.sets;
    match &point.kind {
        PointKind::Due | PointKind::Pause => Some(quote!(true)),
        PointKind::Await { condition, .. } | PointKind::Preempt { condition, .. } => {
            point.guard.is_none().then(|| holds(plan, condition))
        }
        PointKind::Suspend { condition, .. } => {
            let (holds, is_suspended) = (holds(plan, condition), still.has(plan.number(id)));
            Some(quote!((#holds != #is_suspended)))
        }
        // Its pool may have emptied while its `when` was closed.
        &PointKind::Empty { pool, .. } if !point.gates.is_empty() => {
            let slot = plan.program.parts[pool].slot;
            let (bind, place) = Writer::new(plan, Setting::Alone).place(slot, false);
            Some(quote!(({ #bind #place.is_empty() })))
        }
        PointKind::Sources(it) if held.exists && (it.timer.is_some() || !it.futures.is_empty()) => {
            Some(held.has(plan.number(id)))
        }
        _ => None,
    }
}

/// The body of `Part::foresee`, and of `Body::is_busy` where signals are held.
///
/// A sustained signal can open a `when` in which another is sustained, hence the loop. One that
/// goes out through a port is for the owner of the signal to come back with.
pub fn foresee(plan: &Plan<'_>, setting: Setting) -> TokenStream {
    let (outside, mut sustained) =
        (signals_from_outside(plan, setting), add_sustained(plan, setting));
    let is_gated =
        |it: &Point| matches!(it.kind, PointKind::Sustain { .. }) && !it.gates.is_empty();
    let can_grow = !plan.program.parts.is_empty() || plan.points().any(|(_, it)| is_gated(it));
    if can_grow && plan.sets.present.exists {
        sustained = quote! {
            loop {
                let __before = __marks.present;
                __is_busy = false;
                #sustained
                if __marks.present == __before { break; }
            }
        };
    }
    let moves = any_of(plan.points().filter_map(|(id, point)| {
        let (is_active, moves) = (is_active(plan, id), moves(plan, id, point)?);
        Some(quote!((#is_active && #moves)))
    }));
    let sustains = plan.points().filter(|(_, it)| matches!(it.kind, PointKind::Sustain { .. }));
    let changes = any_of(sustains.map(|(id, _)| {
        let (is_live, is_open, was_closed) =
            (is_live(plan, id), is_open(plan, id), plan.sets.still.has(plan.number(id)));
        quote!((#is_live && (__is_open && #is_open) == #was_closed))
    }));
    quote! {
        #outside
        #[allow(unused_mut, unused_assignments)]
        let mut __is_busy = false;
        #sustained
        __is_busy || __is_open && #moves || #changes
    }
}

/// Which of the `sustain`s are looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dimmed {
    /// Those behind a `when` of this machine. A part that has had its turn sees to its own.
    Gated,
    /// All, in trails that have not run in this instant. `__is_open` is for the `when`s outside.
    Idle,
}

/// Notes which of the `sustain`s in the range a `when` holds back in this instant.
pub fn dim(plan: &Plan<'_>, setting: Setting, range: Range<usize>, dimmed: Dimmed) -> TokenStream {
    let of_point = |&id: &PointId| {
        let (point, is_open) = (plan.point(id), is_open(plan, id));
        let is_open = match dimmed {
            Dimmed::Gated if point.gates.is_empty() => return TokenStream::new(),
            Dimmed::Gated => is_open,
            Dimmed::Idle => quote!((__is_open && #is_open)),
        };
        match point.kind {
            PointKind::Sustain { .. } => {
                let (is_live, insert) =
                    (is_live(plan, id), plan.sets.still.insert(plan.number(id)));
                quote!(if #is_live && !#is_open { #insert })
            }
            PointKind::Part(part) => {
                let (wires, holds) = (
                    lend_wires(plan, part, Purpose::Foresee, setting),
                    constant_of(&plan.program.parts[part], "HOLDS"),
                );
                let is_idle = (dimmed == Dimmed::Gated).then(|| quote!(&& !#is_open));
                let dim = |_, place| quote!(#wires #place.dim(&__wires, #is_open););
                only_if(&quote!(#holds #is_idle), &for_live_parts(plan, [part], true, dim))
            }
            _ => TokenStream::new(),
        }
    };
    plan.layout.points.order[range].iter().map(of_point).collect()
}
