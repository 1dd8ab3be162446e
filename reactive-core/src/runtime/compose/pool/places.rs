//! Where a pool keeps its machines.

use super::Summary;
use crate::runtime::{Clock, ClockOf, Nested, PartScratch, Program, Vacant};

/// The storage of a pool. The first three have one element for each place.
pub struct Rows<'p, M: Program> {
    pub machines: &'p mut [Nested<M>],
    pub(super) scratch: &'p mut [PartScratch<M>],
    pub(super) deadlines: &'p mut [ClockOf<M>],
    pub(super) summaries: &'p mut [Summary],
    pub(super) timetable: &'p mut [ClockOf<M>],
}

pub trait Places: Vacant {
    type Machine: Program;
    /// The clock of `Machine`.
    type Clock: Clock;

    fn places(&self) -> &[Nested<Self::Machine>];
    fn scratch(&self) -> &[PartScratch<Self::Machine>];
    /// The roots of the summaries and of the timetable.
    fn roots(&self) -> (Option<&Summary>, Option<&Self::Clock>);
    fn rows(&mut self) -> Rows<'_, Self::Machine>;
    /// Adds vacant places if it can, which leaves the two trees out of date.
    fn grow(&mut self) -> bool;
}

/// The items of `impl Places` that are the same for arrays and vectors.
macro_rules! rows_of_fields {
    () => {
        type Machine = M;
        type Clock = ClockOf<M>;

        #[inline(always)]
        fn places(&self) -> &[Nested<M>] {
            &self.machines
        }

        #[inline(always)]
        fn scratch(&self) -> &[PartScratch<M>] {
            &self.scratch
        }

        #[inline(always)]
        fn roots(&self) -> (Option<&Summary>, Option<&ClockOf<M>>) {
            (self.summaries.first(), self.timetable.first())
        }

        #[inline(always)]
        fn rows(&mut self) -> Rows<'_, M> {
            let Self { machines, scratch, deadlines, summaries, timetable } = self;
            Rows { machines, scratch, deadlines, summaries, timetable }
        }
    };
}

/// `N` places, with `S` summaries and room for `T` nodes of the timetable.
pub struct Fixed<M: Program, const N: usize, const S: usize, const T: usize> {
    machines: [Nested<M>; N],
    scratch: [PartScratch<M>; N],
    deadlines: [ClockOf<M>; N],
    summaries: [Summary; S],
    timetable: [ClockOf<M>; T],
}

impl<M: Program, const N: usize, const S: usize, const T: usize> Vacant for Fixed<M, N, S, T> {
    const VACANT: Self = Self {
        machines: [Nested::VACANT; N],
        scratch: [Vacant::VACANT; N],
        deadlines: [Vacant::VACANT; N],
        summaries: [Summary::VACANT; S],
        timetable: [Vacant::VACANT; T],
    };
}

impl<M: Program<Body: Clone>, const N: usize, const S: usize, const T: usize> Clone
    for Fixed<M, N, S, T>
{
    fn clone(&self) -> Self {
        Self { machines: self.machines.clone(), scratch: self.scratch.clone(), ..*self }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.machines.clone_from_slice(&source.machines);
        self.scratch.clone_from_slice(&source.scratch);
        self.deadlines.copy_from_slice(&source.deadlines);
        self.summaries.copy_from_slice(&source.summaries);
        self.timetable.copy_from_slice(&source.timetable);
    }
}

impl<M: Program, const N: usize, const S: usize, const T: usize> Places for Fixed<M, N, S, T> {
    rows_of_fields!();

    #[inline(always)]
    fn grow(&mut self) -> bool {
        false
    }
}

#[cfg(feature = "alloc")]
pub use growing::Growing;

#[cfg(feature = "alloc")]
mod growing {
    use alloc::vec::Vec;

    use super::{ClockOf, Nested, PartScratch, Places, Program, Rows, Summary, Vacant};
    use crate::runtime::{summaries_for, timetable_for};

    /// As many places as it takes.
    pub struct Growing<M: Program> {
        machines: Vec<Nested<M>>,
        scratch: Vec<PartScratch<M>>,
        deadlines: Vec<ClockOf<M>>,
        summaries: Vec<Summary>,
        timetable: Vec<ClockOf<M>>,
    }

    impl<M: Program> Vacant for Growing<M> {
        const VACANT: Self = Self {
            machines: Vec::new(),
            scratch: Vec::new(),
            deadlines: Vec::new(),
            summaries: Vec::new(),
            timetable: Vec::new(),
        };
    }

    impl<M: Program<Body: Clone>> Clone for Growing<M> {
        fn clone(&self) -> Self {
            Self {
                machines: self.machines.clone(),
                scratch: self.scratch.clone(),
                deadlines: self.deadlines.clone(),
                summaries: self.summaries.clone(),
                timetable: self.timetable.clone(),
            }
        }
    }

    impl<M: Program> Places for Growing<M> {
        rows_of_fields!();

        fn grow(&mut self) -> bool {
            // Small steps waste little memory, and any fixed ratio keeps spawning linear.
            let places = self.machines.len() + (self.machines.len() / 32).max(4);
            resize_exactly(&mut self.machines, places);
            resize_exactly(&mut self.scratch, places);
            resize_exactly(&mut self.deadlines, places);
            resize_exactly(&mut self.summaries, summaries_for(places));
            resize_exactly(&mut self.timetable, timetable_for(places));
            true
        }
    }

    fn resize_exactly<T: Vacant>(items: &mut Vec<T>, len: usize) {
        items.reserve_exact(len - items.len());
        items.resize_with(len, || T::VACANT);
    }
}
