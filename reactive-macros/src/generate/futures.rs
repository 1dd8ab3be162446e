//! The futures of an `async machine`.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::Writer;
use super::literal;
use crate::lower::ops::{PointId, PointKind, Sources};
use crate::program::{FutureStorage, VariableId};

/// The future that `code` gives, in the form in which it is stored.
pub fn stored(future: VariableId, storage: FutureStorage, code: &TokenStream) -> TokenStream {
    let witness = future.witness();
    match storage {
        FutureStorage::Inline => code.clone(),
        FutureStorage::Pinned => quote!(__rt::pin_future(#code)),
        FutureStorage::Boxed => quote!(__rt::box_future(#code)),
        FutureStorage::Erased => quote!(__rt::erase_future(#code, #witness)),
    }
}

impl Writer<'_> {
    /// Polls one future of a point, and runs `wake` if it has completed.
    fn poll_one(
        &mut self,
        point: PointId,
        sources: &Sources,
        future: VariableId,
        wake: Option<&TokenStream>,
    ) -> TokenStream {
        let (is_waiting, (bind, place)) = (self.is_waiting(point), self.place(future, true));
        let deliver = sources.slot.map(|slot| self.fill(slot, &quote!(__value)));
        let is_extern = sources.holds_instant;
        quote! {
            if __futures.are_extern() == #is_extern && #is_waiting {
                #bind
                let (__found, __output) = __rt::poll_future(&mut #place, __task, __futures);
                if let __rt::Some(__value) = __output { #deliver }
                if __futures.wakes(__found) { #wake }
                __found
            } else {
                __rt::Polled::Nothing
            }
        }
    }

    /// The body of `Body::poll`.
    pub(super) fn poll(&mut self) -> TokenStream {
        if !self.header.is_async {
            return quote!(__rt::Polled::Nothing);
        }
        let mut polls = Vec::new();
        for (id, point) in self.generator.points() {
            let mark = self.sets.ready.insert(self.number(id));
            match &point.kind {
                PointKind::Sources(sources) => {
                    let wake = sources.late.map(|late| self.shift_trail(id, late)).or(mark);
                    polls.extend(sources.futures.iter().map(|&future| {
                        self.scoped(|this| this.poll_one(id, sources, future, wake.as_ref()))
                    }));
                }
                &PointKind::Part(part) => {
                    let poll = self.if_live_part(part, true, |_, part| {
                        quote! {
                            let __found = #part.poll(__task, __futures);
                            if __futures.wakes(__found) { #mark }
                            __found
                        }
                    });
                    polls.push(quote!(#poll else { __rt::Polled::Nothing }));
                }
                _ => {}
            }
        }
        let (count, numbers) = (literal(polls.len()), (0..polls.len()).map(literal));
        quote! {
            let mut __rota = __control.rota;
            let __polled = __rota.poll(#count, __futures, |__any| __any, |__number| match __number {
                #(#numbers => { #polls })*
                _ => __rt::Polled::Nothing,
            });
            __control.rota = __rota;
            __polled
        }
    }
}
