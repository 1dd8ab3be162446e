//! The item form: a type of its own, which other machines can `run`.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use super::checks::evaluated;
use super::{Generator, Setting, lasting};

impl Generator<'_> {
    pub(super) fn item(&self, runtime: &TokenTree, shared: &TokenStream) -> TokenStream {
        let crate::program::Header { name, visibility, generics, attributes, .. } = self.header;
        let (parameters, arguments, bounds) = generics.split_for_impl();
        let attributes = attributes.iter().map(super::unexpecting);
        let (enums, ports, (values, frame), marker) =
            (self.enums(), self.ports_type(), self.stored_types(), self.generics_marker());
        let (methods, body, part, host) =
            (self.methods(), self.body_impl(), self.part_impl(), self.host_impls());
        let (derived, levels) = (self.derived(), self.lint_levels());
        let checks =
            self.checks().into_iter().filter(|it| !it.1).map(|(check, _)| evaluated(&check, false));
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

                impl #parameters #name #arguments #bounds { #methods }

                impl #parameters __rt::Body for __Body #arguments #bounds { #body }

                impl #parameters __rt::Part for __Body #arguments #bounds { #part }

                impl #parameters __rt::Vacant for __Body #arguments #bounds {
                    const VACANT: Self = Self {
                        state: __rt::Vacant::VACANT,
                        marker: __rt::PhantomData,
                    };
                }

                #host
                #derived
            };
        }
    }

    /// A type that mentions every generic parameter and owns nothing.
    fn generics_marker(&self) -> TokenStream {
        let lifetimes = self.header.generics.lifetimes().map(|it| &it.lifetime);
        let types = self.header.generics.type_params().map(|it| &it.ident);
        quote!(fn() -> (#(&#lifetimes (),)* #(*const #types,)*))
    }

    pub(super) fn result_type(&self) -> syn::Type {
        self.header.result.as_ref().map_or_else(|| syn::parse_quote!(()), lasting)
    }

    /// The type of `Part::Extra`, with room for this many trails on its agenda.
    pub(super) fn extra_type(&self, room: TokenStream) -> TokenStream {
        let agenda = if self.layout.has_levels { quote!(()) } else { self.agenda_type(room) };
        let rounds = if self.program.loop_rule.budgeted.is_empty() {
            quote!(())
        } else {
            quote!(__rt::Rounds)
        };
        quote!(__rt::Extra<#agenda, #rounds>)
    }

    fn methods(&self) -> TokenStream {
        let (visibility, arguments) =
            (&self.header.visibility, self.header.generics.split_for_impl().1);
        let given = self.program.parameters.iter().map(|&id| (id, &self.program.variables[id]));
        let names: Vec<_> = given.clone().map(|(_, it)| &it.name).collect();
        let types = given.clone().map(|(_, it)| it.ty.as_ref().map(lasting));
        let state = self.first_state(given.map(|(id, crate::program::Variable { name, .. })| {
            self.filled_slot(id, &quote!(#name))
        }));
        let (open, run) = (self.open_state(), self.writer(Setting::Either).run());
        let (extra, output, result) =
            (self.extra_type(quote!(__ROOM)), self.output_type(), self.result_type());
        let (context, summary) = (self.context_type(quote!('_)), &self.program.loop_rule.summary);
        let checks =
            self.checks().into_iter().filter(|it| it.1).map(|(check, _)| evaluated(&check, true));
        let (ports, diagrams, handlers) =
            (self.ports_at(quote!('_)), self.diagrams(), self.handler_methods());
        quote! {
            #diagrams
            #handlers

            /// Makes the machine. None of its code runs before the first reaction.
            #[must_use]
            #[inline]
            #[allow(dead_code, clippy::new_without_default, clippy::too_many_arguments)]
            #visibility const fn new(#(#names: #types),*) -> Self {
                #(#checks)*
                Self(__rt::Standalone::new(__Body { state: #state, marker: __rt::PhantomData }))
            }

            #[doc(hidden)]
            #[must_use]
            #[allow(dead_code)]
            pub const fn __least_wait(
                __wiring: &[(&__rt::str, __rt::LeastWait)],
            ) -> __rt::LeastWait {
                #summary
            }

            #[inline]
            #[allow(unused_labels)]
            fn __run<const __NESTED: __rt::bool, const __ROOM: __rt::usize>(
                __Body { state: __state, .. }: &mut __Body #arguments,
                __extra: &mut #extra,
                __turn: &mut __rt::Turn,
                __ports: &#ports,
                __context: &mut #context,
            ) -> __rt::Step<#output, #result> {
                #open
                #run
            }
        }
    }

    pub(super) fn ports_at(&self, lifetime: TokenStream) -> TokenStream {
        let mut generics = self.header.generics.clone();
        generics.params.insert(0, syn::parse_quote!(#lifetime));
        let arguments = generics.split_for_impl().1;
        quote!(__Ports #arguments)
    }

    /// The machine's type, as a path in an expression.
    pub(super) fn own_type(&self) -> TokenStream {
        let (name, arguments) = (&self.header.name, self.header.generics.split_for_impl().1);
        quote!(<#name #arguments>)
    }

    /// Names the pieces of the state, in a method of the body.
    pub(super) fn open_self(&self, is_mutable: bool) -> TokenStream {
        let (mutability, open) = (is_mutable.then(|| quote!(mut)), self.open_state());
        quote!(let __state = &#mutability self.state; #open)
    }

    /// The traits by which hosts and other machines know this one.
    fn host_impls(&self) -> TokenStream {
        let (name, (parameters, arguments, bounds)) =
            (&self.header.name, self.header.generics.split_for_impl());
        let (input, output, result) = (self.input_type(), self.output_type(), self.result_type());
        let context = self.context_type(quote!('__a));
        let types = quote! {
            type Input = #input;
            type Output = #output;
            type Result = #result;
            type Context<'__a> = #context;
        };
        let machine = (!self.header.is_async).then(|| {
            quote! {
                impl #parameters __rt::Machine for #name #arguments #bounds {
                    #types __rt::machine_methods!();
                }
            }
        });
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
}
