//! The items of `Part` about signals that last from one instant to the next.

use proc_macro2::TokenStream;
use quote::quote;

use super::ports::{interest_in, moved_by};
use crate::generate::plan::{Plan, Setting};
use crate::generate::reaction::holding::{
    Dimmed, dim, foresee, holds_signals, signals_from_outside,
};
use crate::generate::reaction::levels::{input_levels, reset_levels, show_levels};
use crate::generate::reaction::parts::constant_of;
use crate::generate::state::frames::open_self;
use crate::lower::ops::{PointId, PointKind};

/// The points that an input level with a value can move. If it is left unconnected it is present
/// in every instant, and nothing outside the machine says so.
pub fn moved_by_levels(plan: &Plan<'_>) -> Vec<PointId> {
    let valued = input_levels(plan).filter(|(_, port)| port.is_valued_input_level());
    let points = valued.flat_map(|(level, _)| moved_by(plan, level));
    points.filter(|&point| plan.point(point).opens_with_gate()).collect()
}

/// The points at which something may be held, as an `Interest`.
fn holds_at(plan: &Plan<'_>) -> TokenStream {
    let is_holding = |kind: &PointKind| matches!(kind, PointKind::Sustain { .. });
    let own =
        interest_in(plan, plan.points().filter(|(_, it)| is_holding(&it.kind)).map(|it| it.0));
    let parts = plan.program.parts.iter().map(|(id, part)| {
        let (holds, point) = (constant_of(part, "HOLDS"), interest_in(plan, [plan.part_point(id)]));
        quote!(__rt::interest_if(#holds, #point))
    });
    quote!(#own #(| #parts)*)
}

pub fn holding_items(plan: &Plan<'_>) -> TokenStream {
    let (open, look, ports) =
        (open_self(true), open_self(false), quote!(__ports: &Self::Ports<'_>));
    let (holds, holds_at) = (holds_signals(plan).unwrap_or_else(|| quote!(false)), holds_at(plan));
    let (foresee, outside) =
        (foresee(plan, Setting::Nested), signals_from_outside(plan, Setting::Nested));
    let dim = dim(plan, Setting::Nested, 0..plan.layout.points.order.len(), Dimmed::Idle);
    let (reset, show) = (reset_levels(plan), show_levels(plan));
    let dim = (!dim.is_empty())
        .then(|| quote!(#[inline] fn dim(&mut self, #ports, __is_open: __rt::bool) { #open #outside #dim }));
    let reset =
        (!reset.is_empty()).then(|| quote!(#[inline] fn reset_levels(&mut self) { #open #reset }));
    let show = (!show.is_empty())
        .then(|| quote!(#[inline] fn show_levels(&self, #ports) { #look #outside #show }));
    quote! {
        const HOLDS: __rt::bool = #holds;
        const HOLDS_AT: __rt::Interest = #holds_at;

        #[inline]
        fn foresee(&self, #ports, __is_open: __rt::bool) -> __rt::bool { #look #foresee }

        #dim
        #reset
        #show
    }
}
