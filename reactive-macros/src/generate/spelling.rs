//! Types as tokens. The fingerprint of a snapshot depends on the last name of each path.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Type};

use crate::program::types::Derivation;
use crate::program::{Header, Ty};
use crate::syntax::tokens::{for_each_ident, generated_at};

pub fn spell(header: &Header, ty: &Ty) -> Type {
    match ty {
        Ty::Written(written) => written.clone(),
        other => syn::parse2(tokens_of(header, other))
            .unwrap_or_else(|error| Type::Verbatim(error.into_compile_error())),
    }
}

fn tokens_of(header: &Header, ty: &Ty) -> TokenStream {
    let inner = |ty: &Ty| tokens_of(header, ty);
    match ty {
        Ty::Written(written) => written.to_token_stream(),
        Ty::Primitive(name) => {
            let name = Ident::new(name, Span::call_site());
            quote!(__rt::core::primitive::#name)
        }
        Ty::Tuple(parts) => {
            let parts = parts.iter().map(inner);
            quote!((#(#parts,)*))
        }
        Ty::Array(element, length) => {
            let element = inner(element);
            quote!([#element; #length])
        }
        Ty::Derived(how, from) => derived(*how, &inner(from)),
        Ty::Iterator { source, .. } => {
            let source = inner(source);
            quote!(<#source as __rt::IntoIterator>::IntoIter)
        }
        Ty::ArrayIterator(element, length) => {
            let (element, length) = (inner(element), syn::Index::from(*length));
            quote!(__rt::core::array::IntoIter<#element, #length>)
        }
        Ty::ArrayItems(element, length) => {
            let element = inner(element);
            quote!(__rt::ArrayItems<#element, { #length }>)
        }
        Ty::SliceItems(source, element) => {
            let (source, element) = (inner(source), inner(element));
            quote!(__rt::SliceItems<#source, #element>)
        }
        Ty::Erased => quote!(__rt::Erased),
        Ty::Pool(machine, length) => pool(header, machine, length.as_ref()),
    }
}

fn derived(how: Derivation, from: &TokenStream) -> TokenStream {
    match how {
        Derivation::Range => quote!(__rt::core::ops::Range<#from>),
        Derivation::RangeFrom => quote!(__rt::core::ops::RangeFrom<#from>),
        Derivation::RangeInclusive => quote!(__rt::core::ops::RangeInclusive<#from>),
        Derivation::Inclusive => quote!(__rt::Inclusive<#from>),
        Derivation::Rev => quote!(__rt::core::iter::Rev<#from>),
        Derivation::StepBy => quote!(__rt::core::iter::StepBy<#from>),
        Derivation::Item => quote!(<#from as __rt::IntoIterator>::Item),
        Derivation::Tried => quote!(<#from as __rt::Try>::Output),
        Derivation::FutureOutput => quote!(<#from as __rt::core::future::Future>::Output),
        Derivation::BoxedFuture => quote!(__rt::BoxedFuture<#from>),
        Derivation::Result => quote!(__rt::ResultOf<#from>),
        Derivation::Freeze => quote!(__rt::Freeze<__rt::ResultOf<#from>, #from>),
        Derivation::Spawned => quote!(__rt::Result<(), #from>),
        Derivation::Nested => quote_spanned!(generated_at(from.span())=> __rt::Nested<#from>),
    }
}

fn pool(header: &Header, machine: &Type, length: Option<&Expr>) -> TokenStream {
    let span = generated_at(machine.span());
    let Some(length) = length else {
        return quote_spanned!(span=> __rt::Pool<__rt::Growing<#machine>>);
    };
    let mut is_generic = false;
    for_each_ident(length.to_token_stream(), &mut |name| {
        is_generic |= header.generics.const_params().any(|it| it.ident == *name);
    });
    // Stable Rust cannot compute with a generic length, so one summary has to do, and the timetable
    // gets the most room that it could need.
    let (summaries, timetable) = if is_generic {
        (quote!(1), quote!(#length))
    } else {
        (quote!(__rt::summaries_for(#length)), quote!(__rt::timetable_for(#length)))
    };
    quote_spanned!(span=> __rt::Pool<__rt::Fixed<#machine, { #length }, { #summaries }, { #timetable }>>)
}
