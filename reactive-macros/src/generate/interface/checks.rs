//! The rules that only rustc can check, because only it sees the machines inside this one.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use crate::generate::plan::Plan;
use crate::generate::reaction::parts::constant_of;
use crate::program::PartId;
use crate::syntax::tokens::generated_at;

/// Has rustc evaluate a check: at once, or for each instance if it names a generic parameter.
pub fn evaluated(check: &TokenStream, is_generic: bool) -> TokenStream {
    if is_generic { quote!(const { #check };) } else { quote!(const _: () = #check;) }
}

/// The assertions that rustc has to evaluate, each with whether it is generic.
pub fn checks(plan: &Plan<'_>) -> Vec<(TokenStream, bool)> {
    let parts = &plan.program.parts;
    let is_generic = |part: PartId| plan.may_be_generic(&parts[part]);
    let loops = plan.program.loop_rule.assertions.iter();
    let loops =
        loops.map(|(check, runs)| (check.clone(), runs.iter().any(|&part| is_generic(part))));
    let refuse = |part: PartId, property: &str, span, message: &str| {
        let holds = constant_of(&parts[part], property);
        (
            quote_spanned!(generated_at(span)=> __rt::core::assert!(!#holds, #message)),
            is_generic(part),
        )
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
