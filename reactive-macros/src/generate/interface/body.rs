//! The runtime's `Body` for an item machine.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::signature::{inlined, signature};
use crate::generate::inspect::reveal::reveal_method;
use crate::generate::inspect::survey::survey;
use crate::generate::plan::Plan;
use crate::generate::reaction::ending::end_outside_run;
use crate::generate::reaction::futures::poll;
use crate::generate::reaction::instant::{gather, is_busy, next_output};
use crate::generate::reaction::levels::resting_levels;
use crate::generate::reaction::timers::{due_by_table, expire, postpone, time_left};
use crate::generate::state::frames::open_self;
use crate::generate::state::marks::{open_marks, parts_scratch_type};
use crate::generate::types::{generics_marker, own_type, type_choice};

/// The type of `Body::Marks`.
pub fn all_marks_type(plan: &Plan<'_>) -> TokenStream {
    let arguments = plan.header.generics.split_for_impl().1;
    if plan.program.parts.is_empty() {
        quote!(__rt::AllMarks<__Marks, ()>)
    } else {
        quote!(__AllMarks #arguments)
    }
}

/// A struct with private `fields`, because a public machine may have private parts and payloads.
pub fn opaque_struct(
    plan: &Plan<'_>,
    name: &TokenStream,
    fields: &[(Ident, TokenStream)],
) -> TokenStream {
    let (parameters, arguments, bounds) = plan.header.generics.split_for_impl();
    let (names, types): (Vec<_>, Vec<_>) = fields.iter().cloned().unzip();
    let (visibility, marker) = (&plan.header.visibility, generics_marker(plan));
    quote! {
        #[allow(dead_code, non_snake_case, clippy::type_complexity)]
        #visibility struct #name #parameters #bounds { #(#names: #types,)* marker: __rt::PhantomData<#marker> }

        impl #parameters __rt::Vacant for #name #arguments #bounds {
            const VACANT: Self = Self { #(#names: __rt::Vacant::VACANT,)* marker: __rt::PhantomData };
        }
    }
}

pub fn all_marks_struct(plan: &Plan<'_>) -> Option<TokenStream> {
    let (parameters, arguments, bounds) = plan.header.generics.split_for_impl();
    (!plan.program.parts.is_empty()).then(|| {
        let fields = [(format_ident!("own"), quote!(__Marks)), (format_ident!("parts"), parts_scratch_type(plan))];
        let declaration = opaque_struct(plan, &quote!(__AllMarks), &fields);
        quote! {
            #declaration

            impl #parameters __rt::Clone for __AllMarks #arguments #bounds {
                #[inline]
                fn clone(&self) -> Self {
                    Self { own: __rt::Clone::clone(&self.own), parts: __rt::Clone::clone(&self.parts), ..*self }
                }
            }
        }
    })
}

/// A type cannot be computed from a generic parameter, which may stand for a buffer of any size.
fn is_bulky(plan: &Plan<'_>) -> TokenStream {
    let generics = &plan.header.generics;
    if generics.lifetimes().count() < generics.params.len() {
        return quote!(true);
    }
    let lifetimes = generics.lifetimes().map(|_| quote!('static));
    quote!(__rt::is_bulky::<__Body<#(#lifetimes),*>>())
}

pub fn body_impl(plan: &Plan<'_>) -> TokenStream {
    let (signature, result, own) = (signature(plan), plan.result_type(), own_type(plan));
    let (open, look, marks) = (open_self(true), open_self(false), open_marks(true));
    let (all_marks, inlined) = (all_marks_type(plan), inlined(plan));
    let (is_busy, gather) = (is_busy(plan), gather(plan));
    let (end_instant, next_output) = (end_outside_run(plan), next_output(plan));
    let (time_left, expire, poll) = (time_left(plan), expire(plan), poll(plan));
    let (postpone, resting, is_bulky) = (postpone(plan), resting_levels(plan), is_bulky(plan));
    let survey = survey(plan);
    let reveal = reveal_method(plan);
    let due = due_by_table(plan).map(|[first_due, mark_due]| {
        quote! {
            #inlined
            fn first_due(&self, __now: __rt::Nanos, __limit: __rt::Nanos, _: __rt::Timers) -> __rt::Option<__rt::Due> {
                #look #first_due
            }

            #inlined
            fn mark_due(&mut self, __all_marks: &mut Self::Marks, __due: __rt::Due, _: __rt::Nanos, _: __rt::Timers) {
                #marks #mark_due
            }
        }
    });
    let is_bulky = type_choice(plan, &is_bulky);
    quote! {
        type Result = #result;
        type Marks = #all_marks;
        type Storage = __rt::StorageIf<Self, #is_bulky>;
        #signature
        #due
        #survey
        #reveal

        #[inline(always)]
        fn control(&self) -> &__Control {
            &self.state.control
        }

        #[inline]
        fn is_busy(&self) -> __rt::bool { #look #is_busy }

        #inlined
        fn gather(&mut self, __gathered: &mut Self::Gathered, __input: Self::Input) { #open #gather }

        #[inline(always)]
        fn set_signals_aside(&mut self, __sets_aside: __rt::bool, __boot: impl __rt::FnOnce(&mut Self)) {
            __rt::with_values_aside(self, |__body| &mut __body.state.values, __sets_aside, __boot);
        }

        #[inline(always)]
        fn run(
            &mut self,
            __entry: __rt::EntryOf<Self>,
            __marks: &mut Self::Marks,
            __levels: &mut [__rt::WokenAt],
            __turn: &mut __rt::Turn,
            __context: &mut Self::Context<'_>,
            __sink: __rt::Sink<'_, Self::Output>,
        ) -> __rt::Step<Self::Output, Self::Result> {
            let __ports = __rt::Vacant::VACANT;
            #own::__run::<false>(self, __entry, __marks, __levels, __turn, __context, __sink, &__ports)
        }

        #inlined
        fn end_instant(&mut self, __all_marks: &mut Self::Marks, __now: __rt::Nanos) { #open #marks #end_instant }

        #inlined
        fn next_output(&mut self, __all_marks: &mut Self::Marks, __sink: __rt::Sink<'_, Self::Output>)
            -> __rt::Option<Self::Output>
        {
            #open #marks #next_output
        }

        #inlined
        fn time_left(&self, __now: __rt::Nanos, __bound: __rt::Nanos, __timers: __rt::Timers, __is_gated: __rt::bool) -> __rt::Nanos {
            #look #time_left
        }

        #inlined
        fn expire(&mut self, __all_marks: &mut Self::Marks, __now: __rt::Nanos, __timers: __rt::Timers, __is_gated: __rt::bool) {
            #open #marks #expire
        }

        #[inline]
        fn postpone(&mut self, __now: __rt::Nanos, __least: __rt::Nanos) { #open #postpone }

        #[inline]
        fn resting_levels(&self, __inputs: &mut impl __rt::FnMut(Self::Input), __outputs: &mut impl __rt::FnMut(Self::Output)) {
            #resting
        }

        #[inline]
        fn poll(
            &mut self,
            __all_marks: &mut Self::Marks,
            __task: &mut __rt::core::task::Context<'_>,
            __futures: __rt::Futures,
            __is_gated: __rt::bool,
        ) -> __rt::Polled {
            #open #marks #poll
        }
    }
}
