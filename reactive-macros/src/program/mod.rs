//! The checked program: names are resolved, and ordinary Rust is opaque [`Code`].

mod code;
mod condition;
mod describe;
mod ids;
mod items;
mod lending;
pub mod loop_rule;
pub mod types;
mod variables;
mod walk;

use proc_macro2::{Ident, Span};
use syn::{Attribute, Type};

pub use self::code::*;
pub use self::condition::Condition;
pub use self::describe::guard_text;
pub use self::ids::*;
pub use self::items::{Items, Placement};
pub use self::types::Ty;
pub use self::variables::*;
pub use self::walk::{Piece, Sequence};
use crate::diagnostics::Lints;
pub use crate::syntax::{Channel, Direction, Export, Header, Join, Kind};
use crate::table::Table;

pub struct Program {
    pub header: Header,
    pub body: Block,
    pub parameters: Vec<VariableId>,
    /// The ports first, in the order of their declarations.
    pub channels: Table<ChannelId, Channel>,
    /// The level ports, each with its variable.
    pub levels: Vec<(ChannelId, VariableId)>,
    pub variables: Table<VariableId, Variable>,
    pub uses: Table<UseId, Use>,
    pub matches: Table<MatchId, Matching>,
    pub parts: Table<PartId, Part>,
    pub holes: Table<HoleId, Hole>,
    pub items: Table<ItemsId, Items>,
    pub exports: Vec<Exported>,
    /// The lint attributes of reactive statements, which apply to the whole machine.
    pub lint_attributes: Vec<Attribute>,
    /// Where the value of the body waits to be returned, unless it is known to be `()`.
    pub result: Option<VariableId>,
    pub loop_rule: loop_rule::LoopRule,
}

/// A method that shows a `pub` variable, or the state of a `pub pool`.
pub struct Exported {
    pub name: Ident,
    pub variable: VariableId,
    pub export: Export,
}

pub struct Block {
    pub span: Span,
    pub items: Option<ItemsId>,
    pub statements: Vec<Statement>,
    pub tail: Option<Box<Expr>>,
    pub starts: Vec<Start>,
}

/// Where a statement of the source starts among those that it has become.
pub struct Start {
    pub index: usize,
    pub span: Span,
    pub allowed: Lints,
}

pub enum Statement {
    Code(Code),
    /// `let pattern = …;` in full.
    Let(Binding),
    /// `let name;`, with its native form.
    Deferred(Vec<VariableId>, Code),
    /// `let pattern = …`, to be followed by a reactive `else`.
    LetElse {
        binding: Binding,
        otherwise: Block,
    },
    Expr {
        expr: Expr,
        discards: bool,
    },
    /// Evaluates a construct for the statement after it.
    Evaluate(VariableId, Expr),
    /// Drops the temporaries of the statement before it.
    Release(Vec<VariableId>),
    Declare(ChannelId, Lints),
    Finalize {
        node: NodeId,
        body: Block,
    },
    Pool {
        node: NodeId,
        part: PartId,
    },
}

/// Code with patterns in it, and the variables that they bind.
#[derive(Clone)]
pub struct Binding {
    pub code: Code,
    pub variables: Vec<VariableId>,
}

pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
    pub node: NodeId,
    pub allowed: Lints,
    /// The type of its value, where the source shows it.
    pub ty: Option<Ty>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repetition {
    Unbounded,
    /// The loop of an `every`.
    Every,
    /// A `for` or `repeat`. The first statement of the body tests for the end.
    Finite {
        at_least_once: bool,
    },
}

pub enum ExprKind {
    Code(Code),
    Block(Option<TargetId>, Block),
    /// The head includes the keyword.
    If {
        head: Binding,
        then: Block,
        otherwise: Option<Block>,
    },
    Match {
        head: Code,
        arms: Vec<(Binding, Block)>,
    },
    Loop {
        target: TargetId,
        body: Block,
        repetition: Repetition,
        is_left: bool,
    },
    Pause,
    Halt,
    /// The code is the value.
    Emit(ChannelId, Option<Code>),
    /// The value is kept in the variable.
    Sustain {
        signal: ChannelId,
        value: Option<(VariableId, Code)>,
    },
    /// If the flag is there, it is set to whether absence ended the wait.
    Await {
        trigger: Trigger,
        late: Option<VariableId>,
    },
    /// `pause`, unless the flag says that absence has already cost an instant.
    PauseIfEarly(VariableId),
    Par(Join, Vec<Block>),
    Present {
        condition: Condition,
        then: Block,
        otherwise: Option<Block>,
    },
    When(ChannelId, Block),
    Suspend(Condition, Block),
    /// The variable takes the value of the block.
    Timed(VariableId, Block),
    /// `watching` or `until`. The trigger's value stays in its slot, for `otherwise`.
    Preempt {
        trigger: Trigger,
        within_instant: bool,
        body: Block,
        otherwise: Option<Block>,
    },
    /// The code gives the machine.
    Run {
        part: PartId,
        machine: Code,
        resumes: bool,
        freeze: Option<Condition>,
    },
    Spawn {
        part: PartId,
        machine: Code,
    },
    /// Stands for a construct with a mistake in it.
    Unknown,
}

pub enum Trigger {
    /// Only a `watching` needs a slot for the value.
    Condition {
        condition: Condition,
        binds: bool,
        slot: Option<VariableId>,
        guard: Option<Guard>,
    },
    Final {
        signal: ChannelId,
        slot: Option<VariableId>,
    },
    Sources(Sources),
    /// The pool has no machines. Only an `await` can have it.
    Empty(PartId),
}

/// Events, timers and futures, of which the first to come ends the wait.
#[derive(Default)]
pub struct Sources {
    pub events: Vec<ChannelId>,
    pub timers: Vec<Timer>,
    /// Where each timer is written.
    pub timer_spans: Vec<Span>,
    pub futures: Vec<Future>,
    /// Whether the wait is an `extern`, which holds the instant open.
    pub holds_instant: bool,
    /// Where the value of the only source goes.
    pub slot: Option<VariableId>,
    pub guard: Option<Guard>,
}

/// What the value of the only signal or event of a trigger has to pass.
#[derive(Clone)]
pub struct Guard {
    /// `pattern if test`, as in an arm of a `match`.
    pub code: Code,
    /// Whether there is more to it than a pattern, which looks at nothing but the value.
    pub has_test: bool,
    /// Whether the source alone shows that it can refuse a value.
    pub can_refuse: bool,
}

pub enum Timer {
    Literal(u64),
    Computed(Code),
}

pub struct Future {
    pub slot: VariableId,
    pub storage: FutureStorage,
    pub code: Code,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FutureStorage {
    Inline,
    /// Boxed, with its own type.
    Pinned,
    /// Boxed, as a trait object.
    Boxed,
    /// Boxed, and so is its value.
    Erased,
}

pub struct Part {
    pub span: Span,
    /// The name of the pool, or else of the machine.
    pub label: String,
    pub machine: Type,
    pub is_pool: bool,
    /// Where its state is kept.
    pub slot: VariableId,
    pub wires: Vec<(Ident, ChannelId)>,
    pub wiring_span: Span,
    pub partial: bool,
    /// The name of the inner machine's context, and the place that is lent to it.
    pub context: Option<(Ident, Code)>,
}

impl Program {
    pub fn uses_by_variable(&self) -> Table<VariableId, Vec<UseId>> {
        let mut uses = self.variables.map(|_| Vec::new());
        self.uses.iter().for_each(|(id, mention)| uses[mention.variable].push(id));
        uses
    }
}

impl VariableId {
    /// For an erased future, the variable that carries the type of its value to where it ends.
    pub fn witness(self) -> Ident {
        quote::format_ident!("__witness_{}", self.0)
    }
}

impl Trigger {
    /// The future whose value comes without its type.
    pub fn erased_future(&self) -> Option<VariableId> {
        let Self::Sources(sources) = self else { return None };
        sources.futures.iter().find(|it| it.storage == FutureStorage::Erased).map(|it| it.slot)
    }

    /// The durations and futures that it evaluates before it waits.
    pub fn code(&self) -> impl Iterator<Item = &Code> {
        let (timers, futures): (&[Timer], &[Future]) = match self {
            Self::Sources(sources) => (&sources.timers, &sources.futures),
            _ => (&[], &[]),
        };
        let durations = timers.iter().filter_map(|timer| match timer {
            Timer::Computed(code) => Some(code),
            Timer::Literal(_) => None,
        });
        durations.chain(futures.iter().map(|future| &future.code))
    }

    pub fn guard(&self) -> Option<&Guard> {
        match self {
            Self::Condition { guard, .. } | Self::Sources(Sources { guard, .. }) => guard.as_ref(),
            Self::Final { .. } | Self::Empty(_) => None,
        }
    }

    /// Where its value waits for the trail.
    pub fn slot(&self) -> Option<VariableId> {
        match self {
            Self::Condition { slot, .. } | Self::Final { slot, .. } => *slot,
            Self::Sources(sources) => sources.slot,
            Self::Empty(_) => None,
        }
    }
}
