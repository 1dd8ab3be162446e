//! A tree of summaries over the places of a pool, so that sleeping machines are never visited.

use core::ops::Range;

use crate::runtime::{Clock, Level, Nanos, PortSet, SWEEP, Vacant};

/// Places under one leaf.
pub(super) const LEAF: usize = 32;
/// Children of any other node.
const FAN_OUT: usize = 8;

/// Some place holds a machine.
pub(super) const OCCUPIED: u8 = 1;
/// Some place holds none.
pub(super) const FREE: u8 = 1 << 1;
pub(super) const MARKED: u8 = 1 << 2;
/// Some machine has to see the end of this instant.
pub(super) const TOUCHED: u8 = 1 << 3;
pub(super) const BUSY: u8 = 1 << 4;
/// Some machine is not done with this instant.
pub(super) const UNSTOPPED: u8 = 1 << 5;
/// `deadline` is in use.
pub(super) const TIMED: u8 = 1 << 6;
/// Some timer was started with a zero duration.
pub(super) const OVERDUE: u8 = 1 << 7;

/// What the machines under a node wait for.
#[derive(Clone, Copy)]
pub struct Summary<C> {
    pub(super) interest: PortSet,
    pub(super) deadline: C,
    pub(super) level: Level,
    pub(super) flags: u8,
}

impl<C: Clock> Vacant for Summary<C> {
    const VACANT: Self = Self { flags: FREE, ..Self::NOTHING };
}

impl<C: Clock> Summary<C> {
    pub(super) const NOTHING: Self =
        Self { interest: 0, deadline: C::VACANT, level: SWEEP, flags: 0 };

    #[inline(always)]
    pub(super) fn has(&self, flags: u8) -> bool {
        self.flags & flags != 0
    }

    #[inline(always)]
    pub(super) fn time_left(&self, now: Nanos) -> Option<Nanos> {
        (C::TICKS && self.has(TIMED)).then(|| self.deadline.now().wrapping_sub(now))
    }

    #[inline(always)]
    pub(super) fn absorb(&mut self, other: &Self, now: Nanos) {
        if let Some(left) = other.time_left(now)
            && self.time_left(now).is_none_or(|own| left < own)
        {
            self.deadline = other.deadline;
        }
        self.interest |= other.interest;
        self.level = self.level.max(other.level);
        self.flags |= other.flags;
    }
}

/// How many summaries a pool of `places` needs.
pub const fn summaries_for(places: usize) -> usize {
    let leaves = places.div_ceil(LEAF);
    if leaves <= 1 { 1 } else { leaves + (leaves - 1).div_ceil(FAN_OUT - 1) }
}

/// The layout of a tree stored root first, with the children of node `n` from `8n + 1` on.
#[derive(Clone, Copy)]
pub(super) struct Tree {
    nodes: usize,
    first_leaf: usize,
    /// The first node of the lowest row, which is the leftmost leaf.
    leftmost: usize,
}

impl Tree {
    #[inline(always)]
    pub(super) fn new(nodes: usize) -> Self {
        let mut leftmost = 0;
        while leftmost * FAN_OUT + 1 < nodes {
            leftmost = leftmost * FAN_OUT + 1;
        }
        Self { nodes, first_leaf: nodes.saturating_sub(1).div_ceil(FAN_OUT), leftmost }
    }

    #[inline(always)]
    pub(super) fn children(self, node: usize) -> Range<usize> {
        let first = (node * FAN_OUT + 1).min(self.nodes);
        first..(first + FAN_OUT).min(self.nodes)
    }

    #[inline(always)]
    pub(super) fn parent(node: usize) -> Option<usize> {
        Some(node.checked_sub(1)? / FAN_OUT)
    }

    /// The places under `leaf`, out of `places`. A lone summary covers them all.
    #[inline(always)]
    pub(super) fn places(self, leaf: usize, places: usize) -> Range<usize> {
        if self.nodes == 1 {
            return 0..places;
        }
        let rank = match leaf.checked_sub(self.leftmost) {
            Some(rank) => rank,
            None => self.nodes - self.leftmost + leaf - self.first_leaf,
        };
        (rank * LEAF).min(places)..((rank + 1) * LEAF).min(places)
    }

    pub(super) fn leaf_of(self, place: usize) -> usize {
        if self.nodes == 1 {
            return 0;
        }
        let leaf = self.leftmost + place / LEAF;
        if leaf < self.nodes { leaf } else { leaf - self.nodes + self.first_leaf }
    }

    /// The leftmost leaf from `node` down that is `wanted`.
    #[inline]
    pub(super) fn first(self, mut node: usize, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        if !wanted(node) {
            return None;
        }
        while node < self.first_leaf {
            node = self.children(node).find(|&child| wanted(child))?;
        }
        Some(node)
    }

    /// The next leaf to the right of `leaf` that is `wanted`.
    #[inline]
    pub(super) fn next(self, mut leaf: usize, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        loop {
            let parent = Self::parent(leaf)?;
            if let Some(sibling) = (leaf + 1..self.children(parent).end).find(|&node| wanted(node))
            {
                return self.first(sibling, wanted);
            }
            leaf = parent;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_leaves_cover_every_place_in_order() {
        for places in (0..3000).step_by(7).chain([100_000]) {
            let tree = Tree::new(summaries_for(places));
            let (mut covered, mut leaf) = (0, tree.first(0, |_| true));
            while let Some(node) = leaf {
                assert_eq!(tree.places(node, places).start, covered);
                assert!(tree.places(node, places).all(|place| tree.leaf_of(place) == node));
                covered = tree.places(node, places).end;
                leaf = tree.next(node, |_| true);
            }
            assert_eq!(covered, places);
        }
    }
}
