//! The futures of an `async machine`.

use proc_macro2::TokenStream;
use quote::quote;

use super::parts::{for_live_parts, scratch_of};
use super::wiring::is_part_gated;
use crate::generate::plan::{Plan, Setting};
use crate::generate::state::control::{mark_due, shift_trail, unheld};
use crate::generate::state::marks::{Level, wake_all};
use crate::generate::state::writer::Writer;
use crate::generate::tokens::literal;
use crate::lower::ops::{PointId, PointKind, Sources};
use crate::program::{FutureStorage, VariableId};

/// The future that `code` gives, in the form in which it is stored.
pub fn stored_future(
    future: VariableId,
    storage: FutureStorage,
    code: &TokenStream,
) -> TokenStream {
    let witness = future.witness();
    match storage {
        FutureStorage::Inline => code.clone(),
        FutureStorage::Pinned => quote!(__rt::pin_future(#code)),
        FutureStorage::Boxed => quote!(__rt::box_future(#code)),
        FutureStorage::Erased => quote!(__rt::erase_future(#code, #witness)),
    }
}

/// Polls one future of a point, and wakes its trail if it has completed.
fn poll_one(plan: &Plan<'_>, point: PointId, sources: &Sources, future: VariableId) -> TokenStream {
    let (mut writer, is_extern) = (Writer::new(plan, Setting::Alone), sources.holds_instant);
    let (bind, place) = writer.place(future, true);
    let deliver = sources.slot.map(|slot| writer.fill(slot, &quote!(__value)));
    let (word, bit) = plan.mask([point]).words().next().expect("a point is in a word");
    let wake = match sources.late {
        Some(late) => shift_trail(plan, point, late),
        None if is_extern => wake_all(plan, [point], Level::Sweep),
        None => mark_due(plan, &word, &quote!(#bit)),
    };
    let unheld = unheld(plan, &word);
    quote! {
        if __futures.are_extern() == #is_extern && #unheld & __marks.unmarked(#word) & #bit != 0 {
            __found = __rt::Polled::Pending;
            // A future that a turn has skipped may not even have a place.
            if __futures != __rt::Futures::AnyExtern {
                #bind
                if let __rt::Some(__value) = __rt::poll_future(&mut #place, __task) {
                    __found = __rt::Polled::Completed;
                    #deliver
                    #wake
                }
            }
        }
    }
}

/// The body of `Body::poll`.
pub fn poll(plan: &Plan<'_>) -> TokenStream {
    if !plan.header.is_async {
        return quote!(__rt::Polled::Nothing);
    }
    let mut polls = Vec::new();
    for (id, point) in plan.points() {
        match &point.kind {
            PointKind::Sources(sources) => {
                polls.extend(
                    sources.futures.iter().map(|&future| poll_one(plan, id, sources, future)),
                );
            }
            &PointKind::Part(part) => polls.push(for_live_parts(plan, [part], true, |_, place| {
                let (scratch, is_gated) = (scratch_of(plan, part), is_part_gated(plan, part));
                let mark = wake_all(plan, [id], Level::Sweep);
                quote! {
                    __found = #place.poll(&mut #scratch, __task, __futures, #is_gated);
                    if __found == __rt::Polled::Completed { #mark }
                }
            })),
            _ => {}
        }
    }
    let (count, numbers) = (literal(polls.len()), (0..polls.len()).map(literal));
    quote! {
        let mut __rota = __control.rota;
        let __polled = __rota.poll(#count, __futures, |__any| __any, |__number| {
            #[allow(unused_mut)]
            let mut __found = __rt::Polled::Nothing;
            match __number { #(#numbers => { #polls })* _ => {} }
            __found
        });
        __control.rota = __rota;
        __polled
    }
}
