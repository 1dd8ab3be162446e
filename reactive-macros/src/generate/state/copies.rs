//! `Clone` for the kept state. A derived one has no `clone_from` that works in place.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::generate::tokens::type_parameters;

pub fn clone_frame(name: &Ident, fields: &[Ident]) -> TokenStream {
    let clone = quote!(Self { #(#fields: __rt::Clone::clone(&self.#fields),)* });
    let clone_from = quote!(#(__rt::Clone::clone_from(&mut self.#fields, &__source.#fields);)*);
    clone_impl(name, fields.len(), &clone, &clone_from)
}

pub fn clone_choice(name: &Ident, variants: &[Ident]) -> TokenStream {
    let clone = quote! {
        match self { #(Self::#variants(__own) => Self::#variants(__rt::Clone::clone(__own)),)* }
    };
    let clone_from = quote! {
        match __source {#(
            Self::#variants(__source) => {
                __rt::in_own_frame(|| *self = const { Self::#variants(__rt::Vacant::VACANT) });
                #[allow(irrefutable_let_patterns)]
                if let Self::#variants(__own) = self {
                    __rt::Clone::clone_from(__own, __source);
                }
            }
        )*}
    };
    clone_impl(name, variants.len(), &clone, &clone_from)
}

fn clone_impl(
    name: &Ident,
    parameters: usize,
    clone: &TokenStream,
    clone_from: &TokenStream,
) -> TokenStream {
    let types = type_parameters(parameters);
    quote! {
        #[automatically_derived]
        impl<#(#types: __rt::Clone + __rt::Vacant),*> __rt::Clone for #name<#(#types),*> {
            #[inline]
            fn clone(&self) -> Self { #clone }

            #[inline]
            fn clone_from(&mut self, __source: &Self) { #clone_from }
        }
    }
}
