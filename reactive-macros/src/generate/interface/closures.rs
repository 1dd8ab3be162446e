//! The `let` and expression forms, whose methods are closures.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::checks::{checks, evaluated};
use super::enums::enums;
use super::signature::{inlined, lint_levels, schedule_text, signature};
use crate::generate::code::blocks::run;
use crate::generate::inspect::outline::trails_impl;
use crate::generate::inspect::reveal::{can_reveal, reveal};
use crate::generate::plan::Plan;
use crate::generate::reaction::ending::end_outside_run;
use crate::generate::reaction::futures::poll;
use crate::generate::reaction::instant::{gather, is_busy, next_output};
use crate::generate::reaction::levels::resting_levels;
use crate::generate::reaction::timers::{expire, postpone, time_left};
use crate::generate::state::frames::{filled_slot, first_state, open_state, stored_types};
use crate::generate::state::marks::{open_marks, parts_scratch_type};
use crate::generate::tokens::inlined_always;
use crate::syntax::Form;

pub fn value_of_closures(plan: &Plan<'_>, shared: &TokenStream) -> TokenStream {
    let (levels, enums) = (lint_levels(plan), enums(plan));
    match &plan.header.form {
        Form::Let { binding, capture } => {
            let machine = closures(plan, shared, &capture.to_token_stream());
            quote!(#enums #levels #binding = #machine;)
        }
        Form::Expression { capture } => {
            let machine = closures(plan, shared, &capture.to_token_stream());
            quote!(#levels let __machine = #machine; __machine)
        }
        Form::Item => TokenStream::new(),
    }
}

fn closures(plan: &Plan<'_>, shared: &TokenStream, capture: &TokenStream) -> TokenStream {
    let (signature, (values, frame), parts) =
        (signature(plan), stored_types(plan), parts_scratch_type(plan));
    let given = plan.program.parameters.iter().zip(&plan.header.parameters);
    let state = first_state(
        plan,
        given.map(|(&id, it)| filled_slot(plan, id, &it.value.to_token_stream())),
    );
    let synchronous =
        (!plan.header.is_async).then(|| quote!(impl __rt::Synchronous for __Signature {}));
    let schedule = schedule_text(plan)
        .map(|text| quote!(impl __rt::Scheduled for __Signature { const SCHEDULE: &'static __rt::str = #text; }));
    let result = plan.header.result.as_ref().map_or_else(|| quote!(_), ToTokens::to_token_stream);
    let (open, marks, inlined) = (open_state(), open_marks(true), inlined(plan));
    let always = inlined_always();
    let (run, is_busy, gather) = (run(plan), is_busy(plan), gather(plan));
    let (end_instant, next_output) = (end_outside_run(plan), next_output(plan));
    let (time_left, expire, poll) = (time_left(plan), expire(plan), poll(plan));
    let (postpone, resting) = (postpone(plan), resting_levels(plan));
    let trails = can_reveal(plan.header).then(|| trails_impl(plan)).into_iter();
    let (reveal, awaiting) = (reveal(plan), plan.header.is_async.then(|| quote!(.awaiting())));
    let checks = checks(plan).into_iter().map(|(check, is_generic)| evaluated(&check, is_generic));
    quote! {{
        #shared
        #(#checks)*

        struct __Signature;

        impl __rt::Signature for __Signature { #signature }

        #synchronous
        #schedule
        #(impl __rt::Trails for __Control { #trails })*

        let __first: __rt::State<__Control, #values, #frame> = #state;
        __rt::Closures::machine(
            __Signature,
            __rt::PhantomData::<__rt::AllMarks<__Marks, #parts>>,
            __first,
            #always
            #capture |__state, __entry, __all_marks, __levels, __turn, __context, __sink| -> __rt::Step<_, #result> {
                #open #marks #run
            },
            #inlined |__state| { #open #is_busy },
            #inlined |__state, __gathered, __input| { #open #gather },
            #inlined #capture |__state, __all_marks, __now| { #open #marks #end_instant },
            #inlined |__state, __all_marks, __sink| { #open #marks #next_output },
            #inlined |__state, __now, __bound, __timers| { #open #time_left },
            #inlined |__state, __all_marks, __now, __timers| { #open #marks #expire },
            |__state, __now, __least| { #open #postpone },
            #capture |__inputs, __outputs| { #resting },
            |__state, __all_marks, __task, __futures| { #open #marks #poll },
            |__state, __now, __observer| { #open #reveal },
        ) #awaiting
    }}
}
