//! The order of the blocks that lead to each other.
//!
//! Some jump in a cycle has to go backwards. The sweep visits trails in source order, so with the
//! trails in that order it is the rare jumps that do: to wrap round, or to return to an emitter.

use std::collections::BTreeSet;

/// The lower its rank, the sooner a block is placed when none is free. A block that only chooses
/// among others has none of its own.
pub type Rank = Option<usize>;

/// Orders the nodes of `cycle`. `sources` is the inverse of `edges`.
pub fn order_cycle(
    cycle: &[usize],
    edges: &[Vec<usize>],
    sources: &[Vec<usize>],
    ranks: &[Rank],
) -> Vec<usize> {
    let (mut left, mut order) = (BTreeSet::from_iter(cycle.iter().copied()), Vec::new());
    loop {
        let nodes = || cycle.iter().copied().filter(|node| left.contains(node));
        let placed_sources = |node: usize| sources[node].iter().map(|it| !left.contains(it));
        let free = nodes().find(|&node| placed_sources(node).all(|is_placed| is_placed));
        let next = free.or_else(|| {
            let reached = nodes().filter(|&node| placed_sources(node).any(|is_placed| is_placed));
            reached.min_by_key(|&node| (first_rank(node, edges, ranks, &left), ranks[node]))
        });
        let Some(next) = next else { return order };
        left.remove(&next);
        order.push(next);
    }
}

/// The rank of the node, or else the lowest of those `left` among which it chooses.
fn first_rank(node: usize, edges: &[Vec<usize>], ranks: &[Rank], left: &BTreeSet<usize>) -> usize {
    let (mut pending, mut seen, mut first) = (vec![node], BTreeSet::new(), usize::MAX);
    while let Some(node) = pending.pop() {
        match ranks[node] {
            _ if !left.contains(&node) || !seen.insert(node) => {}
            Some(rank) => first = first.min(rank),
            None => pending.extend(&edges[node]),
        }
    }
    first
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trails_come_in_source_order_and_the_choice_that_wraps_round_comes_last() {
        // The entry leads to the trails 3, 2 and 1. Each leads to the later ones and to choice 4.
        let edges = [vec![1, 2, 3], vec![4], vec![1, 4], vec![2, 1, 4], vec![3]];
        let sources = [vec![], vec![0, 2, 3], vec![0, 3], vec![0, 4], vec![1, 2, 3]];
        let ranks = [None, Some(2), Some(1), Some(0), None];
        assert_eq!(order_cycle(&[1, 4, 3, 2], &edges, &sources, &ranks), [3, 2, 1, 4]);
    }
}
