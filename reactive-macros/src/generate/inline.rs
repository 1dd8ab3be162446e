//! The `let` and expression forms, whose methods are closures.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::{Generator, Setting};
use crate::syntax::Form;

impl Generator<'_> {
    pub(super) fn inline(&self, shared: &TokenStream) -> TokenStream {
        let (levels, enums) = (self.lint_levels(), self.enums());
        match &self.header.form {
            Form::Let { binding, capture } => {
                let machine = self.closures(shared, &capture.to_token_stream());
                quote!(#enums #levels #binding = #machine;)
            }
            Form::Expression { capture } => {
                let machine = self.closures(shared, &capture.to_token_stream());
                quote!(#levels let __machine = #machine; __machine)
            }
            Form::Item => TokenStream::new(),
        }
    }

    fn closures(&self, shared: &TokenStream, capture: &TokenStream) -> TokenStream {
        let writer = || self.writer(Setting::Alone);
        let (signature, (values, frame), open) =
            (self.signature(), self.stored_types(), self.open_state());
        let given = self.program.parameters.iter().zip(&self.header.parameters);
        let state = self
            .first_state(given.map(|(&id, it)| self.filled_slot(id, &it.value.to_token_stream())));
        let synchronous =
            (!self.header.is_async).then(|| quote!(impl __rt::Synchronous for __Signature {}));
        let result =
            self.header.result.as_ref().map_or_else(|| quote!(_), ToTokens::to_token_stream);
        let (run, accept, end_instant) =
            (writer().run(), writer().accept(), writer().end_instant());
        let (next_output, time_left) = (writer().next_output(), writer().time_left());
        let (expire, poll, checks) = (writer().expire(), writer().poll(), self.checks());
        let checks =
            checks.iter().map(|(check, is_generic)| super::checks::evaluated(check, *is_generic));
        quote! {{
            #shared
            #(#checks)*

            struct __Signature;

            impl __rt::Signature for __Signature { #signature }

            #synchronous

            let __first: __rt::State<__Control, #values, #frame> = #state;
            __rt::Closures::machine(
                __Signature,
                __first,
                #capture |__state, __turn, __context| -> __rt::Step<_, #result> { #open #run },
                |__state, __input| { #open #accept },
                |__state, __now| { #open #end_instant },
                |__state| { #open #next_output },
                |__state, __now, __timers| { #open #time_left },
                |__state, __now, __timers| { #open #expire },
                |__state, __task, __futures| { #open #poll },
            )
        }}
    }
}
