//! The index of a pool's machines by their first deadlines.

use core::num::NonZero;

use super::tree::{Tree, nodes_for};
use crate::runtime::{Clock, LONGEST, NEVER, Nanos};

/// Places under one leaf.
const SPAN: usize = 8;

/// How far the clock can get from the epoch before a deadline would overflow its key.
pub(super) const LONGEST_ERA: Nanos = (NEVER - LONGEST) / 2;

/// How many nodes the timetable of a pool of `places` needs. It is never more than `places`.
pub const fn timetable_for(places: usize) -> usize {
    nodes_for(places, SPAN)
}

/// The sooner a deadline, the larger its key. A vacant key stands for no deadline.
#[inline(always)]
fn key(since_epoch: Nanos, left: Nanos) -> Nanos {
    if left == NEVER { 0 } else { !since_epoch.wrapping_add(left) }
}

/// The time left until the deadline that has this key.
#[inline(always)]
pub(super) fn time_until(key: Nanos, since_epoch: Nanos) -> Nanos {
    if key == 0 { NEVER } else { (!key).wrapping_sub(since_epoch) }
}

/// A key for each place, under a tree in which each node has the largest key below it.
pub(super) struct Timetable<'p, C> {
    keys: &'p mut [C],
    nodes: &'p mut [C],
    tree: Tree<SPAN>,
    since_epoch: Nanos,
    /// A place whose leaf is out of date. Neighbours that change in a row share one repair.
    stale: Option<usize>,
}

impl<'p, C: Clock> Timetable<'p, C> {
    #[inline(always)]
    pub(super) fn new(keys: &'p mut [C], nodes: &'p mut [C], since_epoch: Nanos) -> Self {
        let tree = Tree::new(timetable_for(keys.len()), keys.len());
        Self { keys, nodes, tree, since_epoch, stale: None }
    }

    pub(super) fn clear(&mut self) {
        self.keys.fill(C::VACANT);
        self.nodes.fill(C::VACANT);
    }

    /// Notes the time left at a place. [`repair`](Self::repair) has to follow.
    #[inline(always)]
    pub(super) fn set(&mut self, place: usize, left: Nanos) {
        let key = key(self.since_epoch, left);
        if C::TICKS && self.keys[place].now() != key {
            if self.stale.is_some_and(|stale| stale / SPAN != place / SPAN) {
                self.repair();
            }
            self.keys[place].set(key);
            self.stale = Some(place);
        }
    }

    #[inline(always)]
    pub(super) fn repair(&mut self) {
        if C::TICKS
            && let Some(place) = self.stale.take()
        {
            repair(self.keys, self.nodes, self.tree, place);
        }
    }

    /// Calls `visit` in order on the places from `from` on whose deadline is now. It gives the time
    /// that is then left at the place, and whether to go on.
    #[inline(always)]
    pub(super) fn drain(&mut self, from: usize, mut visit: impl FnMut(usize) -> (Nanos, bool)) {
        if C::TICKS && !self.nodes.is_empty() {
            self.drain_below(0, from, &mut visit);
        }
    }

    /// Repairs each node once, on the way back up.
    fn drain_below(
        &mut self,
        node: usize,
        from: usize,
        visit: &mut impl FnMut(usize) -> (Nanos, bool),
    ) -> bool {
        let (due, mut goes_on) = (key(self.since_epoch, 0), true);
        let largest = if self.tree.is_leaf(node) {
            let places = self.tree.places(node);
            let keys = &mut self.keys[places.clone()];
            for place in matching(keys, due).map(|offset| places.start + offset) {
                if goes_on && place >= from {
                    let left;
                    (left, goes_on) = visit(place);
                    keys[place - places.start].set(key(self.since_epoch, left));
                }
            }
            largest(keys)
        } else {
            let children = self.tree.children(node);
            goes_on = matching(&self.nodes[children.clone()], due)
                .all(|offset| self.drain_below(children.start + offset, from, visit));
            largest(&self.nodes[children])
        };
        self.nodes[node].set(largest);
        goes_on
    }
}

/// The offsets at which the keys of one node are `wanted`.
#[inline(always)]
fn matching<C: Clock>(keys: &[C], wanted: Nanos) -> impl Iterator<Item = usize> + use<C> {
    let fold =
        |keys: &[C]| keys.iter().rfold(0, |bits, key| 2 * bits + u32::from(key.now() == wanted));
    let mut bits = keys.first_chunk::<SPAN>().map_or_else(|| fold(keys), |full| fold(full));
    core::iter::from_fn(move || {
        let offset = NonZero::new(bits)?.trailing_zeros();
        bits &= bits - 1;
        Some(offset as usize)
    })
}

fn repair<C: Clock>(keys: &[C], nodes: &mut [C], tree: Tree<SPAN>, place: usize) {
    let mut node = tree.leaf_of(place);
    let mut key = largest(&keys[tree.places(node)]);
    while nodes[node].now() != key {
        nodes[node].set(key);
        let Some(parent) = tree.parent(node) else { return };
        (node, key) = (parent, largest(&nodes[tree.children(parent)]));
    }
}

#[inline(always)]
fn largest<C: Clock>(keys: &[C]) -> Nanos {
    let fold = |keys: &[C]| keys.iter().fold(0, |largest, key| key.now().max(largest));
    // A full node needs no loop.
    keys.first_chunk::<SPAN>().map_or_else(|| fold(keys), |full| fold(full))
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;

    #[test]
    fn the_places_that_are_due_come_in_order() {
        let (mut keys, mut nodes) = ([0; 1000], [0; timetable_for(1000)]);
        let mut table = Timetable::<Nanos>::new(&mut keys, &mut nodes, 5);
        for (place, left) in [(999, 7), (3, 7), (4, 9), (500, 2), (64, 7), (500, NEVER)] {
            table.set(place, left);
        }
        table.repair();
        assert_eq!(time_until(nodes[0], 5), 7);
        let mut due = std::vec::Vec::new();
        Timetable::new(&mut keys, &mut nodes, 12).drain(0, |place| {
            due.push(place);
            (100, true)
        });
        assert_eq!(due, [3, 64, 999]);
        assert_eq!(time_until(nodes[0], 12), 2);
    }
}
