//! The runtime's `Body` and `Part` for an item machine.

use proc_macro2::TokenStream;
use quote::quote;

use super::sets::any_of;
use super::{Generator, Setting};
use crate::lower::ops::Emits;
use crate::program::Kind;

impl Generator<'_> {
    pub(super) fn body_impl(&self) -> TokenStream {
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
            fn time_left(&self, __now: __rt::Nanos, __timers: __rt::Timers) -> __rt::Nanos {
                #look #time_left
            }

            #[inline]
            fn expire(&mut self, __now: __rt::Nanos, __timers: __rt::Timers) { #open #expire }

            #[inline]
            fn poll(
                &mut self,
                __task: &mut __rt::core::task::Context<'_>,
                __futures: __rt::Futures,
            ) -> __rt::Polled {
                #open #poll
            }
        }
    }

    /// The optional methods of `Body` that this machine can have.
    fn shortcuts(&self) -> TokenStream {
        let context = quote!(__context: &mut Self::Context<'_>);
        let methods = [
            (
                quote! {
                    serve(&mut self, __input: Self::Input, #context) -> __rt::Option<Self::Input>
                },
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
                quote! {
                    reach(&mut self, __now: __rt::Nanos, __limit: __rt::Nanos, _: __rt::Timers)
                        -> __rt::Option<__rt::Nanos>
                },
                self.reach_deadline(),
            ),
        ];
        let open = self.open_self(true);
        let method = |(head, body): (TokenStream, Option<TokenStream>)| {
            body.map(|body| quote!(#[inline] fn #head { #open #body }))
        };
        methods.into_iter().filter_map(method).collect()
    }

    pub(super) fn part_impl(&self) -> TokenStream {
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
            fn wake(
                &mut self,
                __extra: &mut Self::Extra,
                __ports: &Self::Ports<'_>,
                __level: __rt::Level,
            ) {
                #open #hear #(#wakes)*
            }

            #[inline]
            fn serve_port(&mut self, __ports: &Self::Ports<'_>, __context: &mut Self::Context<'_>) {
                #open #serve
            }

            #[inline]
            fn promote(&mut self, __extra: &mut Self::Extra, __level: __rt::Level) {
                #open #promote
            }

            #[inline]
            fn end_nested(
                &mut self,
                __extra: &mut Self::Extra,
                __ports: &Self::Ports<'_>,
                __now: __rt::Nanos,
            ) {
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
}
