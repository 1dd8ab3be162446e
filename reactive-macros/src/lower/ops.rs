//! The code of the lowered program: still structured, but with explicit jumps and actions on
//! points.

use proc_macro2::Span;

pub use super::lowered::*;
use crate::program::{
    ChannelId, Code, Condition, FutureStorage, HoleId, ItemsId, PartId, VariableId,
};

/// Code, with where each of its jumps goes.
#[derive(Clone)]
pub struct Rust {
    pub code: Code,
    pub exits: Vec<(HoleId, Label, Destination)>,
}

/// Where a value goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    /// It has to be `()`.
    Unit,
    Discard,
    /// There must be none.
    Never,
    Variable(VariableId),
}

#[derive(Clone)]
pub enum Value {
    Rust(Rust),
    Unit(Span),
    Bool(bool),
    Take(VariableId),
    /// Takes the value of a future from the first slot, with the type of that in the second.
    Unerase(VariableId, VariableId),
    Future(VariableId, FutureStorage, Rust),
    Signal(ChannelId),
    /// The result of the inner machine that has just ended, as a `Freeze` if it is freezable.
    Result {
        is_freezable: bool,
    },
    /// Takes the value of a `timed` block, and adds the time since the start that the deadline has.
    Timed {
        value: VariableId,
        deadline: usize,
        span: Span,
    },
    Frozen(PartId),
    Spawned(PartId, Span),
    Refused,
}

#[derive(Clone)]
pub enum Test {
    /// The condition is already known to have this outcome.
    Decided(Condition, bool),
    /// A gate of the point is absent.
    Closed(PointId),
    /// The guard of the point refuses the signal, or has already in this instant.
    Refuses(PointId, ChannelId),
    /// Every trail in the extent is done with the instant.
    Stopped(Extent),
    /// A trail stands in the extent. It is likely to be near this place.
    Live(Extent, usize),
    /// The pool has a machine.
    Occupied(PartId),
    Flag(Flag),
    Take(VariableId),
    Not(Box<Test>),
}

/// A change to the control state alone.
#[derive(Clone)]
pub enum Action {
    Arm(PointId),
    Disarm(PointId),
    /// The trail at the point is done with the instant.
    Stop(PointId),
    /// Has an `until` look at its body again.
    Prompt(PointId),
    /// Ends the trails of the extent, marked or not.
    Silence(Extent),
    /// Arms the starts of branches, and marks them to run next.
    Fork(Vec<PointId>),
    Set(Flag),
    Unset(Flag),
    StartTimer(PointId, u64),
    /// Makes a fresh signal.
    Declare(ChannelId),
    /// Counts a round of a loop that wiring could feed.
    Spend,
    /// The same for an `every` that spawns, which can feed itself in any setting.
    SpendAlways,
}

/// Where a trail stands while others react to it. In a finalizer, the flag says so to an abort.
#[derive(Clone, Copy)]
pub struct Emitter {
    pub point: PointId,
    pub flag: Option<Flag>,
}

/// One place in the code at which a trail gives up control.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wait {
    /// The place from which the sweep goes on.
    pub next: usize,
    /// Tells apart those with the same `next`. The layout sets it.
    pub copy: usize,
}

#[derive(Clone)]
pub struct Arm {
    pub pattern: Option<Rust>,
    pub variables: Vec<VariableId>,
    pub ops: Vec<Op>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Branching {
    If,
    Match,
    /// The first arm is the `else`, and its variables are bound after it.
    LetElse,
}

#[derive(Clone)]
pub enum Op {
    Rust(Rust),
    Let(Rust, Vec<VariableId>),
    Deferred(Rust, Vec<VariableId>),
    Store(Destination, Value),
    Clear(VariableId),
    /// Moves kept variables out of the machine, in order. Those marked true are used afterwards.
    Localize(Vec<(VariableId, bool)>),
    Items(ItemsId),

    Scope(Vec<Op>),
    /// A jump to the label goes to the end.
    Block(Label, Vec<Op>),
    /// A jump to the label goes to the start, and so does the end.
    Loop(Label, Vec<Op>),
    Choice {
        branching: Branching,
        head: Rust,
        arms: Vec<Arm>,
        join: Label,
    },
    /// The ops have no entry and no user code.
    If(Test, Vec<Op>),
    /// A place that can be reached from outside.
    Entry(Label),

    Act(Action),
    Timer {
        point: PointId,
        literal: Option<u64>,
        computed: Vec<Rust>,
    },
    Signal(ChannelId, Option<Rust>),
    /// Emits the signal with a copy of the value.
    Sustain {
        point: PointId,
        signal: ChannelId,
        value: Option<VariableId>,
    },
    /// Makes room for a pool.
    Open(PartId),
    /// The ops run if the machine had already ended.
    Start {
        part: PartId,
        machine: Rust,
        ended: Vec<Op>,
    },
    /// Goes on only once the inner machine has ended.
    Run(PartId),
    /// Goes on only once the inner machine is aborted.
    Abort(PartId, Option<Emitter>),
    /// Ends the instant for an inner machine that is frozen within it.
    Freeze(PartId),

    Event {
        channel: ChannelId,
        value: Option<Rust>,
        emitter: Emitter,
    },
    Spawn {
        part: PartId,
        machine: Rust,
        emitter: Emitter,
        refused: Vec<Op>,
    },
    Jump(Label),
    /// Lets the next trail run.
    Suspend(Wait),
    /// Back to the unwinding that called the finalizer.
    Return(FinalizerId),
    Finish,
    Aborted,
    Unreachable,
}

impl Op {
    pub fn suspend(next: usize) -> Self {
        Self::Suspend(Wait { next, copy: 0 })
    }

    /// Whether control never goes on to the next op.
    pub fn is_terminal(&self) -> bool {
        use Op::{Aborted, Event, Finish, Jump, Return, Spawn, Suspend, Unreachable};
        matches!(
            self,
            Event { .. }
                | Spawn { .. }
                | Jump(_)
                | Suspend(_)
                | Return(_)
                | Finish
                | Aborted
                | Unreachable
        )
    }

    /// The user's code in the op itself.
    pub fn rust(&self) -> Vec<&Rust> {
        match self {
            Self::Rust(rust)
            | Self::Let(rust, _)
            | Self::Deferred(rust, _)
            | Self::Store(_, Value::Rust(rust) | Value::Future(_, _, rust))
            | Self::Signal(_, Some(rust))
            | Self::Event { value: Some(rust), .. }
            | Self::Start { machine: rust, .. }
            | Self::Spawn { machine: rust, .. } => vec![rust],
            Self::Choice { head, arms, .. } => {
                [head].into_iter().chain(arms.iter().flat_map(|arm| &arm.pattern)).collect()
            }
            Self::Timer { computed, .. } => computed.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// The lists of ops directly inside it.
    pub fn bodies(&self) -> Vec<&[Op]> {
        match self {
            Self::Scope(ops)
            | Self::Block(_, ops)
            | Self::Loop(_, ops)
            | Self::If(_, ops)
            | Self::Start { ended: ops, .. }
            | Self::Spawn { refused: ops, .. } => vec![ops],
            Self::Choice { arms, .. } => arms.iter().map(|arm| &arm.ops[..]).collect(),
            _ => Vec::new(),
        }
    }

    pub fn bodies_mut(&mut self) -> Vec<&mut Vec<Op>> {
        match self {
            Self::Choice { arms, .. } => arms.iter_mut().map(|arm| &mut arm.ops).collect(),
            Self::Scope(ops) | Self::Block(_, ops) | Self::Loop(_, ops) | Self::If(_, ops) => {
                vec![ops]
            }
            Self::Start { ended: ops, .. } | Self::Spawn { refused: ops, .. } => vec![ops],
            _ => Vec::new(),
        }
    }

    /// Whether any of the user's code or names are in it.
    pub fn has_code(&self) -> bool {
        matches!(
            self,
            Self::Items(_)
                | Self::Localize(_)
                | Self::Run(_)
                | Self::Abort(..)
                | Self::If(Test::Refuses(..), _)
                | Self::Store(_, Value::Timed { .. })
        ) || !self.rust().is_empty()
            || self.bodies().into_iter().flatten().any(Self::has_code)
    }

    /// Where the op itself can jump to.
    pub fn targets(&self) -> Vec<Label> {
        match self {
            Self::Jump(label) => vec![*label],
            _ => self.rust().iter().flat_map(|rust| &rust.exits).map(|exit| exit.1).collect(),
        }
    }

    /// The variables that the op itself stores a value in.
    pub fn stored(&self) -> impl Iterator<Item = VariableId> {
        let own = if let Self::Store(destination, _) = self { Some(*destination) } else { None };
        let exits = self.rust().into_iter().flat_map(|rust| &rust.exits).map(|exit| exit.2);
        let variable =
            |it| if let Destination::Variable(variable) = it { Some(variable) } else { None };
        own.into_iter().chain(exits).filter_map(variable)
    }

    /// Whether it declares items or a macro, which the rest of its list can name.
    pub fn declares_items(&self) -> bool {
        match self {
            Self::Rust(rust) => rust.code.is_macro_definition(),
            other => matches!(other, Self::Items(_)),
        }
    }
}

/// Calls `visit` on every op, outer before inner.
pub fn for_each_op<'o>(ops: &'o [Op], visit: &mut impl FnMut(&'o Op)) {
    for op in ops {
        visit(op);
        op.bodies().into_iter().for_each(|body| for_each_op(body, visit));
    }
}

impl Action {
    pub fn armed(&self) -> Option<PointId> {
        if let Self::Arm(point) = self { Some(*point) } else { None }
    }

    pub fn started(&self) -> Option<(PointId, u64)> {
        if let Self::StartTimer(point, nanos) = *self { Some((point, nanos)) } else { None }
    }

    pub fn declared(&self) -> Option<ChannelId> {
        if let Self::Declare(signal) = self { Some(*signal) } else { None }
    }
}
