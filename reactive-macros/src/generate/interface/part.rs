//! The runtime's `Part`, by which an item machine runs inside another.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::hearing::{has_test, held_fields, hold, listened, only_fired, wake_heard};
use super::holding::{holding_items, moved_by_levels};
use super::ports::{interest_in, part_ends, ports_at};
use super::signature::inlined;
use crate::generate::plan::{Plan, Setting};
use crate::generate::reaction::ending::end_instant;
use crate::generate::reaction::instant::{
    begin, due_points, is_busy_within, part_begins, restless_points,
};
use crate::generate::reaction::parts::{
    all_parts, constant_of, follow, for_live_parts, is_stopped, scratch_of,
};
use crate::generate::reaction::timers::{is_overdue, shift};
use crate::generate::reaction::wiring::{Purpose, hear_signals, is_listened_to, lend_wires};
use crate::generate::sets::Sets;
use crate::generate::state::control::is_open;
use crate::generate::state::frames::open_self;
use crate::generate::state::marks::{Level, counts_rounds, levels_type, open_marks, wake_points};
use crate::generate::state::signals::{forget_all_signals, signal_mask};
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{all_of, any_of, distinct, only_if};
use crate::generate::types::own_type;
use crate::lower::ops::{Emits, Point, PointId, PointKind};
use crate::program::{Channel, ChannelId, Direction, Kind, Part};

/// The body of `Part::promote`.
fn promote(plan: &Plan<'_>) -> TokenStream {
    let (ready, hear) = (&plan.sets.ready, hear_signals(plan, Setting::Nested));
    let parts = for_live_parts(plan, all_parts(plan), true, |part, place| {
        let (point, wires) =
            (plan.part_point(part), lend_wires(plan, part, Purpose::Look, Setting::Nested));
        let (scratch, follow) = (scratch_of(plan, part), follow(plan, part, &place));
        let unmark = ready.remove(plan.number(point));
        let promote =
            quote!(#wires #place.promote(&mut #scratch, &__wires, __level, __now); #unmark #follow);
        only_if(&all_of([ready.has(plan.number(point)), is_open(plan, point)]), &promote)
    });
    let can_start = |it: &Point| it.opens_with_gate() && !matches!(it.kind, PointKind::Part(_));
    let own = Vec::from_iter(plan.points().filter(|(_, point)| can_start(point)).map(|it| it.0));
    let wake = wake_points(
        plan,
        own.iter().copied(),
        Level::Above,
        |word, bits| quote!(#ready.word(#word) & #bits),
    );
    let unmark = ready.subtract(&plan.mask(own));
    quote!(#hear #parts #wake #unmark)
}

/// The body of `Part::is_clean`.
fn is_clean(plan: &Plan<'_>) -> TokenStream {
    let Sets { ready, woken, done, present, .. } = &plan.sets;
    let sets = [ready, woken, done]
        .into_iter()
        .filter(|set| set.exists)
        .map(|set| quote!(#set.is_empty()));
    // A `when` has to remember that it has opened.
    let is_own = |&(id, it): &(ChannelId, &Channel)| {
        it.direction != Direction::Input || !plan.listeners(id).gated.is_empty()
    };
    let signals =
        present.any(&signal_mask(plan, plan.channels(Kind::Signal).filter(is_own).map(|it| it.0)));
    let rounds = counts_rounds(plan).then(|| quote!(__marks.rounds.is_empty()));
    let parts = plan.program.parts.iter().filter(|(_, part)| !part.is_pool).map(
        |(id, Part { machine, .. })| {
            let scratch = scratch_of(plan, id);
            quote!(__rt::Nested::<#machine>::is_clean(&#scratch))
        },
    );
    all_of(sets.chain([quote!(!(#signals))]).chain(rounds).chain(parts))
}

/// Whether the interest has a bit of its own for each point.
fn is_interest_exact(plan: &Plan<'_>) -> bool {
    plan.layout.points.order.len() <= 32
}

/// The body of `Part::interest`.
fn interest(plan: &Plan<'_>) -> TokenStream {
    let is_busy = if is_interest_exact(plan) {
        is_busy_within(plan)
    } else {
        quote!(__rt::Body::is_busy(self))
    };
    let own = is_overdue(plan).unwrap_or_else(|| quote!(false));
    let parts = for_live_parts(
        plan,
        all_parts(plan),
        false,
        |_, place| quote!(__is_overdue |= #place.is_overdue();),
    );
    let parked = &plan.sets.parked;
    let suspended =
        parked.exists.then(|| quote!(| __rt::interest_if(!#parked.is_empty(), __rt::SUSPENDED)));
    quote! {
        let __is_gated = true;
        #[allow(unused_mut)]
        let mut __is_overdue = #own;
        #parts
        __control.live.folded() | __rt::interest_if(#is_busy, __rt::BUSY) | __rt::interest_if(__is_overdue, __rt::OVERDUE)
            #suspended
    }
}

fn constants(plan: &Plan<'_>) -> TokenStream {
    let (parts, is_async) = (&plan.program.parts, plan.header.is_async);
    let abort_emits =
        any_of(distinct(plan.layout.lowered.finalizers.values().filter_map(|it| match it.emits {
            Emits::Never => None,
            Emits::Yes => Some(quote!(true)),
            Emits::Through(part) => Some(constant_of(&parts[part], "ABORT_EMITS")),
        })));
    let is_gated = |point: PointId| !plan.point(point).gates.is_empty();
    let begins =
        |(part, _)| part_begins(plan, part, &is_gated(plan.part_point(part)).to_token_stream());
    let own = is_async || !due_points(plan).is_empty() || !moved_by_levels(plan).is_empty();
    let begins = any_of([quote!(#own)].into_iter().chain(distinct(parts.iter().map(begins))));
    let own = plan.sets.present.exists || counts_rounds(plan);
    let ends = any_of([quote!(#own)].into_iter().chain(distinct(parts.values().map(part_ends))));
    let own = !plan.points().any(|(point, _)| is_gated(point));
    let patient = all_of(
        [quote!(#own)]
            .into_iter()
            .chain(distinct(parts.values().map(|it| constant_of(it, "PATIENT")))),
    );
    let own = plan.points().any(|(_, point)| has_test(point));
    let tests = any_of(
        [quote!(#own)]
            .into_iter()
            .chain(distinct(parts.values().map(|it| constant_of(it, "TESTS")))),
    );
    let held_events = listened(plan).iter().rposition(|it| it.can_wait).map_or(0, |last| last + 1);
    let events = listened(plan).len();
    let listens = plan.ports(Kind::Event).map(|(port, _)| {
        let (name, is_listened_to) = (plan.program.channel_name(port), is_listened_to(plan, port));
        quote!((#name, #is_listened_to))
    });
    let emits = plan.ports(Kind::Event).map(|(id, port)| {
        let (name, is_output) = (plan.program.channel_name(id), port.is_output());
        quote!((#name, #is_output))
    });
    let busy_at =
        interest_in(plan, restless_points(plan).into_iter().filter(|_| is_interest_exact(plan)));
    let gated_parts =
        all_parts(plan).into_iter().map(|it| plan.part_point(it)).filter(|&it| is_gated(it));
    let has_gated_within = any_of(distinct(
        parts.values().map(|it| constant_of(it, "PATIENT")).map(|it| quote!(!#it)),
    ));
    let all_parts = interest_in(plan, all_parts(plan).into_iter().map(|it| plan.part_point(it)));
    let begins_at = interest_in(
        plan,
        due_points(plan).into_iter().chain(gated_parts).chain(moved_by_levels(plan)),
    );
    quote! {
        const ABORT_EMITS: __rt::bool = #abort_emits;
        const ASYNC: __rt::bool = #is_async;
        const BEGINS: __rt::bool = #begins;
        const ENDS: __rt::bool = #ends;
        const PATIENT: __rt::bool = #patient;
        const TESTS: __rt::bool = #tests;
        const EVENTS: __rt::usize = #events;
        const HELD_EVENTS: __rt::usize = #held_events;
        const LISTENS: &'static [(&'static __rt::str, __rt::bool)] = &[#(#listens),*];
        const EMITS: &'static [(&'static __rt::str, __rt::bool)] = &[#(#emits),*];
        const BUSY_AT: __rt::Interest = #busy_at | __rt::BUSY;
        // A part behind a `when`, at any depth, has trails that are due and is not busy.
        const BEGINS_AT: __rt::Interest = #begins_at | Self::HOLDS_AT | __rt::BUSY | __rt::interest_if(#has_gated_within, #all_parts);
    }
}

pub fn part_impl(plan: &Plan<'_>) -> TokenStream {
    let (ports, levels, own) =
        (ports_at(plan, &quote!('__w)), levels_type(plan, Setting::Nested), own_type(plan));
    let arguments = plan.header.generics.split_for_impl().1;
    let held = if held_fields(plan).is_empty() { quote!(()) } else { quote!(__Held #arguments) };
    let (open, look, inlined) = (open_self(true), open_self(false), inlined(plan));
    let (marks, read_marks, constants) = (open_marks(true), open_marks(false), constants(plan));
    let (begin, hear, wake, hold) = (
        begin(plan, Setting::Nested),
        hear_signals(plan, Setting::Nested),
        wake_heard(plan),
        hold(plan),
    );
    let (promote, end, forget) =
        (promote(plan), end_instant(plan, Setting::Nested), forget_all_signals(plan));
    let (is_clean, interest, shift) = (is_clean(plan), interest(plan), shift(plan));
    let (holding, Sets { live, ready, .. }) = (holding_items(plan), &plan.sets);
    let only_fired = only_fired(plan);
    let look_at_levels = ready.add_from(live, &plan.mask(moved_by_levels(plan)));
    let with_context =
        quote!(#[allow(unused_mut)] mut __context: __rt::Option<&mut Self::Context<'_>>);
    let is_stopped =
        is_stopped(&mut Writer::new(plan, Setting::Nested), 0..plan.layout.points.order.len());
    let (with_marks, with_ports) =
        (quote!(__all_marks: &mut Self::Marks), quote!(__ports: &Self::Ports<'_>));
    let (with_levels, at) =
        (quote!(__levels: &mut [__rt::WokenAt]), quote!(__level: __rt::Level, __now: __rt::Nanos));
    quote! {
        type Ports<'__w> = #ports where Self: '__w;
        type NestedLevels = #levels;
        type Held = #held;

        #constants
        #holding

        #inlined
        fn run_nested(
            &mut self,
            __entry: __rt::EntryOf<Self>,
            #with_marks,
            #with_levels,
            __turn: &mut __rt::Turn,
            __context: &mut Self::Context<'_>,
            #with_ports,
        ) -> __rt::Step<Self::Output, Self::Result> {
            #own::__run::<true>(self, __entry, __all_marks, __levels, __turn, __context, __rt::None, __ports)
        }

        #inlined
        fn begin(&mut self, #with_marks, __is_gated: __rt::bool) { #open #marks #begin #look_at_levels }

        #[inline(always)]
        fn boot(&self, #with_marks) { __all_marks.own.ready.insert(0); }

        #inlined
        fn hear_signals(&self, #with_marks, #with_ports) { #look #marks #hear }

        #inlined
        fn wake(&mut self, #with_marks, #with_levels, #with_ports, __heard: __rt::Heard<'_, Self::Held>, #at, #with_context) {
            #open #marks #wake
        }

        #inlined
        #[allow(unused_imports)]
        fn hold(#with_ports) -> __rt::Option<(__rt::usize, Self::Held)> { #hold }

        #[inline]
        fn only_fired(#with_ports) -> __rt::usize { #only_fired }

        #inlined
        fn promote(&mut self, #with_marks, #with_levels, #with_ports, #at) { #open #marks #promote }

        #inlined
        fn end_nested(&mut self, #with_marks, #with_ports, __now: __rt::Nanos, #with_context) { #open #marks #end #forget }

        #[inline(always)]
        fn top_level(__all_marks: &Self::Marks, __levels: &[__rt::WokenAt]) -> __rt::Level {
            __top_level(&__all_marks.own, __levels)
        }

        #[inline(always)]
        fn has_marks(__all_marks: &Self::Marks) -> __rt::bool { !__all_marks.own.ready.is_empty() }

        #inlined
        fn is_clean(__all_marks: &Self::Marks) -> __rt::bool { #read_marks #is_clean }

        #inlined
        fn is_stopped(&self, __all_marks: &Self::Marks) -> __rt::bool { #look #read_marks #is_stopped }

        #inlined
        fn interest(&self) -> __rt::Interest { #look #interest }

        #[inline]
        fn shift(&mut self, __offset: __rt::Nanos) { #open #shift }
    }
}
