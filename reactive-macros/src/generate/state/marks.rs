//! The marks, which say during a reaction which trails can move, and at which levels.

use std::collections::BTreeMap;

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use crate::generate::plan::{Plan, Setting};
use crate::generate::sets::Sets;
use crate::generate::tokens::{generic_struct, literal};
use crate::lower::ops::{Emitter, PointId};
use crate::program::Part;
use crate::schedule::Block;

/// The levels of more trails than this are set and compared in a loop.
const UNROLLED_TRAILS: usize = 8;

/// At which level trails are woken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Sweep,
    /// At `__level`, which is above the sweep.
    Above,
    /// At `__level`.
    Any,
}

/// Whether the machine counts the rounds of any loop.
pub fn counts_rounds(plan: &Plan<'_>) -> bool {
    let rule = &plan.program.loop_rule;
    !rule.respawning.is_empty() || plan.header.is_item() && !rule.budgeted.is_empty()
}

/// The types of the marks, and the functions on their levels.
pub fn marks_items(plan: &Plan<'_>) -> TokenStream {
    let Sets { ready, woken, done, present, .. } = &plan.sets;
    let [done, present] = [done, present].map(|set| if set.exists { set.ty() } else { quote!(()) });
    let rounds = if counts_rounds(plan) { quote!(__rt::Rounds) } else { quote!(()) };
    let (shape, trails) = (ready.shape(), &plan.schedule.trails);
    let parts = Vec::from_iter(plan.program.parts.values().map(|part| plan.names.field(part.slot)));
    let parts = (!parts.is_empty()).then(|| {
        generic_struct(&format_ident!("__Parts"), &parts, &quote!(#[derive(__rt::Clone)]))
    });

    let is_wide = trails.count > UNROLLED_TRAILS;
    let table = (is_wide || plan.schedule.positions.contains_key(&Block::Search)).then(|| {
        let numbers = trails.of_points.iter().map(|&trail| literal(trail));
        quote!(#[allow(dead_code)] const __TRAILS: &[__rt::u16] = &[#(#numbers),*];)
    });
    let top = if is_wide {
        quote!(__rt::deepest(&#woken, (__levels, __TRAILS), __rt::Level::MAX).0)
    } else {
        let resumable = plan.points().filter(|(_, point)| point.resume.is_some()).map(|it| it.0);
        let levels = by_trail(plan, resumable).into_iter().map(|(trail, points)| {
            let (is_woken, trail) = (woken.any(&plan.mask(points)), literal(trail));
            quote!(if #is_woken { __top = __rt::core::cmp::max(__top, __rt::level_of(__levels, #trail)); })
        });
        quote!(let mut __top = __rt::NOWHERE; #(#levels)* __top)
    };
    quote! {
        type __Marks = __rt::Marks<#shape, #done, #present, #rounds>;
        #parts
        #table

        #[inline(always)]
        #[allow(dead_code)]
        fn __top_level(__marks: &__Marks, __levels: &[__rt::WokenAt]) -> __rt::Level { #top }
    }
}

/// The type of the scratch that the parts are lent.
pub fn parts_scratch_type(plan: &Plan<'_>) -> TokenStream {
    let scratch = plan.program.parts.values().map(|Part { machine, is_pool, .. }| {
        if *is_pool { quote!(()) } else { quote!(__rt::PartScratch<#machine>) }
    });
    if plan.program.parts.is_empty() { quote!(()) } else { quote!(__Parts<#(#scratch),*>) }
}

/// The type that has room for the level of each trail, if the setting needs any.
pub fn levels_type(plan: &Plan<'_>, setting: Setting) -> TokenStream {
    let has_levels = plan.schedule.has_levels || setting == Setting::Nested;
    let count = literal(if has_levels { plan.schedule.trails.count } else { 0 });
    quote!([__rt::WokenAt; #count])
}

/// Names the pieces of `__all_marks`.
pub fn open_marks(is_mutable: bool) -> TokenStream {
    let borrow = if is_mutable { quote!(&mut) } else { quote!(&) };
    quote!(let (__marks, __parts) = (#borrow __all_marks.own, #borrow __all_marks.parts);)
}

pub fn by_trail(
    plan: &Plan<'_>,
    points: impl IntoIterator<Item = PointId>,
) -> BTreeMap<usize, Vec<PointId>> {
    let mut trails = BTreeMap::<usize, Vec<PointId>>::new();
    points.into_iter().for_each(|point| trails.entry(plan.trail(point)).or_default().push(point));
    trails
}

/// Wakes those of `points` that `select` leaves of each word, given its number and their bits.
pub fn wake_points(
    plan: &Plan<'_>,
    points: impl IntoIterator<Item = PointId>,
    level: Level,
    select: impl Fn(&Literal, &Literal) -> TokenStream,
) -> TokenStream {
    let (trails, ready, mut code) = (by_trail(plan, points), &plan.sets.ready, TokenStream::new());
    if level == Level::Sweep || trails.len() > UNROLLED_TRAILS {
        for (word, bits) in plan.mask(trails.into_values().flatten()).words() {
            let bits = select(&word, &bits);
            code.extend(match level {
                Level::Sweep => quote!(#ready.add(#word, #bits);),
                _ => quote!(__marks.wake_all((&mut *__levels, __TRAILS), #word, #bits, __level);),
            });
        }
        return code;
    }
    let method = if level == Level::Above { quote!(nest) } else { quote!(wake) };
    for (trail, points) in trails {
        for (word, bits) in plan.mask(points).words() {
            let (bits, trail) = (select(&word, &bits), literal(trail));
            code.extend(quote!(__marks.#method(__levels, #trail, #word, #bits, __level);));
        }
    }
    code
}

/// Those `bits` of a word at which a trail stands that has not been marked yet.
pub fn still_waiting(plan: &Plan<'_>, level: Level, word: &Literal, bits: &Literal) -> TokenStream {
    // An input comes before any listener can have been marked.
    let (live, unmarked) =
        (&plan.sets.live, (level != Level::Sweep).then(|| quote!(& __marks.unmarked(#word))));
    quote!(#live.word(#word) #unmarked & #bits)
}

/// Wakes all of `points`, at which trails stand.
pub fn wake_all(
    plan: &Plan<'_>,
    points: impl IntoIterator<Item = PointId>,
    level: Level,
) -> TokenStream {
    wake_points(plan, points, level, |_, bits| quote!(#bits))
}

/// Has a trail stand at its `emit`.
pub fn arm_emitter(plan: &Plan<'_>, Emitter { point, flag }: Emitter) -> TokenStream {
    let (arm, flag) =
        (plan.sets.live.insert(plan.number(point)), flag.map(|it| plan.sets.flags.insert(it.0)));
    quote!(#arm #flag)
}

/// Has that trail go on when control comes back to its level.
pub fn park_emitter(plan: &Plan<'_>, emitter: Emitter) -> TokenStream {
    let (mark, trail) =
        (plan.sets.woken.insert(plan.number(emitter.point)), literal(plan.trail(emitter.point)));
    quote!(#mark __rt::set_level(__levels, #trail, __turn.level);)
}
