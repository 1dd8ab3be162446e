//! Where a pool keeps its machines.

use super::Summary;
use crate::runtime::{Clock, ClockOf, Nested, Program, Vacant};

pub type SummaryOf<M> = Summary<ClockOf<M>>;
pub type Both<'p, M> = (&'p mut [Nested<M>], &'p mut [SummaryOf<M>]);

/// The places of a pool, with the tree of their summaries.
pub trait Places: Vacant {
    type Machine: Program;
    /// The clock of `Machine`, named here so that a pool can derive `Clone`.
    type Clock: Clock;

    fn places(&self) -> &[Nested<Self::Machine>];
    fn summaries(&self) -> &[SummaryOf<Self::Machine>];
    fn both_mut(&mut self) -> Both<'_, Self::Machine>;
    /// Adds vacant places if it can, which leaves the summaries out of date.
    fn grow(&mut self) -> bool;
}

/// `N` places under `S` summaries.
pub struct Fixed<M: Program, const N: usize, const S: usize> {
    places: [Nested<M>; N],
    summaries: [SummaryOf<M>; S],
}

impl<M: Program, const N: usize, const S: usize> Vacant for Fixed<M, N, S> {
    const VACANT: Self = Self { places: [Nested::VACANT; N], summaries: [Summary::VACANT; S] };
}

impl<M: Program<Body: Clone>, const N: usize, const S: usize> Clone for Fixed<M, N, S> {
    fn clone(&self) -> Self {
        Self { places: self.places.clone(), summaries: self.summaries }
    }
}

impl<M: Program, const N: usize, const S: usize> Places for Fixed<M, N, S> {
    type Machine = M;
    type Clock = ClockOf<M>;

    #[inline(always)]
    fn places(&self) -> &[Nested<M>] {
        &self.places
    }

    #[inline(always)]
    fn summaries(&self) -> &[SummaryOf<M>] {
        &self.summaries
    }

    #[inline(always)]
    fn both_mut(&mut self) -> Both<'_, M> {
        (&mut self.places, &mut self.summaries)
    }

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

    use super::{Both, ClockOf, Nested, Places, Program, SummaryOf, Vacant};
    use crate::runtime::summaries_for;

    /// As many places as it takes.
    pub struct Growing<M: Program> {
        places: Vec<Nested<M>>,
        summaries: Vec<SummaryOf<M>>,
    }

    impl<M: Program> Vacant for Growing<M> {
        const VACANT: Self = Self { places: Vec::new(), summaries: Vec::new() };
    }

    impl<M: Program<Body: Clone>> Clone for Growing<M> {
        fn clone(&self) -> Self {
            Self { places: self.places.clone(), summaries: self.summaries.clone() }
        }
    }

    impl<M: Program> Places for Growing<M> {
        type Machine = M;
        type Clock = ClockOf<M>;

        #[inline(always)]
        fn places(&self) -> &[Nested<M>] {
            &self.places
        }

        #[inline(always)]
        fn summaries(&self) -> &[SummaryOf<M>] {
            &self.summaries
        }

        #[inline(always)]
        fn both_mut(&mut self) -> Both<'_, M> {
            (&mut self.places, &mut self.summaries)
        }

        fn grow(&mut self) -> bool {
            // Small steps waste little memory, and any fixed ratio keeps spawning linear.
            let places = self.places.len() + (self.places.len() / 32).max(4);
            resize_exactly(&mut self.places, places);
            resize_exactly(&mut self.summaries, summaries_for(places));
            true
        }
    }

    fn resize_exactly<T: Vacant>(items: &mut Vec<T>, len: usize) {
        items.reserve_exact(len - items.len());
        items.resize_with(len, || T::VACANT);
    }
}
