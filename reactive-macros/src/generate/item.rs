//! The item form: a type of its own, which other machines can `run`.

use proc_macro2::{TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use super::sets::any_of;
use super::{Generator, Setting, lasting};
use crate::lower::ops::Emits;
use crate::program::{Kind, PartId};
use crate::syntax::tokens::generated_at;

/// Has rustc evaluate a check: at once, or for each instance if it names a generic parameter.
pub fn evaluated(check: &TokenStream, is_generic: bool) -> TokenStream {
    if is_generic { quote!(const { #check };) } else { quote!(const _: () = #check;) }
}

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
                    state: __rt::State<__Control, <Self as __Stored>::Values, <Self as __Stored>::Frame>,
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
                    const VACANT: Self = Self { state: __rt::Vacant::VACANT, marker: __rt::PhantomData };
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
            let advice = "this value is kept while a finalizer of an inner machine emits, so it needs \
                          a type; write `let value: Type = …;`";
            refuse(part, quote!(ABORT_EMITS), self.program.variables[value].name.span(), advice)
        });
        loops.chain(futures).chain(values).collect()
    }

    pub(super) fn result_type(&self) -> syn::Type {
        self.header.result.as_ref().map_or_else(|| syn::parse_quote!(()), lasting)
    }

    /// The type of `Part::Extra`, with room for this many trails on its agenda.
    fn extra_type(&self, room: TokenStream) -> TokenStream {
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
            pub const fn __least_wait(__wiring: &[(&__rt::str, __rt::LeastWait)]) -> __rt::LeastWait {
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

    fn ports_at(&self, lifetime: TokenStream) -> TokenStream {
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

    fn body_impl(&self) -> TokenStream {
        let writer = || self.writer(Setting::Alone);
        let (signature, result, own) = (self.signature(), self.result_type(), self.own_type());
        let (open, look) = (self.open_self(true), self.open_self(false));
        let (accept, end_instant, next_output) =
            (writer().accept(), writer().end_instant(), writer().next_output());
        let (time_left, expire, poll) = (writer().time_left(), writer().expire(), writer().poll());
        let shortcuts = self.shortcuts();
        quote! {
            type Result = #result;
            #signature
            #shortcuts

            #[inline(always)]
            fn control(&self) -> &__Control {
                &self.state.control
            }

            fn without_signals(&mut self, __boot: impl __rt::FnOnce(&mut Self)) {
                let __stash = __rt::Stash::take(&mut self.state.control, &mut self.state.values);
                __boot(self);
                __stash.restore(&mut self.state.control, &mut self.state.values);
            }

            #[inline]
            fn accept(&mut self, __input: Self::Input) { #open #accept }

            #[inline]
            fn run(
                &mut self,
                __turn: &mut __rt::Turn,
                __context: &mut Self::Context<'_>,
            ) -> __rt::Step<Self::Output, Self::Result> {
                let (mut __extra, __ports) = (__rt::Vacant::VACANT, __rt::Vacant::VACANT);
                #own::__run::<false, 0>(self, &mut __extra, __turn, &__ports, __context)
            }

            #[inline]
            fn end_instant(&mut self, __now: __rt::Nanos) { #open #end_instant }

            #[inline]
            fn next_output(&mut self) -> __rt::Option<Self::Output> { #open #next_output }

            #[inline]
            fn time_left(&self, __now: __rt::Nanos, __timers: __rt::Timers) -> __rt::Nanos { #look #time_left }

            #[inline]
            fn expire(&mut self, __now: __rt::Nanos, __timers: __rt::Timers) { #open #expire }

            #[inline]
            fn poll(&mut self, __task: &mut __rt::core::task::Context<'_>, __futures: __rt::Futures) -> __rt::Polled {
                #open #poll
            }
        }
    }

    /// The optional methods of `Body` that this machine can have.
    fn shortcuts(&self) -> TokenStream {
        let context = quote!(__context: &mut Self::Context<'_>);
        let methods = [
            (
                quote!(serve(&mut self, __input: Self::Input, #context) -> __rt::Option<Self::Input>),
                self.serve_input(),
            ),
            (
                quote!(serve_timers(&mut self, __turn: &__rt::Turn, #context) -> __rt::bool),
                self.serve_timers(),
            ),
            (
                quote!(boot_silently(&mut self, __turn: &__rt::Turn) -> __rt::bool),
                self.boot_silently(),
            ),
            (
                quote!(reach(&mut self, __now: __rt::Nanos, __limit: __rt::Nanos, _: __rt::Timers) -> __rt::Option<__rt::Nanos>),
                self.reach_deadline(),
            ),
        ];
        let open = self.open_self(true);
        let method = |(head, body): (TokenStream, Option<TokenStream>)| {
            body.map(|body| quote!(#[inline] fn #head { #open #body }))
        };
        methods.into_iter().filter_map(method).collect()
    }

    fn part_impl(&self) -> TokenStream {
        let writer = || self.writer(Setting::Nested);
        let (room, own, is_async) = (self.agenda_room(), self.own_type(), self.header.is_async);
        let (ports, extra, agenda) =
            (self.ports_at(quote!('__w)), self.extra_type(room.clone()), self.agenda());
        let (open, look, hear) =
            (self.open_self(true), self.open_self(false), self.hear(Setting::Nested));
        let abort_emits =
            any_of(self.layout.lowered.finalizers.values().filter_map(|it| match it.emits {
                Emits::Never => None,
                Emits::Yes => Some(quote!(true)),
                Emits::Through(part) => {
                    let machine = &self.program.parts[part].machine;
                    Some(quote!(<<#machine as __rt::Program>::Body as __rt::Part>::ABORT_EMITS))
                }
            }));
        let wakes = self.ports(Kind::Event).map(|(event, port)| {
            let (name, wake) = (
                &port.name,
                writer().wake(event, &quote!(__value), super::events::Level::Variable),
            );
            (!wake.is_empty())
                .then(|| quote!(if let __rt::Some(__value) = __ports.#name.fired() { #wake }))
        });
        let (end_instant, forget) = (writer().end_instant(), self.forget_all_signals());
        let refund = (!self.program.loop_rule.budgeted.is_empty())
            .then(|| quote!(__extra.rounds = __rt::Vacant::VACANT;));
        let (promote, shift, interest) = (writer().promote(), writer().shift(), self.interest());
        let serve = self.serve_port();
        let needs_end = !end_instant.is_empty() || forget.is_some() || refund.is_some();
        let is_stopped = writer().is_stopped(0..self.layout.points.order.len());
        quote! {
            type Ports<'__w> = #ports where Self: '__w;
            type Extra = #extra;

            const ABORT_EMITS: __rt::bool = #abort_emits;
            const ASYNC: __rt::bool = #is_async;
            const NEEDS_END: __rt::bool = #needs_end;

            #[inline]
            fn run_nested(
                &mut self,
                __extra: &mut Self::Extra,
                __turn: &mut __rt::Turn,
                __ports: &Self::Ports<'_>,
                __context: &mut Self::Context<'_>,
            ) -> __rt::Step<Self::Output, Self::Result> {
                #own::__run::<true, #room>(self, __extra, __turn, __ports, __context)
            }

            #[inline]
            fn wake(&mut self, __extra: &mut Self::Extra, __ports: &Self::Ports<'_>, __level: __rt::Level) {
                #open #hear #(#wakes)*
            }

            #[inline]
            fn serve_port(&mut self, __ports: &Self::Ports<'_>, __context: &mut Self::Context<'_>) { #open #serve }

            #[inline]
            fn promote(&mut self, __extra: &mut Self::Extra, __level: __rt::Level) { #open #promote }

            #[inline]
            fn end_nested(&mut self, __extra: &mut Self::Extra, __ports: &Self::Ports<'_>, __now: __rt::Nanos) {
                #open #end_instant #forget #refund
            }

            #[inline]
            fn top_level(&self, __extra: &Self::Extra) -> __rt::Level { #look #agenda.top_level() }

            #[inline]
            fn has_marks(&self) -> __rt::bool { !self.state.control.ready.is_empty() }

            #[inline]
            fn is_stopped(&self) -> __rt::bool { #look #is_stopped }

            #[inline]
            fn interest(&self) -> __rt::PortSet { #look #interest }

            #[inline]
            fn shift(&mut self, __offset: __rt::Nanos) { #open #shift }
        }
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
            quote!(impl #parameters __rt::Machine for #name #arguments #bounds { #types __rt::machine_methods!(); })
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
