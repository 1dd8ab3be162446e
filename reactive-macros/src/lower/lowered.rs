//! The lowered program: its points, finalizers, scopes and outline.
//!
//! A *point* is a place where a trail can stand while others run.

use std::ops::Range;

use proc_macro2::Span;

use super::ops::Op;
use crate::program::{ChannelId, Code, Condition, Guard, ItemsId, NodeId, PartId, VariableId};
use crate::table::{Table, ids};

ids! {
    /// Where a jump goes.
    Label,
    PointId,
    /// A bit that an abort leaves alone: a finalizer that is pending, or how far one has got.
    Flag,
    FinalizerId,
}

/// Consecutive places in [`Lowered::order`]. Each construct has one.
pub type Extent = Range<usize>;

pub struct Lowered {
    pub ops: Vec<Op>,
    pub points: Table<PointId, Point>,
    /// The points in source order.
    pub order: Vec<PointId>,
    /// What to call each label.
    pub labels: Table<Label, &'static str>,
    /// Where a host's abort starts.
    pub abort: Label,
    pub flags: usize,
    pub finalizers: Table<FinalizerId, Finalizer>,
    pub scopes: Scope,
    pub lives: Table<VariableId, Life>,
    pub part_points: Table<PartId, PointId>,
    pub outline: Vec<Node>,
    /// The most timers that run at once.
    pub deadlines: usize,
    /// The branches of each construct whose trails are live together, inner constructs first.
    pub parallels: Vec<Vec<Extent>>,
}

pub struct Point {
    pub kind: PointKind,
    /// The signals of the `when`s around it.
    pub gates: Vec<ChannelId>,
    /// The innermost `until` around it.
    pub until: Option<PointId>,
    pub resume: Option<Label>,
    pub node: Option<NodeId>,
    pub guard: Option<Guard>,
    /// What is in scope for its guard or for the context of its part, which run outside segments.
    pub definitions: Vec<Definition>,
}

#[derive(Clone)]
pub enum Definition {
    Items(ItemsId),
    Macro(Code),
}

/// A `late` point is where a trail is put when it is due but cannot run yet.
pub enum PointKind {
    /// The start of a branch that turned out to need none.
    Unused,
    /// Passed within a reaction: the start of a branch, an `emit`, or an unwinding.
    Passing,
    /// Resumes in the next instant in which its gates are present.
    Due,
    Pause,
    Halt,
    Await {
        condition: Condition,
        late: Option<PointId>,
    },
    /// The late points are for a true and a false condition.
    Present {
        condition: Condition,
        late: [Option<PointId>; 2],
    },
    Final {
        signal: ChannelId,
        slot: Option<VariableId>,
        late: PointId,
    },
    Preempt {
        condition: Condition,
        within_instant: bool,
        slot: Option<VariableId>,
        body: Extent,
        late: PointId,
    },
    Sources(Sources),
    Part(PartId),
    /// Looks at the pool whenever that has had its turn, and after being suspended.
    Empty {
        pool: PartId,
        late: Option<PointId>,
    },
    Sustain {
        signal: ChannelId,
        value: Option<VariableId>,
    },
    Suspend {
        condition: Condition,
        body: Extent,
    },
    /// Stands beside the body of a `timed`, whose start the deadline has.
    Stopwatch {
        deadline: usize,
    },
}

pub struct Sources {
    pub events: Vec<ChannelId>,
    pub timer: Option<Timer>,
    pub futures: Vec<VariableId>,
    pub holds_instant: bool,
    pub slot: Option<VariableId>,
    /// Behind a `when`, where a timer or future puts the trail.
    pub late: Option<PointId>,
}

#[derive(Clone, Copy)]
pub struct Timer {
    /// Timers that exclude each other share a deadline.
    pub deadline: usize,
    pub can_be_zero: bool,
}

/// A finalizer is a subroutine, because an abort has to reach it from anywhere.
pub struct Finalizer {
    pub entry: Label,
    /// Set while it is pending.
    pub flag: Flag,
    /// The unwindings that can call it. When it ends, exactly one of them is under way.
    pub callers: Vec<(Marker, Label)>,
    pub emits: Emits,
    pub span: Span,
    pub life: Life,
    pub node: NodeId,
    /// If it stands for all the cleanups of a construct, the finalizers there that can emit. Each
    /// unwinding makes such a bundle pending by itself.
    pub bundled: Option<Vec<FinalizerId>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Emits {
    Never,
    Yes,
    /// If a finalizer of this inner machine does.
    Through(PartId),
}

/// What shows that an unwinding is under way.
#[derive(Clone, Copy)]
pub enum Marker {
    Point(PointId),
    Flag(Flag),
}

/// The variables of a block, and the blocks inside it.
#[derive(Default)]
pub struct Scope {
    pub variables: Vec<VariableId>,
    pub inner: Vec<Scope>,
    /// Whether the inner blocks are live together, rather than one at a time.
    pub is_parallel: bool,
}

/// When a variable or a finalizer is in scope.
#[derive(Clone, Default)]
pub struct Life {
    pub points: Extent,
    pub flags: Range<usize>,
    /// The late points of the preemptions around it. It lingers while a trail stands at one.
    pub preemptions: Vec<PointId>,
    /// The first wait in its scope.
    pub wait: Option<Span>,
    /// The finalizers that can emit while it holds a value on its way.
    pub outlasts: Vec<FinalizerId>,
    /// Whether it has to outlast an `emit` of its own trail.
    pub outlasts_emit: bool,
}

/// One line of a machine's outline, which is stored in pre-order.
pub struct Node {
    pub shape: Shape,
    pub text: String,
    /// What the text adds to the fingerprint.
    pub signature: String,
    pub span: Span,
    pub point: Option<PointId>,
    /// For a `par`, which has no point, its node in the program.
    pub par: Option<NodeId>,
    /// The index after its last descendant.
    pub end: usize,
}

/// The runtime's `Shape` says what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Wait,
    Sequence,
    And,
    Or,
    Preemption,
    Beside,
    Gate,
    Sustain,
    Suspension,
    Stopwatch,
}

impl Lowered {
    /// The finalizers that can be pending between reactions.
    pub fn lasting_finalizers(&self) -> impl Iterator<Item = &Finalizer> {
        self.finalizers.values().filter(|finalizer| finalizer.bundled.is_none())
    }
}

impl Point {
    /// Whether its trail moves on in the next instant, whatever that brings.
    pub fn is_due(&self) -> bool {
        matches!(self.kind, PointKind::Due | PointKind::Pause) && self.gates.is_empty()
    }

    /// Whether its trail has a turn in every instant.
    pub fn begins_marked(&self) -> bool {
        self.is_due() || matches!(self.kind, PointKind::Sustain { .. }) && self.gates.is_empty()
    }

    /// Whether its trail has to be marked when one of its `when`s opens.
    pub fn opens_with_gate(&self) -> bool {
        self.resume.is_some() && !matches!(self.kind, PointKind::Passing | PointKind::Sources(_))
    }

    /// If it is an `await` at which nothing happens until its condition holds, that condition.
    pub fn plain_await(&self) -> Option<&Condition> {
        let PointKind::Await { condition, .. } = &self.kind else { return None };
        let is_plain = self.gates.is_empty() && self.guard.is_none();
        (is_plain && !condition.can_be_early(false)).then_some(condition)
    }

    /// Whether it is a `pause` outside every `when`. Unless it is marked, it is done with the
    /// instant.
    pub fn is_open_pause(&self) -> bool {
        matches!(self.kind, PointKind::Pause) && self.gates.is_empty()
    }
}

impl PointKind {
    /// Where the value that it waits for goes.
    pub fn slot(&self) -> Option<VariableId> {
        match *self {
            Self::Final { slot, .. }
            | Self::Preempt { slot, .. }
            | Self::Sources(Sources { slot, .. }) => slot,
            _ => None,
        }
    }

    pub fn timer(&self) -> Option<Timer> {
        if let Self::Sources(sources) = self { sources.timer } else { None }
    }

    /// The deadline that it has to itself while a trail stands at it.
    pub fn deadline(&self) -> Option<usize> {
        match *self {
            Self::Stopwatch { deadline } => Some(deadline),
            _ => self.timer().map(|timer| timer.deadline),
        }
    }

    /// The late points, for a true and a false condition.
    pub fn late(&self) -> [Option<PointId>; 2] {
        match *self {
            Self::Await { late, .. }
            | Self::Empty { late, .. }
            | Self::Sources(Sources { late, .. }) => [late, None],
            Self::Final { late, .. } | Self::Preempt { late, .. } => [Some(late), None],
            Self::Present { late, .. } => late,
            _ => [None, None],
        }
    }

    pub fn condition(&self) -> Option<&Condition> {
        match self {
            Self::Await { condition, .. }
            | Self::Present { condition, .. }
            | Self::Preempt { condition, .. } => Some(condition),
            _ => None,
        }
    }
}

impl Definition {
    pub fn as_macro(&self) -> Option<&Code> {
        if let Self::Macro(code) = self { Some(code) } else { None }
    }
}

impl Emits {
    pub fn part(self) -> Option<PartId> {
        match self {
            Self::Through(part) => Some(part),
            Self::Never | Self::Yes => None,
        }
    }
}
