//! What a machine asks of those inside it between their turns. A `run` and a pool answer alike.

use std::ops::Range;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::generate::plan::{Plan, Setting};
use crate::generate::sets::Sets;
use crate::generate::state::control::is_live;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{all_of, any_of, literal, only_if};
use crate::lower::ops::{PointId, PointKind};
use crate::program::{Part, PartId};

/// The scratch that the part is lent.
pub fn scratch_of(plan: &Plan<'_>, part: PartId) -> TokenStream {
    let field = plan.names.field(plan.program.parts[part].slot);
    quote!(__parts.#field)
}

/// A constant of the part's machine.
pub fn constant_of(part: &Part, name: &str) -> TokenStream {
    let (machine, name) = (&part.machine, format_ident!("{name}"));
    quote!(<<#machine as __rt::Program>::Body as __rt::Part>::#name)
}

/// A constant expression for the number of blocks in the machine and in all that it runs.
pub fn weight(plan: &Plan<'_>) -> TokenStream {
    let parts = plan.program.parts.values().map(|part @ Part { machine, is_pool, .. }| {
        match (is_pool, plan.may_be_generic(part)) {
            (true, _) => quote!(__rt::POOL_WEIGHT),
            // A type cannot be computed from a generic parameter.
            (false, true) => quote!(__rt::HEAVY),
            (false, false) => quote!(__rt::weight_of::<#machine>()),
        }
    });
    let own = literal(plan.schedule.weight);
    quote!(__rt::total_weight(&[#own #(, #parts)*]))
}

pub fn all_parts(plan: &Plan<'_>) -> Vec<PartId> {
    plan.program.parts.iter().map(|(part, _)| part).collect()
}

/// The parts that no `when` of this machine holds back.
pub fn open_parts(plan: &Plan<'_>) -> Vec<PartId> {
    let mut parts = all_parts(plan);
    parts.retain(|&part| plan.point(plan.part_point(part)).gates.is_empty());
    parts
}

pub fn parts_in(plan: &Plan<'_>, range: Range<usize>) -> Vec<PartId> {
    let points = if plan.program.parts.is_empty() { &[] } else { &plan.layout.points.order[range] };
    let part = |&point: &PointId| {
        if let PointKind::Part(part) = plan.point(point).kind { Some(part) } else { None }
    };
    points.iter().filter_map(part).collect()
}

/// The code that `write` makes of each of `parts` and its place, to run if a trail stands at it.
pub fn for_live_parts(
    plan: &Plan<'_>,
    parts: impl IntoIterator<Item = PartId>,
    is_mutable: bool,
    write: impl Fn(PartId, TokenStream) -> TokenStream,
) -> TokenStream {
    let visit = |part: PartId| {
        let (mut writer, slot) = (Writer::new(plan, Setting::Alone), plan.program.parts[part].slot);
        let code = writer.if_there(slot, is_mutable, |place| write(part, place));
        only_if(&is_live(plan, plan.part_point(part)), &code)
    };
    parts.into_iter().map(visit).collect()
}

/// The same between reactions, for code that does nothing in a part that is vacant.
pub fn for_resting_parts(
    plan: &Plan<'_>,
    parts: impl IntoIterator<Item = PartId>,
    is_mutable: bool,
    write: impl Fn(PartId, TokenStream) -> TokenStream,
) -> TokenStream {
    let visit = |part: PartId| {
        if !plan.schedule.plain_parts.contains(&part) {
            return for_live_parts(plan, [part], is_mutable, &write);
        }
        let (mut writer, slot) = (Writer::new(plan, Setting::Alone), plan.program.parts[part].slot);
        writer.if_there(slot, is_mutable, |place| write(part, place))
    };
    parts.into_iter().map(visit).collect()
}

/// Marks the point of a part as the trails inside it are marked.
pub fn follow(plan: &Plan<'_>, part: PartId, place: &TokenStream) -> TokenStream {
    let (point, scratch) = (plan.part_point(part), scratch_of(plan, part));
    let (trail, number) = (literal(plan.trail(point)), literal(plan.number(point)));
    quote!(__marks.follow(__levels, #trail, #number, #place.has_marks(&#scratch), #place.top_level(&#scratch));)
}

/// The same outside nested reactions.
pub fn mark_if_marked(plan: &Plan<'_>, part: PartId, place: &TokenStream) -> TokenStream {
    let (mark, scratch) =
        (plan.sets.ready.insert(plan.number(plan.part_point(part))), scratch_of(plan, part));
    quote!(if #place.has_marks(&#scratch) { #mark })
}

/// The same before the instant begins. Behind a `when`, its signal sees to the mark.
pub fn follow_sweep(plan: &Plan<'_>, part: PartId, place: &TokenStream) -> Option<TokenStream> {
    plan.point(plan.part_point(part)).gates.is_empty().then(|| mark_if_marked(plan, part, place))
}

/// Whether every trail of the range is done with the instant.
pub fn is_stopped(writer: &mut Writer<'_>, range: Range<usize>) -> TokenStream {
    let (plan, Sets { live, done, .. }) = (writer.plan, &writer.plan.sets);
    let points = plan.layout.points.order[range.clone()].iter().copied();
    let own = points.filter(|&point| {
        !matches!(plan.point(point).kind, PointKind::Part(_) | PointKind::Stopwatch { .. })
    });
    let (pauses, others): (Vec<_>, Vec<_>) = own.partition(|&it| plan.point(it).is_open_pause());
    let (pauses, others) = (plan.mask(pauses), plan.mask(others));
    let pauses = pauses.words().map(|(word, bits)| quote!(!__marks.unmarked(#word) & #bits != 0));
    let others = others.words().map(|(word, bits)| {
        let undone = done.exists.then(|| quote!(& !#done.word(#word)));
        quote!(#live.word(#word) #undone & #bits != 0)
    });
    let parts = parts_in(plan, range).into_iter().map(|part| {
        let (bind, place) =
            writer.scoped(|writer| writer.place(plan.program.parts[part].slot, false));
        let (is_live, scratch) = (is_live(plan, plan.part_point(part)), scratch_of(plan, part));
        quote!((!#is_live || { #bind #place.is_stopped(&#scratch) }))
    });
    let can_move = any_of(pauses.chain(others));
    all_of([quote!(!(#can_move))].into_iter().chain(parts))
}
