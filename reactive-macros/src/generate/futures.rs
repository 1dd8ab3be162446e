//! The futures of an `async machine`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::code::Writer;
use crate::lower::ops::{PointId, PointKind, Sources};
use crate::program::{FutureStorage, VariableId};

/// The variable that carries the type of a future's value from where it starts to where it ends.
pub fn witness(future: VariableId) -> Ident {
    format_ident!("__witness_{}", future.0)
}

/// The future that `code` gives, in the form in which it is stored.
pub fn stored(future: VariableId, storage: FutureStorage, code: &TokenStream) -> TokenStream {
    let witness = witness(future);
    match storage {
        FutureStorage::Inline => code.clone(),
        FutureStorage::Pinned => quote!(__rt::pin_future(#code)),
        FutureStorage::Boxed => quote!(__rt::box_future(#code)),
        FutureStorage::Erased => quote!(__rt::erase_future(#code, #witness)),
    }
}

impl Writer<'_> {
    /// Polls one future of a point, and runs `wake` if it completes.
    fn poll_one(
        &mut self,
        point: PointId,
        sources: &Sources,
        future: VariableId,
        wake: Option<&TokenStream>,
    ) -> TokenStream {
        let kind = if sources.holds_instant { quote!(Extern) } else { quote!(Awaited) };
        let (is_waiting, (bind, place)) = (self.is_waiting(point), self.place(future, true));
        let deliver = sources.slot.map(|slot| self.fill(slot, &quote!(__value)));
        quote! {
            if __futures == __rt::Futures::#kind && #is_waiting {
                #bind
                if let __rt::Some(__value) = __rt::poll_future(&mut #place, __task) {
                    #deliver #wake
                    return __rt::Polled::Completed;
                }
                __polled.note(__rt::Polled::Pending);
            }
        }
    }

    /// The body of `Body::poll`.
    pub(super) fn poll(&mut self) -> TokenStream {
        if !self.header.is_async {
            return quote!(__rt::Polled::Nothing);
        }
        let mut code = TokenStream::new();
        for (id, point) in self.generator.points() {
            let mark = self.sets.ready.insert(self.number(id));
            match &point.kind {
                PointKind::Sources(sources) => {
                    let wake = sources.late.map(|late| self.shift_trail(id, late)).or(mark);
                    for &future in &sources.futures {
                        code.extend(
                            self.scoped(|this| this.poll_one(id, sources, future, wake.as_ref())),
                        );
                    }
                }
                &PointKind::Part(part) => code.extend(self.if_live_part(part, true, |_, part| {
                    quote! {
                        __polled.note(#part.poll(__task, __futures));
                        if __polled == __rt::Polled::Completed { #mark return __polled; }
                    }
                })),
                _ => {}
            }
        }
        quote! {
            #[allow(unused_mut)]
            let mut __polled = __rt::Polled::Nothing;
            #code
            __polled
        }
    }
}
