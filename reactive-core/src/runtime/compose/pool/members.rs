//! Working on the machines of a pool, so that its summaries and its timetable stay true.

use core::ops::Range;

use super::Rows;
use super::pass::{NO_EVENT, Pass};
use super::summary::{Summaries, Summary, bit_of, places_in};
use super::timetable::Timetable;
use super::tree::Tree;
use crate::runtime::{
    ClockOf, ContextOf, Interest, Level, NOWHERE, Nanos, Nested, OVERDUE, Part, PartScratch, Ports,
    Program, Progress, SWEEP, Timers, Turn, Vacant,
};

/// How far a run of turns got.
pub(super) struct Reached {
    /// The place after the last machine that had its turn.
    pub(super) next: usize,
    pub(super) has_emitted: bool,
}

pub(super) struct Members<'p, M: Program> {
    pub(super) machines: &'p mut [Nested<M>],
    pub(super) scratch: &'p mut [PartScratch<M>],
    pub(super) summaries: Summaries<'p>,
    pub(super) timetable: Timetable<'p, ClockOf<M>>,
    now: Nanos,
}

impl<'p, M: Program> Members<'p, M> {
    #[inline(always)]
    pub(super) fn new(rows: Rows<'p, M>, now: Nanos, epoch: Nanos) -> Self {
        let Rows { machines, scratch, deadlines, summaries, timetable } = rows;
        let tree = Tree::new(summaries.len(), machines.len());
        let timetable = Timetable::new(deadlines, timetable, now.wrapping_sub(epoch));
        Self { machines, scratch, summaries: Summaries { nodes: summaries, tree }, timetable, now }
    }

    #[inline(always)]
    pub(super) fn retime(&mut self, place: usize) {
        self.timetable.set(place, self.machines[place].time_left(self.now, Timers::Running, true));
    }

    fn interest_of(&self, block: usize) -> Interest {
        let machines = &self.machines[self.summaries.tree.places(block)];
        machines.iter().fold(0, |all, machine| all | machine.body.interest())
    }

    /// Gives a block its summary, whose marks are worked out from the scratch that is in use.
    #[inline(always)]
    fn restate(&mut self, block: usize, known: Summary) {
        let mut summary = Summary { in_use: 0, level: NOWHERE, is_marked: false, ..known };
        for place in places_in(known.in_use, self.summaries.tree.places(block)) {
            let (machine, scratch) = (&self.machines[place], &mut self.scratch[place]);
            if Nested::<M>::is_clean(scratch) {
                *scratch = Vacant::VACANT;
            } else {
                summary.in_use |= bit_of(place);
                summary.level = summary.level.max(machine.top_level(scratch));
                summary.is_marked |= machine.has_marks(scratch);
            }
        }
        self.summaries.set(block, summary);
        self.timetable.repair();
    }

    /// The same where some machines have moved, and the interest only has that of each added.
    fn amend(&mut self, block: usize, mut known: Summary) {
        if known.interest & (M::Body::BUSY_AT | OVERDUE) != 0 {
            known.interest = self.interest_of(block);
        }
        self.restate(block, known);
    }

    /// Takes note of whatever has happened to the machine at `place`, but for its deadline.
    pub(super) fn note(&mut self, place: usize) {
        let (block, machine) = (self.summaries.tree.leaf_of(place), &self.machines[place]);
        let mut known = self.summaries.nodes[block];
        known.interest |= machine.body.interest();
        known.in_use |= bit_of(place);
        known.has_room |= machine.is_vacant();
        self.amend(block, known);
    }

    /// Calls `visit` on the machines at those `places` of a block that have their bit in `mask`.
    #[inline]
    pub(super) fn visit(
        &mut self,
        (block, places): (usize, Range<usize>),
        mask: u64,
        mut visit: impl FnMut(&mut Nested<M>, &mut PartScratch<M>),
    ) {
        let mut known = self.summaries.nodes[block];
        if mask == u64::MAX && places == self.summaries.tree.places(block) {
            known.interest = 0;
        }
        for place in places_in(mask, places) {
            let (machine, scratch) = (&mut self.machines[place], &mut self.scratch[place]);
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
            self.retime(place);
        }
        self.amend(block, known);
    }

    /// Calls `visit` on the machines from `from` on, in the blocks that are `wanted`.
    #[inline]
    pub(super) fn visit_all(
        &mut self,
        mut from: usize,
        wanted: impl Fn(&Summary) -> bool,
        mut visit: impl FnMut(&mut Nested<M>, &mut PartScratch<M>),
    ) {
        while let Some(found) = self.summaries.find(from, &wanted) {
            from = found.1.end;
            self.visit(found, u64::MAX, &mut visit);
        }
    }

    /// The lowest free place. The block is no longer said to have room if that is its last.
    pub(super) fn take_free_place(&mut self) -> Option<usize> {
        let (block, places) = self.summaries.find(0, |summary| summary.has_room)?;
        let machines = &self.machines[places.clone()];
        let first = machines.iter().position(Nested::is_vacant)?;
        if !machines[first + 1..].iter().any(Nested::is_vacant) {
            self.summaries.set(block, Summary { has_room: false, ..self.summaries.nodes[block] });
        }
        Some(places.start + first)
    }

    /// The first machine from `from` on that is `wanted`, of those whose scratch is in use.
    #[inline(always)]
    pub(super) fn find_stored(
        &self,
        mut from: usize,
        block_is_wanted: impl Fn(&Summary) -> bool,
        is_wanted: impl Fn(&Nested<M>, &PartScratch<M>) -> bool,
    ) -> Option<usize> {
        loop {
            let (block, places) = self.summaries.find(from, &block_is_wanted)?;
            from = places.end;
            let found = places_in(self.summaries.nodes[block].in_use, places)
                .find(|&place| is_wanted(&self.machines[place], &self.scratch[place]));
            if found.is_some() {
                return found;
            }
        }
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
        let progress = self.machines[place].run(&mut self.scratch[place], turn, ports, context);
        let has_emitted = matches!(progress, Progress::Emitted);
        drop(progress);
        self.retime(place);
        self.note(place);
        Reached { next: place + 1, has_emitted }
    }

    /// Tells the machines at `places`, none of whose scratch is in use, and runs each at once.
    ///
    /// There is a loop for each of the first events and each kind of level, from which the optimizer
    /// removes all that it cannot reach.
    #[inline]
    pub(super) fn run_fresh(
        &mut self,
        found: (usize, Range<usize>),
        pass: &Pass<M>,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Reached {
        macro_rules! for_events {
            ($($event:literal)*) => {
                $(if const { $event < M::Body::HELD_EVENTS } && pass.event == $event {
                    return match pass.level {
                        SWEEP => self.run_each(($event, SWEEP), found, pass, turn, ports, context),
                        level => self.run_each(($event, level), found, pass, turn, ports, context),
                    };
                })*
            };
        }
        for_events!(0 1 2);
        let news =
            if M::Body::HELD_EVENTS > 3 { (pass.event, pass.level) } else { (NO_EVENT, SWEEP) };
        self.run_each(news, found, pass, turn, ports, context)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run_each(
        &mut self,
        news @ (_, level): (usize, Level),
        (block, places): (usize, Range<usize>),
        pass: &Pass<M>,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Reached {
        let (mut known, mut interest) = (self.summaries.nodes[block], 0);
        let mut reached = Reached { next: places.end, has_emitted: false };
        for (offset, machine) in self.machines[places.clone()].iter_mut().enumerate() {
            let (place, mut scratch) = (places.start + offset, PartScratch::<M>::VACANT);
            pass.tell(news, machine, &mut scratch, ports, self.now);
            let can_move = match level {
                SWEEP => machine.has_marks(&scratch),
                _ => machine.top_level(&scratch) != NOWHERE,
            };
            let (mut own, mut has_emitted) = (Turn { level, ..*turn }, false);
            if can_move {
                match machine.run(&mut scratch, &mut own, ports, context) {
                    Progress::Idle => {}
                    Progress::Emitted => has_emitted = true,
                    Progress::Done(_) | Progress::Aborted => known.has_room = true,
                }
                self.timetable.set(place, machine.time_left(self.now, Timers::Running, true));
            }
            interest |= machine.body.interest();
            if !Nested::<M>::is_clean(&scratch) {
                self.scratch[place] = scratch;
                known.in_use |= bit_of(place);
            }
            if has_emitted || own.level != level {
                (*turn, reached) = (own, Reached { next: place + 1, has_emitted });
                break;
            }
        }
        if (places.start..reached.next) == self.summaries.tree.places(block) {
            self.restate(block, Summary { interest, ..known });
        } else {
            self.amend(block, Summary { interest: interest | known.interest, ..known });
        }
        reached
    }
}
