//! The flow of control, which says where a variable is plainly moved and where it has a value.

use std::collections::{HashMap, HashSet};

use proc_macro2::Span;

use crate::program::{ChannelId, Hole, HoleId, NodeId, Variable, VariableId};
use crate::table::Table;

/// What makes a reaction run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    Boot,
    Event(ChannelId),
    Timer,
    Future,
    /// Anything but the boot.
    Later,
}

#[derive(Default)]
pub struct Node {
    pub before: Vec<NodeId>,
    /// Where a trail can stand when an abort or a finalizer leads here.
    aborted_at: Vec<NodeId>,
    /// What wakes a trail that goes on from here.
    pub woken_by: Vec<Cause>,
    /// Whether a trail that gets here can go on in the same reaction.
    pub passes: bool,
    /// The `par … and` that ends here. Its branches end at the nodes of `before`.
    joins: Option<NodeId>,
    reachable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AccessKind {
    Declare,
    Read,
    /// A use that takes the value if nothing needs it later. It is this one of the hole's uses.
    Move(HoleId, usize),
    Assign,
}

/// A branch of a `par`, which is known by its first node.
pub type Branch = (NodeId, usize);

struct Access {
    kind: AccessKind,
    node: NodeId,
    span: Span,
    branches: Vec<Branch>,
}

pub struct Flow {
    pub nodes: Table<NodeId, Node>,
    pub current: NodeId,
    /// The branches around the current node, outermost first.
    pub branches: Vec<Branch>,
    accesses: HashMap<VariableId, Vec<Access>>,
    /// The nodes that a snapshot can stand at.
    rests: HashSet<NodeId>,
}

impl Flow {
    pub fn new() -> Self {
        let mut nodes = Table::default();
        let current = nodes.push(Node { woken_by: vec![Cause::Boot], ..Node::default() });
        let rests = HashSet::from([current]);
        Self { nodes, current, branches: Vec::new(), accesses: HashMap::new(), rests }
    }

    /// A node that nothing leads to yet.
    pub fn node(&mut self) -> NodeId {
        self.nodes.push(Node { passes: true, ..Node::default() })
    }

    pub fn edge(&mut self, from: NodeId, to: NodeId) {
        self.nodes[to].reachable |= self.nodes[from].reachable;
        self.nodes[to].before.push(from);
    }

    pub fn abort_edge(&mut self, from: NodeId, to: NodeId) {
        self.nodes[to].aborted_at.push(from);
    }

    /// Goes on at `node`.
    pub fn enter(&mut self, node: NodeId) {
        self.edge(self.current, node);
        self.current = node;
    }

    pub fn step(&mut self) -> NodeId {
        let node = self.node();
        self.enter(node);
        node
    }

    /// A step to a wait or a finalizer.
    pub fn rest(&mut self) -> NodeId {
        let node = self.step();
        self.rests.insert(node);
        node
    }

    /// Leaves control nowhere, as after a jump.
    pub fn diverge(&mut self) {
        self.current = self.node();
    }

    /// Starts to judge from here on whether control goes on.
    pub fn assume_reachable(&mut self) {
        let node = self.step();
        self.nodes[node].reachable = true;
    }

    pub fn is_reachable(&self) -> bool {
        self.nodes[self.current].reachable
    }

    pub fn mark_join(&mut self, join: NodeId, par: NodeId) {
        self.nodes[join].joins = Some(par);
    }

    pub fn access(&mut self, variable: VariableId, kind: AccessKind, span: Span) {
        let access = Access { kind, node: self.step(), span, branches: self.branches.clone() };
        self.accesses.entry(variable).or_default().push(access);
    }

    /// Decides which uses take their variable, and where each variable is sure to have a value.
    pub fn settle(
        &self,
        variables: &mut Table<VariableId, Variable>,
        holes: &mut Table<HoleId, Hole>,
    ) {
        for (&id, accesses) in &self.accesses {
            let variable = &mut variables[id];
            for (hole, index) in self.last_moves(accesses) {
                holes[hole].uses_mut()[index].takes = true;
                variable.moved = true;
            }
            if variable.can_be_empty() {
                self.find_needs(variable, accesses);
            }
        }
    }

    fn last_moves(&self, accesses: &[Access]) -> Vec<(HoleId, usize)> {
        if !accesses.iter().any(|access| matches!(access.kind, AccessKind::Move(..))) {
            return Vec::new();
        }
        let fills = nodes_of(accesses, |kind| !reads(kind));
        let mut needed_after = HashSet::new();
        let mut pending = Vec::from_iter(nodes_of(accesses, reads));
        while let Some(node) = pending.pop() {
            let Node { before, aborted_at, .. } = &self.nodes[node];
            for &earlier in before.iter().chain(aborted_at) {
                if needed_after.insert(earlier) && !fills.contains(&earlier) {
                    pending.push(earlier);
                }
            }
        }
        let (mut first_branch, mut shared) = (HashMap::new(), HashSet::new());
        for &(par, branch) in accesses.iter().flat_map(|access| &access.branches) {
            if *first_branch.entry(par).or_insert(branch) != branch {
                shared.insert(par);
            }
        }
        let is_last = |access: &&Access| {
            !needed_after.contains(&access.node)
                && !access.branches.iter().any(|(par, _)| shared.contains(par))
        };
        let place = |access: &Access| match access.kind {
            AccessKind::Move(hole, index) => Some((hole, index)),
            _ => None,
        };
        accesses.iter().filter(is_last).filter_map(place).collect()
    }

    fn find_needs(&self, variable: &mut Variable, accesses: &[Access]) {
        let assignments = nodes_of(accesses, |kind| kind == AccessKind::Assign);
        let declarations = nodes_of(accesses, |kind| kind == AccessKind::Declare);
        let assigning = accesses.iter().filter(|access| access.kind == AccessKind::Assign);
        let assigning: HashSet<Branch> = assigning.flat_map(|it| it.branches.clone()).collect();
        let mut seen = HashSet::new();
        for read in accesses.iter().filter(|access| reads(access.kind)) {
            let mut pending = vec![read.node];
            while let Some(id) = pending.pop() {
                if !seen.insert(id) || assignments.contains(&id) {
                    continue;
                }
                if declarations.contains(&id) {
                    variable.unset_use =
                        variable.unset_use.or(variable.deferred.then_some(read.span));
                    continue;
                }
                variable.needed_at.extend(self.rests.get(&id));
                // All branches of a `par … and` have run, so one that assigns is enough.
                let Node { before, joins, .. } = &self.nodes[id];
                let assigns =
                    |&branch: &usize| joins.is_some_and(|p| assigning.contains(&(p, branch)));
                match (0..before.len()).find(assigns) {
                    Some(branch) => pending.push(before[branch]),
                    None => pending.extend(before),
                }
            }
        }
    }
}

fn reads(kind: AccessKind) -> bool {
    matches!(kind, AccessKind::Read | AccessKind::Move(..))
}

fn nodes_of(accesses: &[Access], wanted: impl Fn(AccessKind) -> bool) -> HashSet<NodeId> {
    accesses.iter().filter(|access| wanted(access.kind)).map(|access| access.node).collect()
}
