//! The flow of control through a whole machine.

use std::ops::Range;

use proc_macro2::Span;

use crate::program::{ChannelId, MatchId, NodeId, Outer, PartId, UseId, VariableId};
use crate::table::{Table, ids};

ids!(VertexId);

pub struct Graph {
    /// What is in scope at a vertex is in scope at all those that are made before the scope ends.
    pub vertices: Table<VertexId, Vertex>,
    pub variables: Table<VariableId, Trace>,
    pub outers: Vec<(Outer, Site)>,
    /// Where each case of some patterns starts.
    pub cases: Vec<(MatchId, usize, VertexId)>,
    pub emitters: Table<ChannelId, Vec<VertexId>>,
    /// Where each inner machine is run or spawned.
    pub starts: Vec<(PartId, VertexId)>,
}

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
pub struct Vertex {
    pub before: Vec<VertexId>,
    pub after: Vec<VertexId>,
    /// Where a trail can stand when an abort or a finalizer leads here.
    pub aborted_at: Vec<VertexId>,
    pub kind: VertexKind,
    /// The latest wait in the source that leads here.
    pub last_wait: Option<VertexId>,
}

#[derive(Default)]
pub enum VertexKind {
    #[default]
    Plain,
    /// The start of a piece of code, or of a loop.
    Code,
    Declare(VariableId),
    /// The end of the `par … and` that forks there. Its branches end at the vertices before.
    Join(VertexId, NodeId),
    Rest(Rest),
}

/// A wait or a finalizer, at which a snapshot can stand.
pub struct Rest {
    pub span: Span,
    pub node: Option<NodeId>,
    pub is_finalizer: bool,
    /// What wakes a trail that goes on from here.
    pub woken_by: Vec<Cause>,
    /// Whether a trail that gets here can go on in the same reaction.
    pub passes: bool,
}

/// A branch of a `par`, which is known by the vertex at which it forks.
pub type Branch = (VertexId, usize);

#[derive(Clone)]
pub struct Site {
    pub vertex: VertexId,
    /// The branches around it, outermost first.
    pub branches: Vec<Branch>,
}

/// Where one variable is.
#[derive(Default)]
pub struct Trace {
    /// The first is its declaration.
    pub scope: Range<usize>,
    pub accesses: Vec<Access>,
    /// For a reading, where its place is used after the wait.
    pub recalled_at: Option<VertexId>,
}

pub struct Access {
    pub site: Site,
    /// `None` where it is needed by another variable, which plainly borrows it.
    pub mention: Option<UseId>,
    pub span: Span,
    /// Whether it gives the variable a value, and has no use for the old one.
    pub fills: bool,
}

impl Vertex {
    pub fn rest(&self) -> Option<&Rest> {
        if let VertexKind::Rest(rest) = &self.kind { Some(rest) } else { None }
    }
}

impl Site {
    pub fn is_parallel_to(&self, other: &Self) -> bool {
        let mut pairs = self.branches.iter().zip(&other.branches);
        pairs.find(|(own, other)| own != other).is_some_and(|(own, other)| own.0 == other.0)
    }
}

impl Trace {
    pub fn declaration(&self) -> VertexId {
        VertexId(self.scope.start)
    }

    pub fn uses(&self) -> impl Iterator<Item = (UseId, &Site)> {
        self.accesses.iter().filter_map(|access| Some((access.mention?, &access.site)))
    }
}
