//! What a host sees of a `pub pool`.

use core::fmt;
use core::iter::FusedIterator;
use core::slice;

use crate::runtime::{Nested, Program};

/// A machine of type `M` in a pool. It is `Copy`, and has a method for each `pub` variable and
/// each `pub pool` of `M`.
pub type Member<'a, M> = <M as Program>::Member<'a>;

/// The machines in a `pub pool`, in the order in which they run.
pub struct Members<'a, M: Program> {
    places: slice::Iter<'a, Nested<M>>,
}

impl<'a, M: Program> Members<'a, M> {
    #[inline]
    pub(crate) fn new(places: &'a [Nested<M>]) -> Self {
        Self { places: places.iter() }
    }

    #[doc(hidden)]
    #[inline]
    pub fn none() -> Self {
        Self::new(&[])
    }
}

#[inline]
fn occupant<M: Program>(place: &Nested<M>) -> Option<Member<'_, M>> {
    (!place.is_vacant()).then(|| M::member(&place.body))
}

impl<'a, M: Program> Iterator for Members<'a, M> {
    type Item = Member<'a, M>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.places.find_map(occupant)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.places.len()))
    }
}

impl<M: Program> DoubleEndedIterator for Members<'_, M> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.places.by_ref().rev().find_map(occupant)
    }
}

impl<M: Program> FusedIterator for Members<'_, M> {}

impl<M: Program> Clone for Members<'_, M> {
    fn clone(&self) -> Self {
        Self { places: self.places.clone() }
    }
}

impl<M: Program> fmt::Debug for Members<'_, M> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Members").field("left", &self.clone().count()).finish()
    }
}
