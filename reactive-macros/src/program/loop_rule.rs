//! The parts of the loop rule that only rustc can evaluate, because only it sees an inner machine.

use proc_macro2::Span;

use super::ids::{ChannelId, PartId, TargetId};

/// The least that a path has to wait for.
pub const NOTHING: u8 = 0;
pub const LOCAL_EVENT: u8 = 1;
pub const TIME: u8 = 2;
pub const NEVER: u8 = 3;

#[derive(Default)]
pub struct LoopRule {
    /// They refer to each other by number, so that their size stays linear.
    pub formulas: Vec<Formula>,
    /// What the machine must wait for before it can end.
    pub summary: Term,
    pub assertions: Vec<Assertion>,
    /// The loops that wiring could feed.
    pub budgeted: Vec<TargetId>,
    /// Each `every` that the machines which it spawns could feed, wherever this one runs.
    pub respawning: Vec<TargetId>,
}

#[derive(Clone, Copy)]
pub enum Term {
    Exactly(u8),
    Formula(usize),
}

pub enum Formula {
    /// An input event, which is as good as time unless it is wired to a local one.
    Port(ChannelId),
    /// A `run`, with what each of its event ports is wired to.
    Run(PartId, Vec<(String, Term)>),
    Shorter(Term, Term),
    Longer(Term, Term),
}

/// That a round of a loop waits long enough.
pub struct Assertion {
    pub span: Span,
    pub round: Term,
    pub enough: u8,
    /// The ways in which the loop could be fed. If all the facts of one hold, only time is enough.
    pub feeders: Vec<Vec<Fact>>,
    /// The machines that it names.
    pub parts: Vec<PartId>,
    pub message: String,
}

/// That an inner machine can emit the event at a port, or wait for it.
#[derive(Clone, PartialEq, Eq)]
pub struct Fact {
    pub part: PartId,
    pub port: String,
    pub emits: bool,
}

impl Default for Term {
    fn default() -> Self {
        Self::Exactly(NOTHING)
    }
}

impl Formula {
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Self::Port(_) => Vec::new(),
            Self::Run(_, wires) => wires.iter().map(|wire| wire.1).collect(),
            Self::Shorter(left, right) | Self::Longer(left, right) => vec![*left, *right],
        }
    }
}
