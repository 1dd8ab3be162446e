//! The start and the end of an instant: inputs, absence and output signals.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::code::Writer;
use super::events::Level;
use super::sets::Sets;
use crate::lower::ops::{Extent, PointId, PointKind};
use crate::program::{ChannelId, Kind, VariableId};

impl Writer<'_> {
    /// The body of `Body::accept`.
    pub(super) fn accept(&mut self) -> TokenStream {
        let inputs = self.program.channels.iter().filter(|(_, channel)| channel.is_input());
        let arm = |(id, channel): (ChannelId, &crate::program::Channel)| {
            let pattern = self.input(id, &quote!(__value));
            let react = match (channel.kind, &channel.payload) {
                (Kind::Signal, _) => self.emit_signal(id, self.setting),
                (Kind::Event, Some(_)) => self.wake(id, &quote!(&__value), Level::Sweep),
                (Kind::Event, None) => self.wake(id, &quote!(&()), Level::Sweep),
            };
            quote!(#pattern => { #react })
        };
        let arms: TokenStream = inputs.map(arm).collect();
        quote!(match __input { #arms })
    }

    /// The body of `Body::next_output`.
    pub(super) fn next_output(&self) -> TokenStream {
        let outputs = self.channels(Kind::Signal).filter(|(_, signal)| signal.is_output());
        let deliver = outputs.map(|(id, _)| {
            let (is_present, place) = (self.is_present(id), self.value_of(id));
            let forget = self.sets.present.remove(self.layout.points.signal_bits[id]);
            let output = self.output(id, &quote!(__rt::present(#place.take())));
            quote!(if #is_present { #forget return __rt::Some(#output); })
        });
        let forget = self.forget_all_signals();
        quote!(#(#deliver)* #forget __rt::None)
    }

    /// The body of `Body::end_instant`.
    pub(super) fn end_instant(&mut self) -> TokenStream {
        let (hear, parts, absence) =
            (self.hear(self.setting), self.end_parts(), self.decide_absence());
        let (forget, resume) = (self.sets.done.clear(), self.mark_due());
        let refund = (!self.program.loop_rule.respawning.is_empty())
            .then(|| quote!(__control.rounds = __rt::Vacant::VACANT;));
        quote!(#hear #parts #absence #forget #resume #refund)
    }

    /// Marks the trails that resume in the next instant, whatever it brings.
    pub(super) fn mark_due(&self) -> TokenStream {
        let is_due = |kind: &PointKind| matches!(kind, PointKind::Due | PointKind::Pause);
        let due = self.points().filter(|(_, point)| point.guards.is_empty() && is_due(&point.kind));
        // A trail stands at the start only before the first instant.
        self.sets.ready.add_from(&self.sets.live, &self.mask(due.skip(1).map(|(id, _)| id)))
    }

    /// Moves on the trails whose conditions the end of the instant decides.
    ///
    /// Those that need a signal are grouped under it, so that they cost nothing while it is absent.
    fn decide_absence(&mut self) -> TokenStream {
        let generator = self.generator;
        let Sets { live, present, .. } = &generator.sets;
        let mut groups: BTreeMap<Vec<ChannelId>, TokenStream> = BTreeMap::new();
        let mut restless = Vec::new();
        for (id, point) in generator.points() {
            let Some(decision) = self.scoped(|this| this.decision(id)) else { continue };
            let decision = self.if_active(id, &decision);
            let needed = match &point.kind {
                PointKind::Final { signal, .. } => vec![*signal],
                PointKind::Present { .. } => Vec::new(),
                other => other
                    .condition()
                    .filter(|it| !it.holds_in_silence())
                    .map(|it| it.signals())
                    .unwrap_or_default(),
            };
            if needed.is_empty() {
                restless.push((id, decision));
            } else {
                groups.entry(needed).or_default().extend(decision);
            }
        }
        let mut code = TokenStream::new();
        for chunk in restless.chunks(16) {
            let (any, decisions) =
                (live.any(&self.mask(chunk.iter().map(|it| it.0))), chunk.iter().map(|it| &it.1));
            code.extend(quote!(if #any { #(#decisions)* }));
        }
        let groups = groups.into_iter().map(|(signals, decisions)| {
            let any = present
                .any(&present.mask(signals.iter().map(|&it| self.layout.points.signal_bits[it])));
            quote!(if #any { #decisions })
        });
        let groups: TokenStream = groups.collect();
        code.extend((!groups.is_empty()).then(|| quote!(if !#present.is_empty() { #groups })));
        code
    }

    /// What the end of the instant does to a trail that stands at `point`.
    fn decision(&mut self, point: PointId) -> Option<TokenStream> {
        let kind = &self.point(point).kind;
        let [then, otherwise] =
            kind.late().map(|late| late.map(|late| self.shift_trail(point, late)));
        let (holds, effects) = match kind {
            PointKind::Await { condition, late: Some(_) }
            | PointKind::Present { condition, .. } => (self.holds(condition), TokenStream::new()),
            PointKind::Final { signal, slot, .. } => {
                (self.is_present(*signal), self.deliver_signal(*signal, *slot))
            }
            PointKind::Preempt { condition, slot, body, .. } => {
                let (value, suspend) =
                    (self.deliver_signal(condition.signals()[0], *slot), self.suspend_body(body));
                (self.holds(condition), quote!(#value #suspend))
            }
            _ => return None,
        };
        let otherwise = otherwise.map(|otherwise| quote!(else { #otherwise }));
        Some(quote!(if #holds { #effects #then } #otherwise))
    }

    fn deliver_signal(&mut self, signal: ChannelId, slot: Option<VariableId>) -> TokenStream {
        let value = self.read_signal(signal, self.setting);
        self.deliver(slot, &value)
    }

    /// Silences a preempted body. The deadlines of its inner machines count from zero after this.
    fn suspend_body(&mut self, body: &Extent) -> TokenStream {
        let stop = |_: &mut Self, part: &TokenStream| {
            quote! {
                #part.shift(__rt::Nanos::wrapping_neg(__now));
            }
        };
        let parts = self.parts_in(self.layout.points.range(body));
        let clocks: TokenStream =
            parts.into_iter().map(|part| self.if_live_part(part, true, stop)).collect();
        let trails = self.end_trails(body);
        quote!(#clocks #trails)
    }
}
