//! The rules that only rustc can check, because only it sees the machines inside this one.

use std::collections::BTreeSet;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use crate::generate::plan::Plan;
use crate::generate::reaction::parts::constant_of;
use crate::generate::tokens::{all_of, any_of};
use crate::program::PartId;
use crate::program::loop_rule::{Assertion, Fact, Formula, TIME, Term};
use crate::syntax::tokens::generated_at;

/// Has rustc evaluate a check: at once, or for each instance if it names a generic parameter.
pub fn evaluated(check: &TokenStream, is_generic: bool) -> TokenStream {
    if is_generic { quote!(const { #check };) } else { quote!(const _: () = #check;) }
}

fn asserted(at: Span, holds: &TokenStream, message: &str) -> TokenStream {
    // An older rustc blames the whole invocation for a failed assertion that a macro has written.
    let span = if cfg!(older_rustc) { at } else { generated_at(at) };
    quote_spanned!(span=> __rt::core::assert!(#holds, #message))
}

fn term(term: Term) -> TokenStream {
    match term {
        Term::Exactly(wait) => quote!(#wait),
        Term::Formula(index) => format_ident!("__wait_{index}").into_token_stream(),
    }
}

fn formula(plan: &Plan<'_>, formula: &Formula) -> TokenStream {
    let terms = formula.terms().into_iter().map(term);
    match formula {
        Formula::Port(event) => {
            let name = plan.program.channel_name(*event);
            quote!(__rt::of_port(__wiring, #name, #TIME))
        }
        Formula::Run(part, wires) => {
            let (machine, ports) =
                (&plan.program.parts[*part].machine, wires.iter().map(|it| &it.0));
            quote!(<#machine>::__least_wait(&[#((#ports, #terms)),*]))
        }
        Formula::Shorter(..) => quote!(__rt::shorter(#(#terms),*)),
        Formula::Longer(..) => quote!(__rt::longer(#(#terms),*)),
    }
}

/// A block that computes `wait`, given a variable `__wiring`.
pub fn least_wait(plan: &Plan<'_>, wait: Term) -> TokenStream {
    let (formulas, mut needed, mut pending) =
        (&plan.program.loop_rule.formulas, BTreeSet::new(), vec![wait]);
    while let Some(next) = pending.pop() {
        if let Term::Formula(index) = next
            && needed.insert(index)
        {
            pending.extend(formulas[index].terms());
        }
    }
    let names = needed.iter().map(|&index| term(Term::Formula(index)));
    let (values, result) =
        (needed.iter().map(|&index| formula(plan, &formulas[index])), term(wait));
    quote!({ #(let #names = #values;)* #result })
}

fn loop_assertion(plan: &Plan<'_>, assertion: &Assertion) -> TokenStream {
    let Assertion { span, round, enough, feeders, message, .. } = assertion;
    let fact = |Fact { part, port, emits }: &Fact| {
        let machine = &plan.program.parts[*part].machine;
        if *emits {
            quote!(__rt::emits::<#machine>(#port))
        } else {
            quote!(__rt::listens::<#machine>(#port))
        }
    };
    let feeds = any_of(feeders.iter().map(|way| all_of(way.iter().map(fact))));
    let (wait, message) = (least_wait(plan, *round), message.replace('{', "{{").replace('}', "}}"));
    let holds =
        quote_spanned!(generated_at(*span)=> __wait >= #TIME || __wait >= #enough && !__feeds);
    let assertion = asserted(*span, &holds, &message);
    quote_spanned! {generated_at(*span)=> {
        let __wiring: &[(&__rt::str, __rt::LeastWait)] = &[];
        let (__wait, __feeds) = (#wait, #feeds);
        #assertion;
    }}
}

/// The assertions that rustc has to evaluate, each with whether it is generic.
pub fn checks(plan: &Plan<'_>) -> Vec<(TokenStream, bool)> {
    let parts = &plan.program.parts;
    let is_generic = |part: PartId| plan.may_be_generic(&parts[part]);
    let loops = plan.program.loop_rule.assertions.iter();
    let loops =
        loops.map(|it| (loop_assertion(plan, it), it.parts.iter().any(|&part| is_generic(part))));
    let refuse = |part: PartId, property: &str, span, message: &str| {
        let holds = constant_of(&parts[part], property);
        (asserted(span, &quote_spanned!(generated_at(span)=> !#holds), message), is_generic(part))
    };
    let futures = parts.iter().filter(|_| !plan.header.is_async).map(|(id, part)| {
        let advice = "only an `async machine` can contain one; write `async` before `machine`";
        refuse(id, "ASYNC", part.span, advice)
    });
    let values = plan.layout.quiet_aborts.iter().map(|&(value, part)| {
        let advice = "this value is kept while a finalizer of an inner machine emits, \
                      so it needs a type; write `let value: Type = …;`";
        refuse(part, "ABORT_EMITS", plan.program.variables[value].name.span(), advice)
    });
    loops.chain(futures).chain(values).collect()
}
