//! The shape of a tree over the places of a pool, with eight children to a node.

use core::ops::Range;

const FAN_OUT: usize = 8;

/// How many nodes a tree needs whose leaves have `span` places each.
pub(super) const fn nodes_for(places: usize, span: usize) -> usize {
    let leaves = places.div_ceil(span);
    if leaves <= 1 { leaves } else { leaves + (leaves - 1).div_ceil(FAN_OUT - 1) }
}

/// The nodes are stored root first, with the children of node `n` from `8n + 1` on. Each leaf has
/// `SPAN` places, but a lone node covers them all.
#[derive(Clone, Copy)]
pub(super) struct Tree<const SPAN: usize> {
    nodes: usize,
    places: usize,
    first_leaf: usize,
    /// The first node of the lowest row, which is the leftmost leaf.
    leftmost: usize,
}

impl<const SPAN: usize> Tree<SPAN> {
    #[inline(always)]
    pub(super) fn new(nodes: usize, places: usize) -> Self {
        // Row `r` starts at (8^r - 1) / 7.
        let last = nodes.saturating_sub(1);
        let row = (last * (FAN_OUT - 1) + 1).ilog2() / FAN_OUT.ilog2();
        let leftmost = ((1 << (row * FAN_OUT.ilog2())) - 1) / (FAN_OUT - 1);
        Self { nodes, places, first_leaf: last.div_ceil(FAN_OUT), leftmost }
    }

    #[inline(always)]
    pub(super) fn is_leaf(self, node: usize) -> bool {
        node >= self.first_leaf
    }

    #[inline(always)]
    pub(super) fn children(self, node: usize) -> Range<usize> {
        let first = node * FAN_OUT + 1;
        first..(first + FAN_OUT).min(self.nodes)
    }

    #[inline(always)]
    pub(super) fn parent(self, node: usize) -> Option<usize> {
        (self.nodes > 1 && node > 0).then(|| (node - 1) / FAN_OUT)
    }

    #[inline(always)]
    pub(super) fn places(self, leaf: usize) -> Range<usize> {
        if self.nodes <= 1 {
            return 0..self.places;
        }
        let rank = match leaf.checked_sub(self.leftmost) {
            Some(rank) => rank,
            None => self.nodes - self.leftmost + leaf - self.first_leaf,
        };
        rank * SPAN..((rank + 1) * SPAN).min(self.places)
    }

    #[inline(always)]
    pub(super) fn leaf_of(self, place: usize) -> usize {
        if self.nodes <= 1 {
            return 0;
        }
        let leaf = self.leftmost + place / SPAN;
        if leaf < self.nodes { leaf } else { leaf - self.nodes + self.first_leaf }
    }

    /// The first leaf that is `wanted` and has a place from `from` on. A node has to be wanted if
    /// a leaf below it is.
    #[inline(always)]
    pub(super) fn find(self, from: usize, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        if from >= self.places || !wanted(0) {
            return None;
        }
        let mut node = if from == 0 { 0 } else { self.leaf_of(from) };
        while !wanted(node) {
            // The last child of a node leads on to the next sibling of that node.
            while node % FAN_OUT == 0 || node + 1 == self.nodes {
                node = self.parent(node)?;
            }
            node += 1;
        }
        while !self.is_leaf(node) {
            node = self.children(node).find(|&child| wanted(child))?;
        }
        Some(node)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trees() -> impl Iterator<Item = Tree<8>> {
        let sizes = (0..3000).step_by(7).chain([100_000]);
        sizes.map(|places| Tree::new(nodes_for(places, 8), places))
    }

    #[test]
    fn the_leaves_cover_every_place_in_order() {
        for tree in trees() {
            let mut covered = 0;
            while let Some(leaf) = tree.find(covered, |_| true) {
                assert_eq!(tree.places(leaf).start, covered);
                assert!(tree.places(leaf).all(|place| tree.leaf_of(place) == leaf));
                covered = tree.places(leaf).end;
            }
            assert_eq!(covered, tree.places);
        }
    }

    #[test]
    fn a_lone_wanted_leaf_is_found_from_the_left_only() {
        for tree in trees().filter(|tree| tree.places > 0) {
            for place in [0, tree.places / 3, tree.places - 1] {
                let leaf = tree.leaf_of(place);
                let path = || core::iter::successors(Some(leaf), |&node| tree.parent(node));
                let find = |from| tree.find(from, |node| path().any(|above| above == node));
                assert_eq!([0, place / 2, place].map(find), [Some(leaf); 3]);
                assert_eq!(find(tree.places(leaf).end), None);
            }
        }
    }
}
