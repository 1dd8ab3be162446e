//! The control state, which says where the trails stand between reactions.

use std::ops::Range;

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::marks::marks_items;
use super::signals::{is_present, raisers};
use crate::generate::plan::Plan;
use crate::generate::sets::Sets;
use crate::generate::tokens::{all_of, literal};
use crate::lower::ops::{PointId, PointKind};

pub fn control_type(plan: &Plan<'_>) -> TokenStream {
    let Sets { live, held, overdue, parked, still, flags, .. } = &plan.sets;
    let sets = [live, held, overdue, parked, still, flags].into_iter().filter(|set| set.exists);
    let mut fields: Vec<_> = sets.map(|set| (set.name.clone(), set.ty())).collect();
    let mut add = |name: &str, ty| fields.push((format_ident!("{name}"), ty));
    if plan.layout.lowered.deadlines > 0 {
        let deadlines = literal(plan.layout.lowered.deadlines);
        add("deadlines", quote!(__rt::Deadlines<#deadlines>));
    }
    if plan.header.is_async {
        add("rota", quote!(__rt::Rota));
    }
    let (mut revive, mut is_done) = (None, quote!(self.live.is_empty()));
    if !live.is_one_word() {
        add("alive", quote!(__rt::bool));
        (revive, is_done) = (Some(quote!(__control.alive = true;)), quote!(!self.alive));
    }
    let (names, types): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
    let (raisers, marks) = (raisers(plan), marks_items(plan));
    quote! {
        #[derive(__rt::Clone)]
        pub struct __Control {
            #(#names: #types,)*
        }

        impl __rt::Vacant for __Control {
            const VACANT: Self = Self { #(#names: __rt::Vacant::VACANT,)* };
        }

        #[allow(dead_code, non_snake_case)]
        impl __Control {
            const BOOT: Self = {
                let mut __control: Self = __rt::Vacant::VACANT;
                __control.live = __rt::Bits::FIRST;
                #revive
                __control
            };

            #raisers
        }

        impl __rt::Control for __Control {
            #[inline(always)]
            fn is_fresh(&self) -> __rt::bool {
                self.live.has(0)
            }

            #[inline(always)]
            fn is_done(&self) -> __rt::bool {
                #is_done
            }
        }

        #marks
    }
}

pub fn is_live(plan: &Plan<'_>, point: PointId) -> TokenStream {
    plan.sets.live.has(plan.number(point))
}

/// Whether the signals of all the `when`s around the point are present.
pub fn is_open(plan: &Plan<'_>, point: PointId) -> TokenStream {
    all_of(plan.point(point).gates.iter().map(|&gate| is_present(plan, gate)))
}

/// Whether a trail stands at the point and no `when` holds it back.
pub fn is_active(plan: &Plan<'_>, point: PointId) -> TokenStream {
    let gates = plan.point(point).gates.iter().map(|&gate| is_present(plan, gate));
    all_of([is_live(plan, point)].into_iter().chain(gates))
}

/// Whether a trail stands at the `sustain` and counts.
pub fn is_sustaining(plan: &Plan<'_>, point: PointId) -> TokenStream {
    let (is_live, is_still) = (is_live(plan, point), plan.sets.still.has(plan.number(point)));
    quote!(#is_live && !#is_still)
}

/// Ends the trails of the range, as far as the control state goes.
pub fn end_trails(plan: &Plan<'_>, range: &Range<usize>) -> TokenStream {
    let Sets { live, parked, still, .. } = &plan.sets;
    let is_suspend = |&it: &PointId| matches!(plan.point(it).kind, PointKind::Suspend { .. });
    let suspends = parked.exists && plan.layout.points.order[range.clone()].iter().any(is_suspend);
    let sets = [live].into_iter().chain([parked, still].into_iter().filter(|_| suspends));
    sets.filter_map(|set| set.clear_range(range.clone())).collect()
}

/// Moves a trail to another point.
pub fn shift_trail(plan: &Plan<'_>, from: PointId, to: PointId) -> TokenStream {
    let (leave, arrive) =
        (plan.sets.live.remove(plan.number(from)), plan.sets.live.insert(plan.number(to)));
    quote!(#leave #arrive)
}

/// Whether an enclosing machine has a `when` round this one.
pub fn is_gated(plan: &Plan<'_>) -> TokenStream {
    if plan.header.is_item() { quote!(__is_gated) } else { quote!(false) }
}

/// Marks trails whose timers or futures are due, in a way that lasts if they may have to wait.
pub fn mark_due(plan: &Plan<'_>, word: &Literal, bits: &TokenStream) -> TokenStream {
    let Sets { ready, held, .. } = &plan.sets;
    if !held.exists {
        return quote!(#ready.add(#word, #bits););
    }
    quote! {
        let __due = #bits;
        if __is_gated { #held.add(#word, __due) } else { #ready.add(#word, __due) }
    }
}

/// The live points of one word, less those whose turn is being held over.
pub fn unheld(plan: &Plan<'_>, word: &Literal) -> TokenStream {
    let Sets { live, held, .. } = &plan.sets;
    let unheld = held.exists.then(|| quote!(& !__rt::only_if(__is_gated, #held.word(#word))));
    quote!(#live.word(#word) #unheld)
}

/// Brings the flag for the end of the machine in line with its trails.
pub fn revive(plan: &Plan<'_>) -> Option<TokenStream> {
    (!plan.sets.live.is_one_word()).then(|| quote!(__control.alive = !__control.live.is_empty();))
}

/// Marks the last step of the machine.
pub fn end_machine(plan: &Plan<'_>) -> Option<TokenStream> {
    (!plan.sets.live.is_one_word()).then(|| quote!(__control.alive = false;))
}
