//! The cycles on which a response stays owed while time goes on for ever.

use std::vec::Vec;

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::NodeFiltered;

use super::graph::Edge;

/// The edges along which a response stays owed.
#[derive(Default)]
pub(super) struct Debts(DiGraph<(), Edge, usize>);

impl Debts {
    pub(super) fn add(&mut self, edge: Edge, to: usize) {
        while self.0.node_count() <= edge.from.max(to) {
            self.0.add_node(());
        }
        let (from, to) = (NodeIndex::new(edge.from), NodeIndex::new(to));
        if !self.0.contains_edge(from, to) {
            self.0.add_edge(from, to, edge);
        }
    }

    /// From each strongly connected part, a shortest cycle through its first node that `counts`.
    /// Those that are nearest to the start come first.
    pub(super) fn cycles(&self, counts: impl Fn(usize) -> bool) -> Vec<Vec<Edge>> {
        let cycle = |mut part: Vec<NodeIndex<usize>>| {
            part.sort();
            self.cycle(*part.iter().find(|node| counts(node.index()))?, &part)
        };
        let has_cycle = |part: &Vec<_>| part.len() > 1 || self.0.contains_edge(part[0], part[0]);
        let parts = kosaraju_scc(&self.0).into_iter().filter(has_cycle);
        let mut cycles = Vec::from_iter(parts.filter_map(cycle));
        cycles.sort_by_key(|cycle| cycle[0].from);
        cycles
    }

    fn cycle(&self, start: NodeIndex<usize>, part: &[NodeIndex<usize>]) -> Option<Vec<Edge>> {
        let within = NodeFiltered::from_fn(&self.0, |node| part.binary_search(&node).is_ok());
        let leads_back = |node| self.0.contains_edge(node, start);
        let (_, mut nodes) = astar(&within, start, leads_back, |_| 1, |_| 0)?;
        nodes.push(start);
        nodes
            .windows(2)
            .map(|pair| Some(self.0[self.0.find_edge(pair[0], pair[1])?].clone()))
            .collect()
    }
}
