//! Reactions that need no scheduler, because all that they wake is handlers.

use std::collections::{BTreeMap, HashMap};

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::code::Writer;
use super::sets::all_of;
use super::{Generator, Setting};
use crate::layout::Segment;
use crate::lower::ops::{Action, Label, Op, PointId, PointKind, for_each_op};
use crate::program::{ChannelId, Kind};
use crate::syntax::tokens::plain_name;

fn handler_name(segment: Label) -> Ident {
    format_ident!("__handle_{}", segment.0)
}

fn restart_of(handler: &Segment) -> Option<&Action> {
    let mut restart = None;
    for_each_op(&handler.ops, &mut |op| {
        if let Op::Act(action @ Action::StartTimer(..)) = op {
            restart = Some(action);
        }
    });
    restart
}

impl Generator<'_> {
    /// A constant expression for whether the event is served, unless it is known not to be.
    pub(super) fn is_served(&self, event: ChannelId) -> Option<TokenStream> {
        let mut parts = BTreeMap::new();
        for part in
            self.layout.points.listeners[event].parts.iter().map(|&it| &self.program.parts[it])
        {
            for (port, _) in part.wires.iter().filter(|wire| wire.1 == event) {
                let (machine, port) = (&part.machine, plain_name(port));
                let test = quote!(<#machine>::__serves(#port));
                parts.insert(test.to_string(), test);
            }
        }
        self.layout.handlers.serve[event].then(|| all_of(parts.into_values()))
    }

    /// The same for an `emit`. The host or the enclosing machine has to see that of a port.
    pub(super) fn is_called(&self, event: ChannelId) -> Option<TokenStream> {
        self.is_served(event).filter(|_| !self.program.channels[event].is_port())
    }

    /// Calls the listeners of a served event with what `reference` points to.
    pub(super) fn serve(&self, event: ChannelId, reference: &TokenStream) -> TokenStream {
        let (own, name) = (self.own_type(), self.channel_ident("__serve", event));
        quote!(#own::#name(__control, __values, __frame_0, __context, #reference);)
    }

    /// Calls a handler, and starts its timer again if it has one.
    pub(super) fn run_handler(&self, segment: &Segment) -> TokenStream {
        let (call, restart) =
            (self.call_handler(segment.label), restart_of(segment).map(|it| self.actions(&[it])));
        quote!(#call #restart)
    }

    /// Whether an instant in which no trail is marked changes nothing.
    fn needs_no_instants(&self) -> bool {
        !self.sets.present.exists && self.writer(Setting::Alone).end_instant().is_empty()
    }

    /// The body of `Body::serve_timers`, if every timer has a handler.
    pub(super) fn serve_timers(&self) -> Option<TokenStream> {
        let handlers = self
            .layout
            .segments
            .iter()
            .filter(|it| self.layout.handlers.segments.contains(&it.label));
        let handlers: HashMap<Label, &Segment> =
            handlers.map(|segment| (segment.label, segment)).collect();
        let timers = self.points().filter(|(_, point)| point.kind.timer().is_some());
        let handlers: Vec<&Segment> =
            timers.map(|(_, it)| handlers.get(&it.resume?).copied()).collect::<Option<_>>()?;
        let starts: Vec<(PointId, u64)> =
            handlers.iter().map(|it| restart_of(it)?.started()).collect::<Option<_>>()?;
        let numbers: Vec<usize> = starts.iter().map(|start| self.number(start.0)).collect();
        let (first, ready) = (*numbers.first()?, &self.sets.ready);
        let table = self
            .timer_table(&starts)
            .filter(|_| numbers.iter().copied().eq(first..first + numbers.len()));
        let call = |handler: &&Segment| {
            if table.is_some() {
                self.call_handler(handler.label)
            } else {
                self.run_handler(handler)
            }
        };
        let (calls, numbers) = (handlers.iter().map(call), numbers.into_iter().map(super::literal));
        let restart = table.iter().map(
            |table| quote!(__control.deadlines.start_row(#table, __point - #first, __turn.now);),
        );
        (ready.is_one_word() && self.needs_no_instants()).then(|| {
            quote! {
                let mut __due = __rt::core::mem::replace(&mut #ready, __rt::Vacant::VACANT);
                while let __rt::Some(__point) = __due.take_first() {
                    match __point { #(#numbers => { #calls })* _ => break }
                    #(#restart)*
                }
                true
            }
        })
    }

    /// The body of `Body::boot_silently`, if all that the boot does is to wait.
    pub(super) fn boot_silently(&self) -> Option<TokenStream> {
        let (Op::Suspend, ops) = self.layout.segments[0].ops.split_last()? else { return None };
        let mut actions = Vec::new();
        for op in ops {
            match op {
                Op::Act(Action::Cursor(_)) => {}
                Op::Act(
                    it @ (Action::Arm(_)
                    | Action::Disarm(_)
                    | Action::StartTimer(..)
                    | Action::Set(_)),
                ) => actions.push(it),
                _ => return None,
            }
        }
        let (is_fresh, unmark, actions) =
            (self.sets.live.has(0), self.sets.ready.remove(0), self.actions(&actions));
        self.needs_no_instants().then(|| quote!(if #is_fresh { #unmark #actions } true))
    }

    fn call_handler(&self, segment: Label) -> TokenStream {
        let (own, name) = (self.own_type(), handler_name(segment));
        quote!(#own::#name(__frame_0, __context);)
    }

    /// The functions of the handlers and of the events that they serve.
    pub(super) fn handler_methods(&self) -> TokenStream {
        let arguments = self.header.generics.split_for_impl().1;
        let (state, context) =
            (quote!(<__Body #arguments as __Stored>), self.context_type(quote!('_)));
        let shared = quote!(__frame_0: &mut #state::Frame, __context: &mut #context);
        let segments = self
            .layout
            .segments
            .iter()
            .filter(|it| self.layout.handlers.segments.contains(&it.label));
        let handlers = segments.map(|segment| {
            let (name, body) = (
                handler_name(segment.label),
                Writer { is_handler: true, ..self.writer(Setting::Alone) }.body(segment),
            );
            quote!(#[inline] #[allow(unused_labels)] fn #name(#shared) -> __rt::Handled { #body })
        });
        let servers = self
            .channels(Kind::Event)
            .filter(|&(event, _)| self.layout.handlers.serve[event])
            .map(|(event, _)| {
                let (name, payload) = (self.channel_ident("__serve", event), self.payload(event));
                let calls = self.writer(Setting::Alone).calls(event);
                quote! {
                    #[inline]
                    #[allow(dead_code, non_snake_case)]
                    fn #name(
                        __control: &mut __Control,
                        __values: &mut #state::Values,
                        #shared,
                        __fired: &#payload,
                    ) {
                        #calls
                    }
                }
            });
        let (names, tests): (Vec<_>, Vec<_>) =
            self.served_ports().map(|(port, test)| (self.program.channel_name(port), test)).unzip();
        quote! {
            #(#handlers)*
            #(#servers)*

            #[doc(hidden)]
            #[must_use]
            #[allow(dead_code)]
            pub const fn __serves(__port: &__rt::str) -> __rt::bool {
                __rt::of_port(&[#((#names, #tests)),*], __port, false)
            }
        }
    }

    fn served_ports(&self) -> impl Iterator<Item = (ChannelId, TokenStream)> {
        self.ports(Kind::Event).filter_map(|(port, _)| Some((port, self.is_served(port)?)))
    }

    /// The body of `Body::serve`, if any input is served.
    pub(super) fn serve_input(&self) -> Option<TokenStream> {
        let inputs =
            self.served_ports().filter(|&(port, _)| self.program.channels[port].is_input());
        let arms = inputs.map(|(port, test)| {
            let value = if self.program.channels[port].payload.is_some() {
                quote!(&__value)
            } else {
                quote!(&())
            };
            let (pattern, serve) = (self.input(port, &quote!(__value)), self.serve(port, &value));
            let test = constant(&test).map(|test| quote!(if #test));
            quote!(#pattern #test => { #serve })
        });
        let (arms, present) = (arms.collect::<TokenStream>(), &self.sets.present);
        let has_signals = present.exists.then(|| quote!(|| !#present.is_empty()));
        (!arms.is_empty()).then(|| {
            quote! {
                if __rt::Schedule::status(__control) != __rt::Status::Waiting #has_signals {
                    return __rt::Some(__input);
                }
                #[allow(unreachable_patterns)]
                match __input { #arms __other => return __rt::Some(__other) }
                __rt::None
            }
        })
    }

    /// The body of `Part::serve`.
    pub(super) fn serve_port(&self) -> TokenStream {
        let serve = |(port, _)| {
            let (name, serve) =
                (&self.program.channels[port].name, self.serve(port, &quote!(__value)));
            quote!(if let __rt::Some(__value) = __ports.#name.fired() { #serve })
        };
        self.served_ports().map(serve).collect()
    }
}

/// The test as a constant, unless it is plainly true.
pub fn constant(test: &TokenStream) -> Option<TokenStream> {
    (test.to_string() != "true").then(|| quote!((const { #test })))
}

impl Writer<'_> {
    /// Calls each listener in source order.
    fn calls(&mut self, event: ChannelId) -> TokenStream {
        let (generator, listeners) = (self.generator, &self.layout.points.listeners[event]);
        let parts = listeners.parts.iter().map(|&part| generator.layout.lowered.part_points[part]);
        let mut points: Vec<PointId> = listeners.waiting.iter().copied().chain(parts).collect();
        points.sort_by_key(|&point| generator.number(point));
        let call = |id: PointId| {
            let point = generator.point(id);
            if let PointKind::Part(part) = point.kind {
                let (is_live, serve) =
                    (generator.is_live(id), self.scoped(|this| this.serve_part(part, event)));
                return quote!(if #is_live { #serve });
            }
            let value = generator.cloned(event, &quote!(__fired));
            let deliver = self.deliver(point.kind.slot(), &value);
            let (is_waiting, call) =
                (generator.is_waiting(id), point.resume.map(|it| generator.call_handler(it)));
            quote!(if #is_waiting { #deliver #call })
        };
        points.into_iter().map(call).collect()
    }
}
