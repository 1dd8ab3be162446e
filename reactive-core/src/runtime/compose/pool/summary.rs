//! Summaries of blocks of places, so that blocks of sleeping machines are never visited.

use core::ops::Range;

use super::tree::{Tree, nodes_for};
use crate::runtime::{Interest, Level, NOWHERE, Vacant};

/// Places in one block, which is a leaf of the tree.
const BLOCK: usize = u64::BITS as usize;

/// How many summaries a pool of `places` needs.
pub const fn summaries_for(places: usize) -> usize {
    nodes_for(places, BLOCK)
}

/// What the machines under a node wait for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Summary {
    /// It may have points that the machines have left, but none that would make them busy.
    pub(super) interest: Interest,
    /// A bit for each place whose scratch is not vacant. In a longer block, places share bits.
    pub(super) in_use: u64,
    /// The highest level at which a trail is woken.
    pub(super) level: Level,
    /// Whether a trail is marked for the sweep.
    pub(super) is_marked: bool,
    pub(super) has_room: bool,
}

impl Vacant for Summary {
    const VACANT: Self = Self { has_room: true, ..Self::NOTHING };
}

impl Summary {
    pub(super) const NOTHING: Self =
        Self { interest: 0, in_use: 0, level: NOWHERE, is_marked: false, has_room: false };

    #[inline(always)]
    pub(super) fn join(self, other: &Self) -> Self {
        Self {
            interest: self.interest | other.interest,
            in_use: self.in_use | other.in_use,
            level: self.level.max(other.level),
            is_marked: self.is_marked | other.is_marked,
            has_room: self.has_room | other.has_room,
        }
    }
}

#[inline(always)]
pub(super) fn bit_of(place: usize) -> u64 {
    1 << (place % BLOCK)
}

/// The `places` of a block that have their bit in `mask`.
#[inline(always)]
pub(super) fn places_in(mask: u64, mut places: Range<usize>) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let ahead = mask.rotate_right((places.start % BLOCK) as u32);
        if ahead == 0 { None } else { places.nth(ahead.trailing_zeros() as usize) }
    })
}

/// The tree of summaries.
pub(super) struct Summaries<'p> {
    pub(super) nodes: &'p mut [Summary],
    pub(super) tree: Tree<BLOCK>,
}

impl Summaries<'_> {
    /// The first block that is `wanted`, with its places from `from` on.
    #[inline(always)]
    pub(super) fn find(
        &self,
        from: usize,
        wanted: impl Fn(&Summary) -> bool,
    ) -> Option<(usize, Range<usize>)> {
        let block = self.tree.find(from, |node| wanted(&self.nodes[node]))?;
        let places = self.tree.places(block);
        Some((block, places.start.max(from)..places.end))
    }

    /// Changes the summary of a block, and those above it as far as they differ.
    #[inline(always)]
    pub(super) fn set(&mut self, block: usize, summary: Summary) {
        if self.nodes.len() == 1 {
            self.nodes[0] = summary;
        } else if self.nodes[block] != summary {
            self.propagate(block, summary);
        }
    }

    fn propagate(&mut self, mut node: usize, mut summary: Summary) {
        loop {
            let before = core::mem::replace(&mut self.nodes[node], summary);
            let Some(parent) = self.tree.parent(node) else { return };
            summary = if before.join(&summary) == summary {
                summary.join(&self.nodes[parent])
            } else {
                self.nodes[self.tree.children(parent)].iter().fold(Summary::NOTHING, Summary::join)
            };
            if summary == self.nodes[parent] {
                return;
            }
            node = parent;
        }
    }
}
