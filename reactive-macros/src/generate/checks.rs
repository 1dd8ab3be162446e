//! The rules that only rustc can check, because only it sees the machines inside this one.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::Generator;
use crate::program::PartId;
use crate::syntax::tokens::generated_at;

/// Has rustc evaluate a check: at once, or for each instance if it names a generic parameter.
pub fn evaluated(check: &TokenStream, is_generic: bool) -> TokenStream {
    if is_generic { quote!(const { #check };) } else { quote!(const _: () = #check;) }
}

impl Generator<'_> {
    /// The assertions that rustc has to evaluate, each with whether it is generic.
    pub(super) fn checks(&self) -> Vec<(TokenStream, bool)> {
        let parts = &self.program.parts;
        // A `let` machine may name the generics of the function around it.
        let has_arguments = |part: PartId| {
            quote::ToTokens::to_token_stream(&parts[part].machine).to_string().contains('<')
        };
        let is_generic = |part: PartId| {
            self.is_generic(&parts[part].machine) || !self.header.is_item() && has_arguments(part)
        };
        let loops = self.program.loop_rule.assertions.iter();
        let loops =
            loops.map(|(check, runs)| (check.clone(), runs.iter().any(|&part| is_generic(part))));
        let refuse = |part: PartId, property: TokenStream, span, message: &str| {
            let machine = &parts[part].machine;
            let holds = quote!(<<#machine as __rt::Program>::Body as __rt::Part>::#property);
            (
                quote_spanned!(generated_at(span)=> __rt::core::assert!(!#holds, #message)),
                is_generic(part),
            )
        };
        let futures = parts.iter().filter(|_| !self.header.is_async).map(|(id, part)| {
            let advice = "only an `async machine` can contain one; write `async` before `machine`";
            refuse(id, quote!(ASYNC), part.span, advice)
        });
        let values = self.layout.quiet_aborts.iter().map(|&(value, part)| {
            let advice = "this value is kept while a finalizer of an inner machine emits, \
                          so it needs a type; write `let value: Type = …;`";
            refuse(part, quote!(ABORT_EMITS), self.program.variables[value].name.span(), advice)
        });
        loops.chain(futures).chain(values).collect()
    }
}
