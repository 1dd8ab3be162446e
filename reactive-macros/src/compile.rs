//! Takes an invocation through the stages.

use std::collections::HashSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

use crate::diagnostics::Diagnostics;
use crate::syntax::cfg::Decisions;
use crate::syntax::tokens::{MAX_NESTING, group, too_deep};
use crate::syntax::{Header, Machine};
use crate::{check, generate, layout, lower, schedule, syntax};

pub fn compile(input: TokenStream) -> TokenStream {
    let mut trees = input.into_iter();
    let (Some(runtime), Some(list)) = (trees.next(), trees.next()) else {
        return quote!(::core::compile_error! { "call `reactive!` instead" });
    };
    let decided = group(Some(&list), Delimiter::Bracket).map(|it| it.stream()).unwrap_or_default();
    let source: TokenStream = trees.collect();
    if let Some(span) = too_deep(source.clone()) {
        let advice = format!(
            "this is nested more than {MAX_NESTING} deep; \
             move the inner part into a function, or into a machine and `run` it"
        );
        return syn::Error::new(span, advice).to_compile_error();
    }
    let is_expression = syntax::is_expression(source.clone());
    let output = match Decisions::parse(decided.clone()).apply(source.clone()) {
        Ok(source) => machines(&runtime, syntax::fragments::parenthesize(source)),
        Err(predicate) => quote! {
            #[cfg(#predicate)]
            #runtime::__private::compile! { #runtime [#decided (#predicate) true] #source }
            #[cfg(not(#predicate))]
            #runtime::__private::compile! { #runtime [#decided (#predicate) false] #source }
        },
    };
    if is_expression { quote!({ #output }) } else { output }
}

fn machines(runtime: &TokenTree, source: TokenStream) -> TokenStream {
    let (machines, error) = syntax::parse(source);
    let mut output: TokenStream = error.iter().map(syn::Error::to_compile_error).collect();
    for (machine, mut diagnostics) in machines {
        let header = machine.header.clone();
        let code = expand(runtime, machine, &mut diagnostics).or_else(|| stand_in(runtime, header));
        output.extend(diagnostics.into_items());
        output.extend(code);
    }
    output
}

fn expand(
    runtime: &TokenTree,
    machine: Machine,
    diagnostics: &mut Diagnostics,
) -> Option<TokenStream> {
    let program = check::check(machine, diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    let layout = layout::lay_out(&program, lower::lower(&program), diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    let schedule = schedule::schedule(&program, &layout);
    Some(generate::generate(runtime, &program, &layout, &schedule))
}

/// A machine that looks the same from outside, so that a mistake causes no errors in its callers.
fn stand_in(runtime: &TokenTree, mut header: Header) -> Option<TokenStream> {
    let mut names = HashSet::new();
    header.ports.retain(|port| names.insert(port.variant()));
    header.ports.iter_mut().for_each(|port| port.combine = None);
    header.context.take_if(|it| header.parameters.iter().any(|other| other.name == it.name));
    header.attributes.push(syn::parse_quote!(#[allow(unused)]));
    let body = syn::parse_quote!({ __rt::empty() });
    expand(runtime, Machine { header, body, constructs: Vec::new() }, &mut Diagnostics::default())
}
