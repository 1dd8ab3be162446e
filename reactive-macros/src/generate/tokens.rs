//! Small pieces of syntax that know nothing of machines.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::Type;

use crate::program::types::with_lifetime;

/// A number without a suffix.
pub fn literal(number: usize) -> Literal {
    Literal::usize_unsuffixed(number)
}

pub fn any_of(tests: impl IntoIterator<Item = TokenStream>) -> TokenStream {
    join(&Vec::from_iter(tests), &quote!(||)).unwrap_or_else(|| quote!(false))
}

pub fn all_of(tests: impl IntoIterator<Item = TokenStream>) -> TokenStream {
    join(&Vec::from_iter(tests), &quote!(&&)).unwrap_or_else(|| quote!(true))
}

/// A balanced tree, because rustc recurses over a long chain.
fn join(tests: &[TokenStream], operator: &TokenStream) -> Option<TokenStream> {
    if tests.len() < 2 {
        return tests.first().cloned();
    }
    let (left, right) = tests.split_at(tests.len() / 2);
    let (left, right) = (join(left, operator), join(right, operator));
    Some(quote!((#left #operator #right)))
}

/// Each of the expressions once.
pub fn distinct(
    expressions: impl IntoIterator<Item = TokenStream>,
) -> impl Iterator<Item = TokenStream> {
    let mut seen = BTreeSet::new();
    expressions.into_iter().filter(move |it| seen.insert(it.to_string()))
}

/// `code`, to run if `test` holds. Without code there is no test.
pub fn only_if(test: &impl ToTokens, code: &TokenStream) -> TokenStream {
    if code.is_empty() { TokenStream::new() } else { quote!(if #test { #code }) }
}

/// Generated tokens, shown at `at`.
pub fn respanned(tokens: TokenStream, at: Span) -> TokenStream {
    let respan = |mut tree: TokenTree| {
        tree.set_span(tree.span().located_at(at));
        tree
    };
    tokens.into_iter().map(respan).collect()
}

/// rustc warns of the first statement that cannot be reached. This one takes that warning.
pub fn absorb_unreachable() -> TokenStream {
    quote! {
        #[allow(unreachable_code)]
        let () = ();
    }
}

pub fn is_lint_level(attribute: &syn::Attribute) -> bool {
    ["allow", "warn", "deny", "forbid", "expect"].iter().any(|it| attribute.path().is_ident(it))
}

/// An attribute that is repeated cannot `expect` its lint in every place, so it only allows it.
pub fn unexpecting(attribute: &syn::Attribute) -> TokenStream {
    match &attribute.meta {
        syn::Meta::List(list) if list.path.is_ident("expect") => {
            let lints = &list.tokens;
            quote!(#[allow(#lints)])
        }
        _ => quote!(#attribute),
    }
}

/// The type as it is when stored, with `'static` for any elided lifetime.
pub fn lasting(ty: &Type) -> Type {
    with_lifetime(ty, &syn::parse_quote!('static))
}

/// A struct with one type parameter for each field, so that the `let` form can infer its contents.
pub fn generic_struct(name: &Ident, fields: &[Ident], derive: &TokenStream) -> TokenStream {
    let types = type_parameters(fields.len());
    quote! {
        #derive
        #[allow(dead_code, non_camel_case_types, non_snake_case)]
        struct #name<#(#types),*> { #(#fields: #types,)* }

        impl<#(#types: __rt::Vacant),*> __rt::Vacant for #name<#(#types),*> {
            const VACANT: Self = Self { #(#fields: __rt::Vacant::VACANT,)* };
            const HOLLOW: __rt::usize = 0 #(+ #types::HOLLOW)*;

            #[inline(always)]
            fn assembled() -> Self {
                Self { #(#fields: __rt::Vacant::vacant(),)* }
            }
        }
    }
}

pub fn type_parameters(count: usize) -> Vec<Ident> {
    (0..count).map(|index| format_ident!("__T{index}")).collect()
}

/// The attribute for code that has to be inlined, unless the build is for debugging.
pub fn inlined_always() -> TokenStream {
    quote!(#[cfg_attr(debug_assertions, inline)] #[cfg_attr(not(debug_assertions), inline(always))])
}
