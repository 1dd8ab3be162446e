//! Signals: their presence, their values, and the conditions over them.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::Writer;
use super::sets::{Sets, all_of, any_of};
use super::{Generator, Setting};
use crate::layout::Segment;
use crate::lower::ops::{Action, Op, PointId, PointKind, Test, Value, for_each_op};
use crate::program::{ChannelId, Condition, Kind};

impl Generator<'_> {
    pub(super) fn is_present(&self, signal: ChannelId) -> TokenStream {
        self.sets.present.has(self.layout.points.signal_bits[signal])
    }

    /// Whether the condition is sure to have `outcome`, whatever else is emitted.
    pub(super) fn is_decided(&self, condition: &Condition, outcome: bool) -> TokenStream {
        let parts = |parts: &[Condition]| {
            Vec::from_iter(parts.iter().map(|it| self.is_decided(it, outcome)))
        };
        match (condition, outcome) {
            (Condition::Signal(signal), true) => self.is_present(*signal),
            (Condition::Signal(_), false) => quote!(false),
            (Condition::Not(inner), _) => self.is_decided(inner, !outcome),
            (Condition::All(it), true) | (Condition::Any(it), false) => all_of(parts(it)),
            (Condition::All(it) | Condition::Any(it), _) => any_of(parts(it)),
        }
    }

    /// Whether the condition holds at the end of the instant.
    pub(super) fn holds(&self, condition: &Condition) -> TokenStream {
        match condition {
            Condition::Signal(signal) => self.is_present(*signal),
            Condition::Not(inner) => {
                let inner = self.holds(inner);
                quote!(!#inner)
            }
            Condition::All(parts) => all_of(parts.iter().map(|it| self.holds(it))),
            Condition::Any(parts) => any_of(parts.iter().map(|it| self.holds(it))),
        }
    }

    /// Makes the signal present and marks the trails that this concerns.
    pub(super) fn raise(&self, signal: ChannelId) -> TokenStream {
        let method = self.channel_ident("raise", signal);
        quote!(__control.#method();)
    }

    pub(super) fn raisers(&self) -> TokenStream {
        let Sets { live, ready, present, .. } = &self.sets;
        let raiser = |signal: ChannelId| {
            let listeners = &self.layout.points.listeners[signal];
            let parts = listeners.parts.iter().map(|&part| self.layout.lowered.part_points[part]);
            let waiting = self.mask(listeners.waiting.iter().copied().chain(parts));
            let guarded = self
                .mask(listeners.guarded.iter().copied().filter(|&it| self.opens_with_guard(it)));
            let (is_present, open) = (self.is_present(signal), ready.add_from(live, &guarded));
            // A later emission would resume trails that have paused since the first.
            let open = (!guarded.is_empty()).then(|| quote!(if !#is_present { #open }));
            let (insert, mark) = (
                present.insert(self.layout.points.signal_bits[signal]),
                ready.add_from(live, &waiting),
            );
            let inline = (waiting.len() + guarded.len() <= 2).then(|| quote!(#[inline(always)]));
            let method = self.channel_ident("raise", signal);
            quote! {
                #inline
                fn #method(&mut self) {
                    let __control = self;
                    #open #insert #mark
                }
            }
        };
        self.channels(Kind::Signal).map(|(signal, _)| raiser(signal)).collect()
    }

    fn opens_with_guard(&self, point: PointId) -> bool {
        let point = self.point(point);
        point.resume.is_some() && !matches!(point.kind, PointKind::Passing | PointKind::Sources(_))
    }

    /// The signals that have values.
    pub(super) fn valued_signals(&self) -> impl Iterator<Item = ChannelId> {
        self.channels(Kind::Signal).filter(|(_, it)| it.payload.is_some()).map(|(signal, _)| signal)
    }

    pub(super) fn value_of(&self, signal: ChannelId) -> TokenStream {
        let field = self.channel_ident("of", signal);
        quote!(__values.#field)
    }

    pub(super) fn forget_signals(
        &self,
        signals: impl IntoIterator<Item = ChannelId>,
    ) -> TokenStream {
        let signals = Vec::from_iter(signals);
        let bits = signals.iter().map(|&signal| self.layout.points.signal_bits[signal]);
        let absent = self.sets.present.subtract(&self.sets.present.mask(bits));
        let valued =
            signals.iter().filter(|&&signal| self.program.channels[signal].payload.is_some());
        let values = valued.map(|&signal| self.value_of(signal));
        quote!(#absent #(#values = __rt::None;)*)
    }

    /// Forgets all signals, at the end of an instant.
    pub(super) fn forget_all_signals(&self) -> Option<TokenStream> {
        let (present, values) =
            (&self.sets.present, self.valued_signals().map(|it| self.value_of(it)));
        present.exists.then(
            || quote!(if !#present.is_empty() { #present.clear(); #(#values = __rt::None;)* }),
        )
    }

    /// The signal's `combine`, with its parameter types given.
    pub(super) fn combiner(&self, signal: ChannelId) -> Option<TokenStream> {
        let (combine, payload) =
            (self.program.channels[signal].combine.as_ref()?, self.payload(signal));
        Some(quote!(__rt::combiner::<#payload, _>(#combine)))
    }

    /// Emits the signal with `__value`.
    pub(super) fn emit_signal(&self, signal: ChannelId, setting: Setting) -> TokenStream {
        self.emit_with(signal, setting, &self.raise(signal))
    }

    fn emit_with(
        &self,
        signal: ChannelId,
        setting: Setting,
        raise: &impl quote::ToTokens,
    ) -> TokenStream {
        let place = self.value_of(signal);
        let store = match (self.combiner(signal), &self.program.channels[signal].payload) {
            (Some(combiner), _) => quote!(__rt::combine(&mut #place, __value, #combiner);),
            (None, Some(_)) => quote!(#place = __rt::Some(__value);),
            (None, None) => TokenStream::new(),
        };
        let Some(wire) = self.wire(signal, setting) else { return quote!(#store #raise) };
        // Other ports may be wired to the same signal.
        let hear = self.hear(Setting::Nested);
        quote! {
            match #wire {
                __rt::Some(__wire) => { __wire.emit(__value); #hear }
                __rt::None => { #store #raise }
            }
        }
    }

    /// A copy of the value of a signal that is present.
    pub(super) fn read_signal(&self, signal: ChannelId, setting: Setting) -> TokenStream {
        let place = self.value_of(signal);
        let own = self.cloned(signal, &quote!(&#place));
        match self.wire(signal, setting) {
            Some(wire) => {
                let read = quote::quote_spanned!(self.payload_span(signal)=> __wire.read());
                quote! {
                    __rt::present(match #wire { __rt::Some(__wire) => #read, __rt::None => #own })
                }
            }
            None => quote!(__rt::present(#own)),
        }
    }

    /// A clone of what `reference` points to. If there can be none, the error is at the payload.
    pub(super) fn cloned(&self, channel: ChannelId, reference: &TokenStream) -> TokenStream {
        let span = self.payload_span(channel);
        let reference = reference.clone().into_iter().map(|mut tree| {
            tree.set_span(tree.span().located_at(span));
            tree
        });
        quote::quote_spanned!(span=> __rt::Clone::clone(#(#reference)*))
    }

    fn payload_span(&self, channel: ChannelId) -> proc_macro2::Span {
        crate::syntax::tokens::generated_at(syn::spanned::Spanned::span(&self.payload(channel)))
    }

    /// Tells the recorder of a local signal that an inner machine has made present.
    pub(super) fn probe_wired(&self, signal: ChannelId) -> Option<TokenStream> {
        let (probe, place) = (self.probe(signal)?, self.value_of(signal));
        Some(match self.program.channels[signal].payload {
            Some(_) => quote!(if let __rt::Some(__value) = &#place { #probe }),
            None => probe,
        })
    }

    /// Tells the recorder of a local emission, whose value is `__value`.
    pub(super) fn probe(&self, id: ChannelId) -> Option<TokenStream> {
        let channel = &self.program.channels[id];
        let (machine, name, is_event) =
            (self.name(), self.program.channel_name(id), channel.kind == Kind::Event);
        let value = if channel.payload.is_some() {
            quote!(__rt::Some(&__value))
        } else {
            quote!(__rt::None)
        };
        (self.header.options.trace && !channel.is_port()).then(|| {
            quote! {
                __rt::probe(&__rt::Emission {
                    machine: #machine,
                    name: #name,
                    is_event: #is_event,
                    value: #value,
                });
            }
        })
    }
}

/// The mark for the only listener of a signal is put off until its emitter waits, because the
/// listener is then often the next to run and needs none.
impl Writer<'_> {
    pub(super) fn emit_in_segment(&mut self, signal: ChannelId) -> TokenStream {
        let listeners = &self.generator.layout.points.listeners[signal];
        let is_local = !self.program.channels[signal].is_port() && listeners.parts.is_empty();
        match listeners.waiting[..] {
            [only] if is_local && listeners.guarded.is_empty() => {
                self.owed = Some(only);
                let bits = &self.layout.points.signal_bits;
                let insert = self
                    .sets
                    .present
                    .insert_beside(bits[signal], self.granted_by.map(|it| bits[it]));
                self.emit_with(signal, self.setting, &insert)
            }
            _ => self.emit_signal(signal, self.setting),
        }
    }

    /// The signal whose presence is the only way into the segment, if nothing there makes it anew.
    pub(super) fn granting_signal(&self, segment: &Segment) -> Option<ChannelId> {
        let mut first = segment.ops.first();
        while let Some(Op::Scope(inner) | Op::Block(_, inner)) = first {
            first = inner.first();
        }
        let Some(Op::Act(Action::Disarm(point))) = first else { return None };
        let point =
            Some(self.point(*point)).filter(|point| point.granted == Some(segment.label))?;
        let mut declares = false;
        for_each_op(&segment.ops, &mut |op| declares |= matches!(op, Op::Act(Action::Declare(_))));
        point.kind.condition().filter(|_| !declares).map(|condition| condition.signals()[0])
    }

    pub(super) fn mark(&self, point: PointId) -> TokenStream {
        self.sets.ready.add_from(&self.sets.live, &self.mask([point]))
    }

    /// Makes the mark that is owed, unless it can wait until after `ops`.
    pub(super) fn settle_debt(&mut self, ops: &[Op]) -> TokenStream {
        let is_unaffected = |owed: PointId, op: &Op| match op {
            Op::Act(Action::Arm(point) | Action::Disarm(point)) => *point != owed,
            Op::Act(action) => matches!(action, Action::StartTimer(..) | Action::Stop(_)),
            Op::Rust(rust) | Op::Let(rust, _) | Op::Store(_, Value::Rust(rust)) => {
                rust.exits.is_empty()
            }
            other => matches!(other, Op::Scope(_) | Op::Clear(_) | Op::Suspend),
        };
        let due = self.owed.take_if(|&mut owed| !ops.iter().all(|op| is_unaffected(owed, op)));
        let Some(point) = due else { return TokenStream::new() };
        // A listener in another branch of the `par … and` shows that this trail is about to wait.
        let waits = match ops {
            [Op::If(Test::LiveNear(branches, _), body)] if matches!(body[..], [Op::Suspend]) => {
                self.layout.points.range(branches).contains(&self.number(point))
            }
            _ => false,
        };
        waits.then(|| self.hand_over(point)).into_iter().chain([self.mark(point)]).collect()
    }
}
