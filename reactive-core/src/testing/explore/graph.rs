//! The states found so far, each with the readings that its timers can have.

use core::hash::Hash;
use std::collections::BTreeSet;
use std::vec::Vec;

use indexmap::IndexMap;

use super::world::Move;
use super::zone::{Origin, Signed, Zone};

/// How time goes in a state, and what is owed there.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Timing {
    /// For each timer. While a response is owed within a limit, that limit is the last.
    pub(super) is_running: Vec<bool>,
    pub(super) can_wait: bool,
    /// Whether a timer that was started with a zero duration is still to expire.
    pub(super) is_overdue: bool,
    pub(super) is_owed: bool,
    /// The timers that have been running ever since time was last free.
    pub(super) blockers: Vec<usize>,
}

impl Timing {
    pub(super) fn running(&self) -> impl Iterator<Item = usize> {
        (0..self.is_running.len()).filter(|&timer| self.is_running[timer])
    }

    /// Whether a run that comes by again and again can take for ever. One that does not may be a
    /// host which sends input after input to keep a deadline from being reached.
    pub(super) fn is_time_free(&self) -> bool {
        self.can_wait && self.blockers.is_empty()
    }
}

#[derive(Clone)]
pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) step: Move,
    pub(super) origins: Vec<Origin>,
}

pub(super) struct Node {
    state: usize,
    /// The readings at any time until the next move.
    pub(super) zone: Zone,
    depth: usize,
    /// The edge that first led here.
    parent: Option<Edge>,
    /// Whether a node that is no deeper has all its readings.
    pub(super) is_covered: bool,
}

/// The nodes of one state, ordered so that few have to be compared with a new one.
#[derive(Default)]
struct Zones {
    by_upper_extent: BTreeSet<(Signed, usize)>,
    widest: Signed,
}

impl Zones {
    fn between(&self, least: Signed, most: Signed) -> impl Iterator<Item = (Signed, usize)> {
        self.by_upper_extent.range((least, 0)..=(most.max(least), usize::MAX)).copied()
    }
}

pub(super) struct Graph<W> {
    states: IndexMap<(W, Timing), Zones>,
    /// In order of discovery, so it is the queue too.
    pub(super) nodes: Vec<Node>,
    /// Whether a node stands for all that have only some of its readings.
    merges: bool,
}

impl<W: Eq + Hash> Graph<W> {
    pub(super) fn new(merges: bool) -> Self {
        Self { states: IndexMap::new(), nodes: Vec::new(), merges }
    }

    pub(super) fn state(&self, node: usize) -> &(W, Timing) {
        self.states.get_index(self.nodes[node].state).expect("states are never removed").0
    }

    /// The node that stands for the state and zone. It is the last one if it had to be added.
    pub(super) fn find_or_add(
        &mut self,
        state: (W, Timing),
        zone: Zone,
        parent: Option<&Edge>,
    ) -> usize {
        let (entry, nodes) = (self.states.entry(state), &mut self.nodes);
        let (state, zones, (least, most)) = (entry.index(), entry.or_default(), zone.extent());
        let stands_for = |it: &Zone| if self.merges { it.includes(&zone) } else { *it == zone };
        let known =
            zones.between(most, least + zones.widest).find(|it| stands_for(&nodes[it.1].zone));
        if let Some((_, node)) = known {
            return node;
        }
        let depth = parent.map_or(0, |edge| nodes[edge.from].depth + 1);
        let is_within = |it: &(Signed, usize)| self.merges && zone.includes(&nodes[it.1].zone);
        for within in Vec::from_iter(zones.between(least, most).filter(is_within)) {
            zones.by_upper_extent.remove(&within);
            nodes[within.1].is_covered = nodes[within.1].depth == depth;
        }
        zones.by_upper_extent.insert((most, nodes.len()));
        zones.widest = zones.widest.max(most - least);
        nodes.push(Node { state, zone, depth, parent: parent.cloned(), is_covered: false });
        nodes.len() - 1
    }

    /// The edges from the start to `node`.
    pub(super) fn path_to(&self, node: usize) -> Vec<Edge> {
        let parent = |node: usize| self.nodes[node].parent.clone();
        let mut path = Vec::from_iter(core::iter::successors(parent(node), |it| parent(it.from)));
        path.reverse();
        path
    }
}
