//! Visiting the machines of a pool and giving them their turns.

use core::ops::Range;

use super::Rows;
use super::pass::{NO_EVENT, Pass};
use super::roster::Roster;
use super::summary::{Summaries, Summary, bit_of, places_in};
use super::timetable::Timetable;
use super::tree::Tree;
use crate::runtime::{
    ANY_EVENT, ClockOf, ContextOf, NEVER, NOWHERE, Nanos, Nested, Part, PartScratch, Ports,
    Program, Progress, SWEEP, Timers, Turn, Vacant, Wiring,
};

/// How far a run of turns got.
pub(super) struct Reached {
    /// The place after the last machine that had its turn.
    pub(super) next: usize,
    pub(super) has_emitted: bool,
}

/// Places whose machines have not heard the news.
pub(super) struct Fresh {
    /// The first block, and its places.
    pub(super) found: (usize, Range<usize>),
    pub(super) end: usize,
}

pub(super) struct Members<'p, M: Program> {
    pub(super) roster: Roster<'p, M>,
    pub(super) timetable: Timetable<'p, ClockOf<M>>,
    now: Nanos,
}

#[inline(always)]
fn time_left<M: Program>(machine: &Nested<M>, now: Nanos) -> Nanos {
    machine.time_left(now, NEVER, Timers::Running, true)
}

impl<'p, M: Program> Members<'p, M> {
    #[inline(always)]
    pub(super) fn new(rows: Rows<'p, M>, now: Nanos, epoch: Nanos) -> Self {
        let Rows { machines, scratch, deadlines, summaries, timetable } = rows;
        let tree = Tree::new(summaries.len(), machines.len());
        let roster = Roster { machines, scratch, summaries: Summaries { nodes: summaries, tree } };
        let timetable = Timetable::new(deadlines, timetable, now.wrapping_sub(epoch));
        Self { roster, timetable, now }
    }

    /// Takes note of whatever has happened to the machine at `place`.
    pub(super) fn note(&mut self, place: usize) {
        self.timetable.set(place, time_left(&self.roster.machines[place], self.now));
        self.timetable.repair();
        self.roster.note(place);
    }

    /// Calls `visit` on the machines at those `places` of a block that have their bit in `mask`.
    #[inline]
    pub(super) fn visit(
        &mut self,
        (block, places): (usize, Range<usize>),
        mask: u64,
        mut visit: impl FnMut(&mut Nested<M>, &mut PartScratch<M>),
    ) {
        let mut known = self.roster.summaries.nodes[block];
        if mask == u64::MAX && places == self.roster.summaries.tree.places(block) {
            known.interest = 0;
        }
        for place in places_in(mask, places) {
            let (machine, scratch) =
                (&mut self.roster.machines[place], &mut self.roster.scratch[place]);
            if machine.is_vacant() {
                known.has_room = true;
                continue;
            }
            visit(machine, scratch);
            known.interest |= machine.body.interest();
            if Nested::<M>::is_clean(scratch) {
                *scratch = Vacant::VACANT;
            } else {
                known.in_use |= bit_of(place);
            }
            self.timetable.set(place, time_left(machine, self.now));
        }
        self.timetable.repair();
        self.roster.amend(block, known);
    }

    /// Calls `visit` on the machines from `from` on, in the blocks that are `wanted`.
    #[inline]
    pub(super) fn visit_all(
        &mut self,
        mut from: usize,
        wanted: impl Fn(&Summary) -> bool,
        mut visit: impl FnMut(&mut Nested<M>, &mut PartScratch<M>),
    ) {
        while let Some(found) = self.roster.summaries.find(from, &wanted) {
            from = found.1.end;
            self.visit(found, u64::MAX, &mut visit);
        }
    }

    /// Marks the trails whose deadline is now, in the machines from `from` on.
    pub(super) fn mark_due(&mut self, from: usize, is_gated: bool) {
        let (roster, now) = (&mut self.roster, self.now);
        self.timetable.drain(from, |place| {
            let (machine, scratch) = (&mut roster.machines[place], &mut roster.scratch[place]);
            machine.expire(scratch, now, Timers::Running, is_gated);
            let left = time_left(machine, now);
            roster.note(place);
            (left, true)
        });
    }

    /// Puts off the timers of those machines, as far as they have less than `least` left.
    pub(super) fn postpone_due(&mut self, least: Nanos) {
        let (machines, now) = (&mut *self.roster.machines, self.now);
        self.timetable.drain(0, |place| {
            machines[place].postpone(now, least);
            (time_left(&machines[place], now), true)
        });
    }

    /// Runs those machines at once instead, unless one has to stop. No scratch of theirs is in use.
    #[inline]
    pub(super) fn run_due(
        &mut self,
        from: usize,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Option<Reached> {
        let (roster, now, mut reached) = (&mut self.roster, self.now, None);
        let present = ports.present();
        self.timetable.drain(from, |place| {
            let (machine, mut scratch) = (&mut roster.machines[place], PartScratch::<M>::VACANT);
            machine.expire(&mut scratch, now, Timers::Running, false);
            let mut own = Turn { level: SWEEP, ..*turn };
            let progress = machine.run(&mut scratch, &mut own, ports, context);
            let has_emitted = matches!(progress, Progress::Emitted);
            drop(progress);
            let left = time_left(machine, now);
            if Nested::<M>::is_clean(&scratch) {
                roster.note_clean(place);
            } else {
                roster.scratch[place] = scratch;
                roster.note(place);
            }
            // A signal may wake a machine before the next that is due.
            if has_emitted || own.level != SWEEP || ports.present() != present {
                (*turn, reached) = (own, Some(Reached { next: place + 1, has_emitted }));
            }
            (left, reached.is_none())
        });
        reached
    }

    /// Gives its turn to a machine whose marks are stored.
    #[inline]
    pub(super) fn run_stored(
        &mut self,
        place: usize,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Reached {
        let progress =
            self.roster.machines[place].run(&mut self.roster.scratch[place], turn, ports, context);
        let has_emitted = matches!(progress, Progress::Emitted);
        drop(progress);
        self.note(place);
        Reached { next: place + 1, has_emitted }
    }

    /// Tells the machines from those `found` on, and runs each at once. It stops before `end`, or
    /// before a block in which any scratch is in use.
    ///
    /// There is a loop for each of the first events and each kind of level, from which the optimizer
    /// removes all that it cannot reach.
    #[inline]
    pub(super) fn run_fresh(
        &mut self,
        stretch: Fresh,
        pass: &Pass<M>,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Reached {
        macro_rules! for_events {
            ($($event:literal)*) => {
                $(if const { cfg!(for_speed) && $event < M::Body::HELD_EVENTS } && pass.event == $event {
                    return match pass.level {
                        SWEEP => self.run_blocks::<$event, true>(stretch, pass, turn, ports, context),
                        _ => self.run_blocks::<$event, false>(stretch, pass, turn, ports, context),
                    };
                })*
            };
        }
        for_events!(0 1 2);
        if const { !cfg!(for_speed) || M::Body::HELD_EVENTS > 3 } {
            self.run_blocks::<ANY_EVENT, false>(stretch, pass, turn, ports, context)
        } else {
            self.run_blocks::<NO_EVENT, true>(stretch, pass, turn, ports, context)
        }
    }

    #[inline]
    fn run_blocks<const EVENT: usize, const IS_SWEEP: bool>(
        &mut self,
        Fresh { mut found, end }: Fresh,
        pass: &Pass<M>,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Reached {
        let present = ports.present();
        loop {
            let (block, places) = found;
            let (reached, news) =
                self.run_each::<EVENT, IS_SWEEP>(places.clone(), pass, turn, ports, context);
            self.timetable.repair();
            self.roster.take_in(block, places.start..reached.next, news, pass.wanted);
            if reached.has_emitted || turn.level != pass.level || ports.present() != present {
                return reached;
            }
            let summaries = &self.roster.summaries;
            found = match summaries.find(reached.next, |it| it.interest & pass.wanted != 0) {
                Some(next) if next.1.end <= end && summaries.nodes[next.0].in_use == 0 => next,
                _ => return reached,
            };
        }
    }

    /// Also gives a summary, but for the marks, of the machines that it gets to.
    ///
    /// It is a function of its own so that its loop has the registers to itself.
    #[inline(never)]
    fn run_each<const EVENT: usize, const IS_SWEEP: bool>(
        &mut self,
        places: Range<usize>,
        pass: &Pass<M>,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> (Reached, Summary) {
        let event = if EVENT == ANY_EVENT { pass.event } else { EVENT };
        let (level, mut news) = (if IS_SWEEP { SWEEP } else { pass.level }, Summary::NOTHING);
        let mut machines = self.roster.machines[places.clone()].iter_mut();
        while let Some(machine) = machines.next() {
            let (place, mut scratch) = (places.end - machines.len() - 1, PartScratch::<M>::VACANT);
            pass.tell((event, level), machine, &mut scratch, ports, self.now);
            let can_move = match level {
                SWEEP => machine.has_marks(&scratch),
                _ => machine.top_level(&scratch) != NOWHERE,
            };
            let (mut own, mut has_emitted) = (Turn { level, ..*turn }, false);
            if can_move {
                match machine.run(&mut scratch, &mut own, ports, context) {
                    Progress::Idle => {}
                    Progress::Emitted => has_emitted = true,
                    Progress::Done(_) | Progress::Aborted => news.has_room = true,
                }
                self.timetable.set(place, time_left(machine, self.now));
            }
            news.interest |= machine.body.interest();
            // A free place hears the signals too, and nothing would have it forget them.
            if !Nested::<M>::is_clean(&scratch) && !machine.is_vacant() {
                self.roster.scratch[place] = scratch;
                news.in_use |= bit_of(place);
            }
            if has_emitted || own.level != level {
                *turn = own;
                return (Reached { next: place + 1, has_emitted }, news);
            }
        }
        (Reached { next: places.end, has_emitted: false }, news)
    }
}
