//! The machines of a pool, with the summaries that have to stay true of them.

use core::ops::Range;

use super::summary::{Summaries, Summary, bit_of, places_in};
use crate::runtime::{Interest, NOWHERE, Nested, OVERDUE, Part, PartScratch, Program, Vacant};

pub(super) struct Roster<'p, M: Program> {
    pub(super) machines: &'p mut [Nested<M>],
    pub(super) scratch: &'p mut [PartScratch<M>],
    pub(super) summaries: Summaries<'p>,
}

impl<M: Program> Roster<'_, M> {
    /// A summary may list points that its machines have left, but not these.
    const EXACT: Interest = M::Body::BUSY_AT | OVERDUE;

    fn interest_of(&self, block: usize) -> Interest {
        let machines = &self.machines[self.summaries.tree.places(block)];
        machines.iter().fold(0, |all, machine| all | machine.body.interest())
    }

    /// Gives a block its summary, whose marks are worked out from the scratch that is in use.
    #[inline(always)]
    pub(super) fn restate(&mut self, block: usize, known: Summary) {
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
    }

    /// The same where some machines have moved, and the interest only has that of each added.
    pub(super) fn amend(&mut self, block: usize, mut known: Summary) {
        if known.interest & Self::EXACT != 0 {
            known.interest = self.interest_of(block);
        }
        self.restate(block, known);
    }

    /// Takes note of whatever has happened to the machine at `place`.
    pub(super) fn note(&mut self, place: usize) {
        let (block, machine) = (self.summaries.tree.leaf_of(place), &self.machines[place]);
        let mut known = self.summaries.nodes[block];
        known.interest |= machine.body.interest();
        known.in_use |= bit_of(place);
        known.has_room |= machine.is_vacant();
        self.amend(block, known);
    }

    /// The same for a machine whose scratch is not in use, which seldom changes its summary.
    #[inline(always)]
    pub(super) fn note_clean(&mut self, place: usize) {
        let (block, machine) = (self.summaries.tree.leaf_of(place), &self.machines[place]);
        let known = self.summaries.nodes[block].interest;
        if (machine.body.interest() & !known) | (known & Self::EXACT) != 0 || machine.is_vacant() {
            self.note(place);
        }
    }

    /// Adds the `news` of some `places` of a block, which have heard what moves the points `wanted`.
    #[inline(always)]
    pub(super) fn take_in(
        &mut self,
        block: usize,
        places: Range<usize>,
        news: Summary,
        wanted: Interest,
    ) {
        let before = self.summaries.nodes[block];
        let known = before.join(&news);
        // A block that listens on is visited anyway, so the points that it has left do no harm.
        let has_to_be_exact = news.interest & wanted == 0 || known.interest & Self::EXACT != 0;
        if has_to_be_exact && places == self.summaries.tree.places(block) {
            self.restate(block, Summary { interest: news.interest, ..known });
        } else if has_to_be_exact || news.in_use != 0 || known != before {
            self.amend(block, known);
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
}
