//! Machines inside this one. A `run` and a pool have the same methods.

use std::ops::Range;

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::code::Writer;
use super::events::Level;
use super::sets::{Sets, all_of};
use super::wiring::Purpose;
use super::{Generator, literal};
use crate::lower::ops::{Emitter, Op, PointId, PointKind, Rust};
use crate::program::{ChannelId, Direction, Kind, PartId};
use crate::syntax::tokens::generated_at;

impl Generator<'_> {
    fn part_point(&self, part: PartId) -> PointId {
        self.layout.lowered.part_points[part]
    }

    pub(super) fn parts_in(&self, range: Range<usize>) -> Vec<PartId> {
        let points =
            if self.program.parts.is_empty() { &[] } else { &self.layout.points.order[range] };
        let part = |&point: &PointId| {
            if let PointKind::Part(part) = self.point(point).kind { Some(part) } else { None }
        };
        points.iter().filter_map(part).collect()
    }

    /// Gives a part its turn in the sweep and on the agenda, as its own trails need.
    fn schedule(&self, part: PartId, place: &TokenStream) -> TokenStream {
        let (number, agenda, ready) =
            (literal(self.number(self.part_point(part))), self.agenda(), &self.sets.ready);
        quote! {
            #ready.set(#number, #place.has_marks());
            #agenda.relist(#place.top_level(), #number);
        }
    }
}

impl Writer<'_> {
    /// The code that `write` makes of a part, to run if a trail stands at it.
    pub(super) fn if_live_part(
        &mut self,
        part: PartId,
        is_mutable: bool,
        write: impl FnOnce(&mut Self, &TokenStream) -> TokenStream,
    ) -> TokenStream {
        let is_live = self.is_live(self.part_point(part));
        self.scoped(|this| {
            let (bind, place) = this.place(this.program.parts[part].slot, is_mutable);
            let code = write(this, &place);
            quote!(if #is_live { #bind #code })
        })
    }

    pub(super) fn each_live_part(
        &mut self,
        is_mutable: bool,
        write: impl Fn(&mut Self, PointId, &TokenStream) -> TokenStream,
    ) -> TokenStream {
        let parts = self.generator.layout.lowered.part_points.iter();
        parts
            .map(|(part, &point)| {
                self.if_live_part(part, is_mutable, |this, place| write(this, point, place))
            })
            .collect()
    }

    /// Whether every trail of the range is done with the instant.
    pub(super) fn is_stopped(&mut self, range: Range<usize>) -> TokenStream {
        let (own, parts) = (self.are_stopped(range.clone()), self.parts_in(range));
        let stopped = |part| {
            let test = self.if_live_part(part, false, |_, place| quote!(#place.is_stopped()));
            quote!((#test else { true }))
        };
        all_of([own].into_iter().chain(parts.into_iter().map(stopped)))
    }

    pub(super) fn start_part(&mut self, part: PartId, machine: &Rust, ended: &[Op]) -> TokenStream {
        let ((bind, code), ty) = (self.piece(machine), &self.generator.program.parts[part].machine);
        let (enter, place) = self.new_place(self.program.parts[part].slot);
        let (wires, ended) = (self.lend_wires(part, Purpose::Look, self.setting), self.list(ended));
        quote! {
            #bind
            let __machine: #ty = #code;
            #enter
            let __ended = { #wires #place.start(__machine, &__wires, __turn) };
            if let __rt::Some(__result) = __ended { #ended }
        }
    }

    /// The context for a part, and the statements that have to come first.
    fn lend_context(&mut self, part: PartId) -> (TokenStream, TokenStream) {
        let part = &self.generator.program.parts[part];
        match &part.context {
            Some((_, code)) => self.piece(&Rust { code: code.clone(), exits: Vec::new() }),
            None => (quote!(), quote_spanned!(generated_at(part.wiring_span)=> &mut ())),
        }
    }

    /// Calls the handlers inside a part with `__fired`.
    pub(super) fn serve_part(&mut self, part: PartId, event: ChannelId) -> TokenStream {
        let (name, (lend, context)) = (self.name_context(), self.lend_context(part));
        let (bind, place) = self.place(self.program.parts[part].slot, true);
        let wires = self.lend_wires(
            part,
            Purpose::Hear(event, &quote::format_ident!("__fired")),
            self.setting,
        );
        quote!(#name #lend #bind #wires #place.serve(&__wires, #context);)
    }

    /// Lets the part run, which gives `__progress`, and takes note of the signals that it emits.
    fn step(&mut self, id: PartId) -> (TokenStream, TokenStream) {
        let part = &self.generator.program.parts[id];
        let (lend, context) = self.lend_context(id);
        let (bind, place) = self.place(part.slot, true);
        let wires = self.lend_wires(id, Purpose::Run, self.setting);
        let emitted = self
            .wired(id)
            .filter(|(_, it)| it.kind == Kind::Signal && it.direction != Direction::Input);
        let raises = emitted.map(|(signal, _)| {
            let (cell, is_known, raise) = (
                self.channel_ident("__present", signal),
                self.is_present(signal),
                self.raise(signal),
            );
            let probe = self.probe_wired(signal);
            quote!(if #cell.get() && !#is_known { #probe #raise })
        });
        let hear = self.hear(self.setting);
        let code = quote! {
            #lend #bind #wires
            let __progress = #place.run(__turn, &__wires, #context);
            #(#raises)*
            #hear
        };
        (code, place)
    }

    /// Goes on with the nested reaction to the event that the part has emitted, if it has.
    fn pass_on(&mut self, part: PartId) -> TokenStream {
        let generator = self.generator;
        let events = generator
            .wired(part)
            .filter(|(_, it)| it.kind == Kind::Event && it.direction != Direction::Input);
        let pass = |(event, _)| {
            let (outbox, send) = (generator.channel_ident("__outbox", event), self.send(event));
            let probe = generator.probe(event);
            quote!(if let __rt::Some(__value) = #outbox.take() { #probe #send })
        };
        events.map(pass).collect()
    }

    pub(super) fn run_part(&mut self, part: PartId) -> TokenStream {
        let (point, Sets { live, ready, touched, .. }) =
            (self.part_point(part), &self.generator.sets);
        let (touch, next) = (touched.insert(self.number(point)), literal(self.number(point) + 1));
        let (step, place) = self.step(part);
        let prompt = ready.add_from(live, &self.mask(self.point(point).until));
        let (schedule, pass_on, suspend) =
            (self.schedule(part, &place), self.pass_on(part), self.suspend());
        quote! {
            #touch
            #step
            __turn.cursor = #next;
            let __rt::Progress::Done(__result) = __progress else {
                #schedule #prompt #pass_on #suspend
            };
        }
    }

    pub(super) fn abort_part(&mut self, part: PartId, emitter: Option<Emitter>) -> TokenStream {
        let step = self.step(part).0;
        let emitted = emitter.map(|emitter| {
            let (list, pass_on) = (self.list_emitter(emitter), self.pass_on(part));
            quote!(if let __rt::Progress::Emitted = __progress { #list #pass_on })
        });
        quote! {
            let __cursor = __turn.cursor;
            __turn.abort = true;
            #step
            __turn.cursor = __cursor;
            #emitted
        }
    }

    pub(super) fn freeze_part(&mut self, part: PartId) -> TokenStream {
        let (bind, place) = self.place(self.program.parts[part].slot, true);
        let wires = self.lend_wires(part, Purpose::Look, self.setting);
        quote! {
            #bind #wires
            #place.end_instant(&__wires, __turn.now);
            #place.shift(__turn.now.wrapping_neg());
        }
    }

    pub(super) fn spawn(
        &mut self,
        part: PartId,
        machine: &Rust,
        emitter: Emitter,
        refused: &[Op],
    ) -> TokenStream {
        let ((bind, code), ty) = (self.piece(machine), &self.generator.program.parts[part].machine);
        let (reach, place) = self.place(self.program.parts[part].slot, true);
        let (point, name) = (self.part_point(part), self.name());
        let (is_live, touch) = (self.is_live(point), self.sets.touched.insert(self.number(point)));
        let (wires, refused) =
            (self.lend_wires(part, Purpose::Look, self.setting), self.list(refused));
        let (list, schedule, suspend) =
            (self.list_emitter(emitter), self.schedule(part, &place), self.suspend());
        quote! {
            #bind
            let __machine: #ty = #code;
            #reach
            // A finalizer may run after its pool has been silenced.
            let __spawned = if #is_live {
                #wires
                let __level = __rt::listener_level(__turn.level, #name);
                #place.spawn(__machine, &__wires, __level, __turn.now)
            } else {
                __rt::Err(__machine)
            };
            if let __rt::Err(__refused) = __spawned { #refused }
            #list #touch #schedule #suspend
        }
    }

    /// Wakes the listeners inside a part.
    pub(super) fn wake_part(
        &mut self,
        part: PartId,
        (event, value): (ChannelId, &Ident),
        level: Level,
    ) -> TokenStream {
        let (bind, place) = self.place(self.program.parts[part].slot, true);
        let wires = self.lend_wires(part, Purpose::Hear(event, value), self.setting);
        let (number, agenda) = (self.number(self.part_point(part)), self.agenda());
        let (touch, mark, number) =
            (self.sets.touched.insert(number), self.sets.ready.insert(number), literal(number));
        let at = if level == Level::Sweep { quote!(__rt::SWEEP) } else { quote!(__level) };
        let list = self.if_stacked(level, quote!(#agenda.relist(#place.top_level(), #number);));
        quote! {
            #bind #wires #place.wake(&__wires, #at); #touch if #place.has_marks() { #mark #list }
        }
    }

    /// Ends the instant for the parts that had a share in it.
    pub(super) fn end_parts(&mut self) -> TokenStream {
        let generator = self.generator;
        let end = |(part, &point): (PartId, &PointId)| {
            let end = self.if_live_part(part, true, |this, place| {
                let (wires, rest) = (
                    this.lend_wires(part, Purpose::Look, this.setting),
                    this.settle_part(point, place),
                );
                quote!(#wires #place.end_instant(&__wires, __now); #rest)
            });
            (literal(generator.number(point)), end)
        };
        let (numbers, ends): (Vec<_>, Vec<_>) =
            generator.layout.lowered.part_points.iter().map(end).unzip();
        let touched = &generator.sets.touched;
        match numbers.len() {
            0..=2 => quote!(#(if #touched.has(#numbers) { #touched.remove(#numbers); #ends })*),
            _ => quote! {
                let mut __touched = __rt::core::mem::replace(&mut #touched, __rt::Vacant::VACANT);
                while let __rt::Some(__point) = __touched.take_first() {
                    match __point { #(#numbers => { #ends })* _ => {} }
                }
            },
        }
    }

    /// Notes what the next instant owes a part. Behind a `when`, its signal sees to that.
    pub(super) fn settle_part(&self, point: PointId, place: &TokenStream) -> Option<TokenStream> {
        let (mark, touch) = (
            self.sets.ready.insert(self.number(point)),
            self.sets.touched.insert(self.number(point)),
        );
        let is_open = self.point(point).guards.is_empty();
        is_open.then(|| quote!(if #place.is_busy() { #touch if #place.has_marks() { #mark } }))
    }

    /// The body of `Part::promote`.
    pub(super) fn promote(&mut self) -> TokenStream {
        let (ready, agenda) = (&self.generator.sets.ready, self.agenda());
        let parts = self.each_live_part(true, |this, point, place| {
            let is_ready = ready.has(this.number(point));
            quote!(if #is_ready { #place.promote(__level); })
        });
        quote!(#parts #agenda.promote(&#ready.bits, __level);)
    }
}
