//! Timers. Each running one is a deadline on the machine's wrapping clock.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::code::Writer;
use super::sets::{Mask, Sets, any_of};
use super::{Generator, literal};
use crate::lower::ops::PointId;

impl Generator<'_> {
    pub(super) fn clock_type(&self) -> TokenStream {
        let machines = || self.program.parts.values().map(|part| &part.machine);
        if self.program.parts.is_empty() && self.layout.lowered.peak.timers == 0 {
            return quote!(());
        }
        // A type cannot be computed from a generic parameter.
        if self.layout.lowered.peak.timers > 0
            || !self.header.is_item()
            || machines().any(|it| self.is_generic(it))
        {
            return quote!(__rt::Nanos);
        }
        let mut seen = BTreeSet::new();
        let distinct =
            machines().filter(|machine| seen.insert(machine.to_token_stream().to_string()));
        let ticks = any_of(distinct.map(|machine| quote!(__rt::ticks::<#machine>())));
        quote!(__rt::ClockIf<{ #ticks }>)
    }

    /// Has the timer of `point` expire after `nanos`.
    pub(super) fn start_timer(&self, point: PointId, nanos: &TokenStream) -> TokenStream {
        let deadline = self.point(point).kind.timer().map(|timer| literal(timer.deadline));
        quote!(__control.deadlines.start(#deadline, __turn.now, #nanos);)
    }

    /// The first deadline and a table of durations, if there are enough consecutive timers for that
    /// to take less code.
    pub(super) fn timer_table(&self, starts: &[(PointId, u64)]) -> Option<TokenStream> {
        let deadlines =
            starts.iter().filter_map(|start| Some(self.point(start.0).kind.timer()?.deadline));
        let first = deadlines.clone().next()?;
        let short: Result<Vec<u32>, _> =
            starts.iter().map(|start| u32::try_from(start.1)).collect();
        let long = starts.iter().map(|start| start.1);
        let durations = short.map_or_else(|_| quote!(#(#long),*), |short| quote!(#(#short),*));
        (starts.len() > 3 && deadlines.eq(first..first + starts.len()))
            .then(|| quote!(#first, &[#durations]))
    }

    /// The points that use each deadline.
    fn deadlines(&self) -> impl Iterator<Item = (proc_macro2::Literal, Mask)> {
        let mut users: BTreeMap<usize, Vec<PointId>> = BTreeMap::new();
        for (id, point) in self.points() {
            point.kind.timer().inspect(|timer| users.entry(timer.deadline).or_default().push(id));
        }
        users.into_iter().map(|(deadline, points)| (literal(deadline), self.mask(points)))
    }

    /// The body of `Body::reach`, if one pass over a table can do its work.
    pub(super) fn reach_deadline(&self) -> Option<TokenStream> {
        let Sets { live, ready, overdue, .. } = &self.sets;
        let is_plain =
            self.points().all(|(_, it)| it.kind.timer().is_none() || it.guards.is_empty());
        let has_timers = self.layout.lowered.peak.timers > 0;
        let users = self
            .deadlines()
            .flat_map(|(_, points)| Vec::from_iter(points.words()))
            .map(|(_, bits)| bits);
        (has_timers
            && is_plain
            && live.is_one_word()
            && !overdue.exists
            && self.program.parts.is_empty())
        .then(|| {
            quote! {
                let (__left, __expired) =
                    __control.deadlines.earliest(&[#(#users),*], #live.word(0), __now, __limit)?;
                #ready.add(0, __expired);
                __rt::Some(__left)
            }
        })
    }

    /// The points whose timer can be started with a zero duration.
    fn zero_timers(&self) -> Mask {
        let can_be_zero =
            |kind: &crate::lower::ops::PointKind| kind.timer().is_some_and(|it| it.can_be_zero);
        self.mask(self.points().filter(|(_, point)| can_be_zero(&point.kind)).map(|(id, _)| id))
    }

    /// The points of one word that wait for a timer with a deadline, or for one without.
    fn timed(&self, word: &proc_macro2::Literal, is_overdue: bool) -> TokenStream {
        let Sets { live, ready, overdue, .. } = &self.sets;
        let not = (!is_overdue).then(|| quote!(!));
        let overdue = overdue.exists.then(|| quote!(& #not #overdue.word(#word)));
        quote!(#live.word(#word) & !#ready.word(#word) #overdue)
    }

    fn any_timed(&self, mask: &Mask, is_overdue: bool) -> TokenStream {
        any_of(mask.words().map(|(word, bits)| {
            let timed = self.timed(&word, is_overdue);
            quote!(#timed & #bits != 0)
        }))
    }

    fn mark_timed(&self, mask: &Mask, is_overdue: bool) -> TokenStream {
        let mark = |(word, bits)| {
            let (timed, ready) = (self.timed(&word, is_overdue), &self.sets.ready);
            quote!(let __expired = #timed & #bits; #ready.add(#word, __expired);)
        };
        mask.words().map(mark).collect()
    }
}

impl Writer<'_> {
    /// The body of `Body::time_left`.
    pub(super) fn time_left(&mut self) -> TokenStream {
        let own = self.generator.deadlines().map(|(deadline, points)| {
            let is_running = self.any_timed(&points, false);
            quote! {
                if #is_running {
                    __left = __rt::sooner(__left, __control.deadlines.left(#deadline, __now));
                }
            }
        });
        let own: TokenStream = own.collect();
        let overdue = self.sets.overdue.exists.then(|| {
            let is_overdue = self.any_timed(&self.zero_timers(), true);
            quote!(if __timers == __rt::Timers::All && #is_overdue { return 0; })
        });
        let parts = self.each_live_part(
            false,
            |_, _, part| quote!(__left = __rt::sooner(__left, #part.time_left(__now, __timers));),
        );
        quote! {
            #overdue
            let mut __left = __rt::NEVER;
            #own
            #parts
            __left
        }
    }

    /// The body of `Body::expire`.
    pub(super) fn expire(&mut self) -> TokenStream {
        let (generator, mut code) = (self.generator, TokenStream::new());
        let ready = &generator.sets.ready;
        for (deadline, points) in generator.deadlines() {
            let mark = self.mark_timed(&points, false);
            code.extend(quote!(if __control.deadlines.left(#deadline, __now) == 0 { #mark }));
        }
        if self.sets.overdue.exists {
            let mark = self.mark_timed(&self.zero_timers(), true);
            code.extend(quote!(if __timers == __rt::Timers::All { #mark }));
        }
        for (id, point) in generator.points().filter(|(_, point)| point.kind.timer().is_some()) {
            let Some(late) = point.kind.late()[0] else { continue };
            let (is_due, unmark) = (ready.has(self.number(id)), ready.remove(self.number(id)));
            let postpone = self.shift_trail(id, late);
            code.extend(quote!(if #is_due { #unmark #postpone }));
        }
        code.extend(self.each_live_part(true, |this, point, part| {
            let mark = ready.insert(this.number(point));
            quote!(#part.expire(__now, __timers); if #part.has_marks() { #mark })
        }));
        code
    }

    /// The body of `Part::shift`.
    pub(super) fn shift(&mut self) -> TokenStream {
        let own = (self.layout.lowered.peak.timers > 0)
            .then(|| quote!(__control.deadlines.shift(__offset);));
        let parts = self.each_live_part(true, |_, _, part| quote!(#part.shift(__offset);));
        quote!(#own #parts)
    }
}
