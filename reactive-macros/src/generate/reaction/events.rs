//! Waking the listeners of an event.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::guards::{event_passes, with_context};
use super::parts::{follow, mark_if_marked, scratch_of};
use super::wiring::{Purpose, lend_wires};
use crate::generate::state::control::{is_active, is_open};
use crate::generate::state::marks::{Level, by_trail, still_waiting, wake_all, wake_points};
use crate::generate::state::signals::cloned;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{any_of, only_if};
use crate::layout::Listeners;
use crate::lower::ops::PointId;
use crate::program::ChannelId;

/// Hands the trail at `point` its copy of what `reference` points to, if it wants one.
pub fn deliver_event(
    writer: &mut Writer<'_>,
    event: ChannelId,
    point: PointId,
    reference: &TokenStream,
) -> TokenStream {
    writer.deliver(writer.point(point).kind.slot(), &cloned(writer, event, reference))
}

/// Wakes the listeners of `event`, whose value `reference` points to.
pub fn wake(
    writer: &mut Writer<'_>,
    event: ChannelId,
    reference: &TokenStream,
    level: Level,
) -> TokenStream {
    let (plan, Listeners { waiting, parts, .. }) = (writer.plan, writer.listeners(event));
    let is_plain = |&it: &PointId| {
        let point = plan.point(it);
        point.gates.is_empty() && point.guard.is_none() && point.kind.slot().is_none()
    };
    let (plain, others): (Vec<_>, Vec<_>) = waiting.iter().copied().partition(is_plain);
    let waiting = |word: &Literal, bits: &Literal| still_waiting(plan, level, word, bits);
    let mut code = wake_points(plan, plain, level, waiting);
    for points in by_trail(plan, others).into_values().rev() {
        let wakes = points.into_iter().map(|point| {
            let is_waiting =
                any_of(plan.mask([point]).words().map(|(word, bits)| waiting(&word, &bits)));
            let (deliver, wake) =
                (deliver_event(writer, event, point, reference), wake_all(plan, [point], level));
            let is_open =
                (!plan.point(point).gates.is_empty()).then(|| is_open(plan, point)).into_iter();
            let passes = event_passes(plan, writer.setting, (point, event), reference).into_iter();
            quote!(if #is_waiting != 0 #(&& #is_open)* #(&& #passes)* { #deliver #wake })
        });
        // One trail stands at one of them at most, but rustc recurses over a long chain.
        for wakes in Vec::from_iter(wakes).chunks(16) {
            code.extend(quote!(#(#wakes)else*));
        }
    }
    for &part in parts.iter().rev() {
        let (wires, scratch) =
            (lend_wires(plan, part, Purpose::Hear(event), writer.setting), scratch_of(plan, part));
        let wake = with_context(plan, writer.setting, part, |place, context| {
            let (at, follow) = match level {
                Level::Sweep => (quote!(__rt::SWEEP), mark_if_marked(plan, part, &place)),
                _ => (quote!(__level), follow(plan, part, &place)),
            };
            quote!(let __fired = #reference; #wires #place.wake(&mut #scratch, &__wires, #at, __now, #context); #follow)
        });
        code.extend(only_if(&is_active(plan, plan.part_point(part)), &wake));
    }
    code
}
