//! The item form: a type of its own, which other machines can `run`.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::body::{all_marks_struct, all_marks_type, body_impl};
use super::checks::{checks, evaluated, least_wait};
use super::enums::enums;
use super::exports::{exports, member_items};
use super::hearing::held_struct;
use super::part::part_impl;
use super::ports::{ports_at, ports_type};
use super::signature::{lint_levels, schedule_text};
use crate::generate::code::blocks::run;
use crate::generate::inspect::derives::derived;
use crate::generate::interface::diagram::diagrams;
use crate::generate::plan::Plan;
use crate::generate::reaction::instant::gathered_type;
use crate::generate::spelling::spell;
use crate::generate::state::frames::{filled_slot, first_state, open_state, stored_types};
use crate::generate::state::marks::open_marks;
use crate::generate::tokens::{inlined_always, lasting, unexpecting};
use crate::generate::types::{generics_marker, input_type, output_type};
use crate::program::{Header, Variable};

pub fn item(plan: &Plan<'_>, runtime: &TokenTree, shared: &TokenStream) -> TokenStream {
    let Header { name, visibility, generics, attributes, .. } = plan.header;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let attributes = attributes.iter().map(unexpecting);
    let (enums, ports, (values, frame), marker) =
        (enums(plan), ports_type(plan), stored_types(plan), generics_marker(plan));
    let (methods, body, part, host) =
        (methods(plan), body_impl(plan), part_impl(plan), host_impls(plan));
    let (marks, held) = (all_marks_struct(plan), held_struct(plan));
    let (derived, exports, levels) = (derived(plan), exports(plan), lint_levels(plan));
    let checks =
        checks(plan).into_iter().filter(|it| !it.1).map(|(check, _)| evaluated(&check, false));
    quote! {
        #(#attributes)*
        #visibility struct #name #generics(
            #runtime::__private::Standalone<<Self as #runtime::__private::Program>::Body>
        ) #bounds;

        #enums

        #levels
        const _: () = {
            #shared
            #(#checks)*
            #ports
            #marks
            #held

            #visibility struct __Body #parameters #bounds {
                state: __rt::State<
                    __Control,
                    <Self as __Stored>::Values,
                    <Self as __Stored>::Frame,
                >,
                marker: __rt::PhantomData<#marker>,
            }

            trait __Stored {
                type Values;
                type Frame;
            }

            impl #parameters __Stored for __Body #arguments #bounds {
                type Values = #values;
                type Frame = #frame;
            }

            #methods

            impl #parameters __rt::Body for __Body #arguments #bounds { #body }

            impl #parameters __rt::Part for __Body #arguments #bounds {
                const FRESH: Self = Self {
                    state: __rt::State::with_control(__Control::BOOT),
                    marker: __rt::PhantomData,
                };

                #[inline(always)]
                fn fresh() -> Self {
                    Self { state: __rt::State::assembled(__Control::BOOT), marker: __rt::PhantomData }
                }

                #part
            }

            impl #parameters __rt::Vacant for __Body #arguments #bounds {
                const VACANT: Self = Self {
                    state: __rt::State::with_control(__rt::Vacant::VACANT),
                    marker: __rt::PhantomData,
                };
                const HOLLOW: __rt::usize = <<Self as __Stored>::Values as __rt::Vacant>::HOLLOW
                    + <<Self as __Stored>::Frame as __rt::Vacant>::HOLLOW;

                #[inline(always)]
                fn assembled() -> Self {
                    Self { state: __rt::State::assembled(__rt::Vacant::VACANT), marker: __rt::PhantomData }
                }
            }

            #host
            #derived
            #exports
        };
    }
}

fn methods(plan: &Plan<'_>) -> TokenStream {
    let (visibility, arguments) =
        (&plan.header.visibility, plan.header.generics.split_for_impl().1);
    let given = plan.program.parameters.iter().map(|&id| (id, &plan.program.variables[id]));
    let names: Vec<_> = given.clone().map(|(_, it)| &it.name).collect();
    let types =
        given.clone().map(|(_, it)| it.ty.as_ref().map(|ty| lasting(&spell(plan.header, ty))));
    let state = first_state(
        plan,
        given.map(|(id, Variable { name, .. })| filled_slot(plan, id, &quote!(#name))),
    );
    let storage = match names.is_empty() {
        true => quote!(FRESH),
        false => quote!(new(__Body { state: #state, marker: __rt::PhantomData })),
    };
    let (open, marks, run, inlined) = (open_state(), open_marks(true), run(plan), inlined_always());
    let (input, output, result) = (input_type(plan), output_type(plan), plan.result_type());
    let (context, summary) =
        (plan.context_type(quote!('_)), least_wait(plan, plan.program.loop_rule.summary));
    let checks =
        checks(plan).into_iter().filter(|it| it.1).map(|(check, _)| evaluated(&check, true));
    let (ports, gathered, all_marks) =
        (ports_at(plan, &quote!('_)), gathered_type(plan), all_marks_type(plan));
    let (diagrams, schedule) = (diagrams(plan), schedule_text(plan).into_iter());
    let public = quote! {
        #diagrams
        #(
            /// What each entry of the machine runs, as text.
            #[allow(dead_code)]
            #visibility const SCHEDULE: &'static __rt::str = #schedule;
        )*

        /// Makes the machine. None of its code runs before the first reaction.
        #[must_use]
        #[inline]
        #[allow(dead_code, clippy::new_without_default, clippy::too_many_arguments)]
        #visibility const fn new(#(#names: #types),*) -> Self {
            #(#checks)*
            Self(__rt::Standalone::new(<<__Body #arguments as __rt::Body>::Storage>::#storage))
        }
    };
    let internal = quote! {
        #[doc(hidden)]
        #[must_use]
        #[allow(dead_code)]
        pub const fn __least_wait(
            __wiring: &[(&__rt::str, __rt::LeastWait)],
        ) -> __rt::LeastWait {
            #summary
        }

        #inlined
        #[allow(unused_labels, clippy::too_many_arguments)]
        fn __run<const __NESTED: __rt::bool>(
            __Body { state: __state, .. }: &mut __Body #arguments,
            __entry: __rt::Entry<#gathered, #input>,
            __all_marks: &mut #all_marks,
            __levels: &mut [__rt::WokenAt],
            __turn: &mut __rt::Turn,
            __context: &mut #context,
            __sink: __rt::Sink<'_, #output>,
            __ports: &#ports,
        ) -> __rt::Step<#output, #result> {
            #open
            #marks
            let __is_gated = __NESTED && __ports.__surroundings.is_gated;
            #run
        }
    };
    let (name, (parameters, _, bounds)) =
        (&plan.header.name, plan.header.generics.split_for_impl());
    if !plan.header.options.is_for_editor {
        return quote!(impl #parameters #name #arguments #bounds { #public #internal });
    }
    // An editor offers every inherent method, but not those of a trait that is out of scope.
    quote! {
        impl #parameters #name #arguments #bounds { #public }
        trait __Internal #parameters #bounds { #internal }
        impl #parameters __Internal #arguments for #name #arguments #bounds {}
    }
}

/// The traits by which hosts and other machines know this one.
fn host_impls(plan: &Plan<'_>) -> TokenStream {
    let (name, (parameters, arguments, bounds)) =
        (&plan.header.name, plan.header.generics.split_for_impl());
    let (input, output, result) = (input_type(plan), output_type(plan), plan.result_type());
    let (context, member) = (plan.context_type(quote!('__a)), member_items(plan));
    let types = quote! {
        type Input = #input;
        type Output = #output;
        type Result = #result;
        type Context<'__a> = #context;
    };
    let machine = match plan.header.is_async {
        true => {
            quote!(__rt::name_ports!([#parameters] #name #arguments, #input, #output, #bounds);)
        }
        false => quote! {
            impl #parameters __rt::Machine for #name #arguments #bounds {
                #types __rt::machine_methods!();
            }
        },
    };
    quote! {
        #machine

        impl #parameters __rt::AsyncMachine for #name #arguments #bounds {
            #types
            type Body = __Body #arguments;

            fn standalone(&mut self) -> &mut __rt::Standalone<__Body #arguments> {
                &mut self.0
            }
        }

        impl #parameters __rt::Program for #name #arguments #bounds {
            type Body = __Body #arguments;

            #member

            #[inline]
            fn from_standalone(__machine: __rt::Standalone<__Body #arguments>) -> Self {
                Self(__machine)
            }

            #[inline]
            fn into_standalone(self) -> __rt::Standalone<__Body #arguments> {
                self.0
            }
        }
    }
}
