//! Events: waking their listeners.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::code::Writer;
use super::handlers::constant;
use super::sets::Sets;
use super::{Setting, literal};
use crate::layout::Listeners;
use crate::lower::ops::{Emitter, PointId};
use crate::program::ChannelId;

/// With more places that listen, the tests for a lone listener cost more than they save.
const MOST_LONE_LISTENERS: usize = 4;

/// At which level listeners are woken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    /// By an input, before any trail is marked.
    Sweep,
    /// At `__level`.
    Variable,
}

impl Writer<'_> {
    /// Where an emission waits on its way to the segment that wakes its listeners.
    pub(super) fn emission(&self, event: ChannelId) -> proc_macro2::Ident {
        self.channel_ident("__emitted", event)
    }

    fn store_emission(&self, event: ChannelId) -> Option<TokenStream> {
        let emission = self.emission(event);
        self.program.channels[event]
            .payload
            .as_ref()
            .map(|_| quote!(#emission = __rt::Kept::new(__value);))
    }

    fn take_emission(&self, event: ChannelId) -> TokenStream {
        let emission = self.emission(event);
        match self.program.channels[event].payload {
            Some(_) => quote!(__rt::Kept::take(&mut #emission)),
            None => quote!(()),
        }
    }

    /// Goes on with the nested reaction to `__value`.
    pub(super) fn send(&self, event: ChannelId) -> TokenStream {
        let (store, wake) =
            (self.store_emission(event), self.layout.wakes[event].map(|label| self.goto(label)));
        quote!(#store #wake)
    }

    /// Emits `__value`. If the listeners can be called, the emitter does so as it goes on.
    pub(super) fn emit_event(&self, event: ChannelId, emitter: Emitter) -> TokenStream {
        let (list, send) = (self.list_emitter(emitter), self.send(event));
        let (store, go_on) =
            (self.store_emission(event), self.point(emitter.point).resume.map(|it| self.goto(it)));
        match self.is_called(event).map(|test| constant(&test)) {
            Some(Some(test)) => quote!(if #test { #store #go_on } #list #send),
            Some(None) => quote!(#store #go_on),
            None => quote!(#list #send),
        }
    }

    /// What an emitter has to do before it goes on.
    pub(super) fn call_listeners(&self, event: ChannelId) -> Option<TokenStream> {
        let (test, value) = (constant(&self.is_called(event)?), self.take_emission(event));
        let (test, serve) =
            (test.map(|test| quote!(if #test)), self.serve(event, &quote!(&#value)));
        Some(quote!(#test { #serve }))
    }

    pub(super) fn wake_segment(&mut self, event: ChannelId) -> TokenStream {
        let (channel, value, name) =
            (&self.program.channels[event], self.take_emission(event), self.name());
        let emitted = self.leave(&quote!(__rt::Step::Emitted));
        let forward = self.wire(event, self.setting).map(|wire| {
            quote! {
                if let __rt::Some(__wire) = #wire {
                    __wire.outbox.set(__rt::Some(__value));
                    #emitted
                }
            }
        });
        let listeners = self.wake(event, &quote!(&__value), Level::Variable);
        let listeners = (!listeners.is_empty()).then(|| {
            let direct = self.go_to_lone_listener(event);
            quote!(let __level = __rt::listener_level(__turn.level, #name); #direct #listeners)
        });
        let output = channel.is_output().then(|| {
            let output = self.output(event, &quote!(__value));
            let (leave, is_nested) =
                (self.leave(&quote!(__rt::Step::Output(#output))), self.setting.is_nested());
            quote!(if !#is_nested { #leave })
        });
        let suspend = self.suspend();
        quote!(let __value = #value; #forward #listeners #output #suspend)
    }

    /// If only one trail waits for the event, it would leave the agenda as soon as it was listed.
    fn go_to_lone_listener(&mut self, event: ChannelId) -> Option<TokenStream> {
        let generator = self.generator;
        let Listeners { waiting, parts, .. } = &generator.layout.points.listeners[event];
        let is_plain = waiting.len() <= MOST_LONE_LISTENERS
            && waiting.iter().all(|&point| self.point(point).guards.is_empty());
        // The host has to see an output before the listeners do.
        if !is_plain || !parts.is_empty() || self.program.channels[event].is_output() {
            return None;
        }
        let (live, value) = (&generator.sets.live, self.cloned(event, &quote!(&__value)));
        let jump = |&id: &PointId| {
            let (point, number) = (generator.point(id), literal(generator.number(id)));
            let others = live.any(&self.mask(waiting.iter().copied().filter(|&it| it != id)));
            let deliver = self.deliver(point.kind.slot(), &value);
            let (is_waiting, resume) = (self.is_waiting(id), self.goto(point.resume?));
            Some(quote! {
                if #is_waiting && !(#others) {
                    #deliver
                    (__turn.level, __turn.cursor) = (__level, #number + 1);
                    #resume
                }
            })
        };
        waiting.iter().map(jump).collect()
    }

    /// Wakes the listeners of `event`, whose value `reference` points to.
    pub(super) fn wake(
        &mut self,
        event: ChannelId,
        reference: &TokenStream,
        level: Level,
    ) -> TokenStream {
        let (generator, listeners) = (self.generator, &self.layout.points.listeners[event]);
        let Sets { live, ready, .. } = &generator.sets;
        let (plain, special): (Vec<PointId>, Vec<PointId>) =
            listeners.waiting.iter().partition(|&&it| {
                self.point(it).guards.is_empty() && self.point(it).kind.slot().is_none()
            });
        let (mut code, agenda, mask) = (TokenStream::new(), self.agenda(), self.mask(plain));
        if level == Level::Sweep {
            code.extend(ready.add_from(live, &mask));
        }
        // From the last to the first, which is the quickest way to list them.
        for (word, bits) in mask.words().rev().filter(|_| level == Level::Variable) {
            let list = self.if_stacked(level, quote!(#agenda.insert_all(__level, #word, __woken);));
            code.extend(quote! {
                let __woken = #live.word(#word) & !#ready.word(#word) & #bits;
                #ready.add(#word, __woken);
                #list
            });
        }
        for &point in special.iter().rev() {
            let (number, is_ready) = (literal(self.number(point)), ready.has(self.number(point)));
            let value = self.cloned(event, reference);
            let deliver = self.deliver(self.point(point).kind.slot(), &value);
            let list = self.if_stacked(level, quote!(#agenda.insert(__level, #number);));
            code.extend(self.if_active(
                point,
                &quote!(if !#is_ready { #deliver #ready.insert(#number); #list }),
            ));
        }
        for &part in listeners.parts.iter().rev() {
            let (point, fired) = (self.layout.lowered.part_points[part], format_ident!("__fired"));
            let wake = self.scoped(|this| this.wake_part(part, (event, &fired), level));
            code.extend(self.if_active(point, &quote!(let #fired = #reference; #wake)));
        }
        code
    }

    /// `code`, to run if the listeners are woken within a nested reaction.
    pub(super) fn if_stacked(&self, level: Level, code: TokenStream) -> Option<TokenStream> {
        match (level, self.setting) {
            (Level::Sweep, _) => None,
            // The enclosing machine may be passing on an input.
            (Level::Variable, Setting::Nested) => Some(quote!(if __level != __rt::SWEEP { #code })),
            (Level::Variable, _) => Some(code),
        }
    }
}
