//! The checked program: names are resolved, and ordinary Rust is opaque [`Code`].

use proc_macro2::{Ident, Span, TokenStream};
use syn::{Attribute, Type};

pub use crate::syntax::{Channel, Direction, Header, Join, Kind};
use crate::table::{Table, ids};

ids! {
    VariableId,
    ChannelId,
    /// A `run`, a `resume` or a pool.
    PartId,
    /// A loop or labelled block that can be jumped out of, or the machine itself.
    TargetId,
    HoleId,
    /// The items that are declared in one block.
    ItemsId,
}

/// What `return` leaves.
pub const MACHINE: TargetId = TargetId(0);

pub struct Program {
    pub header: Header,
    pub body: Block,
    pub parameters: Vec<VariableId>,
    /// The ports first, in the order of their declarations.
    pub channels: Table<ChannelId, Channel>,
    pub variables: Table<VariableId, Variable>,
    pub parts: Table<PartId, Part>,
    pub holes: Table<HoleId, Hole>,
    pub items: Table<ItemsId, Items>,
    /// The lint attributes of reactive statements, which apply to the whole machine.
    pub lint_attributes: Vec<Attribute>,
    /// Where the value of the body waits to be returned, unless it is known to be `()`.
    pub result: Option<VariableId>,
    pub loop_rule: LoopRule,
}

/// The parts of the loop rule that only rustc can evaluate.
#[derive(Default)]
pub struct LoopRule {
    /// What the machine must wait for before it can end, as an expression over `wiring`.
    pub summary: TokenStream,
    /// Constant assertions, each with the machines that it names.
    pub assertions: Vec<(TokenStream, Vec<PartId>)>,
    /// The loops that wiring could feed.
    pub budgeted: Vec<TargetId>,
}

pub struct Items {
    pub tokens: TokenStream,
    /// Whether they can move to the top of the machine without changing what any name means.
    pub hoisted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Declared by a pattern.
    Named,
    Parameter,
    /// The iterator of a `for`, the count of a `repeat` or the flag of an `every`.
    Counter,
    /// The value of a reactive construct, on its way to the code that uses it.
    Value,
    /// The value of an event, from when its listener is woken until it runs.
    Payload,
    /// The value of a signal or future, which can outlast an instant.
    Delivery,
    Future,
    Part(PartId),
}

#[derive(Clone)]
pub struct Variable {
    pub name: Ident,
    pub role: Role,
    pub ty: Option<Type>,
    pub annotated: bool,
    pub mutable: bool,
    /// Declared without a value.
    pub deferred: bool,
    /// The first wait in its scope.
    pub wait: Option<Span>,
    pub used: bool,
    /// Plainly moved on some path.
    pub moved: bool,
    /// Its place can be empty within its scope, so an assignment has to fill it.
    pub emptied: bool,
    /// Assigned as a whole after its declaration.
    pub reassigned: bool,
    /// Whether a warning is wanted if it is a resource that is dropped at a wait.
    pub watched: bool,
    /// The variable that its initializer borrows from, and where.
    pub borrows: Option<(VariableId, Span)>,
}

/// Ordinary Rust, with a marker in place of each [`Hole`].
#[derive(Clone)]
pub struct Code {
    pub tokens: TokenStream,
    pub holes: Vec<HoleId>,
    /// Whether control plainly never reaches its end.
    pub diverges: bool,
}

/// One mention of a variable.
#[derive(Clone)]
pub struct Use {
    pub variable: VariableId,
    pub name: Ident,
    /// Whether the value is taken out of its place.
    pub takes: bool,
    /// Whether Rust could move from the variable here, though not plainly.
    pub may_move: bool,
}

/// A piece of [`Code`] whose tokens depend on the layout. Some have an operand after the marker.
pub enum Hole {
    Use(Use),
    /// `Struct { name }`.
    Shorthand(Use),
    /// `name = (operand)`.
    Assign(Use),
    /// A name in a pattern.
    Binding { variable: VariableId, mutability: Option<Span> },
    /// The value of a reactive construct that was evaluated before this code.
    Value(VariableId),
    /// `break`, `continue` or `return`, with its value as the operand.
    Jump(Jump),
    /// `(operand)?`.
    Try(Span),
    /// A `move` closure, which is the operand, and what it captures.
    Capture(Vec<Use>),
    /// A macro call, which is the operand, with the variables that its format string names and
    /// those that it is given by bare name.
    Macro { formatted: Vec<Use>, lent: Vec<Use>, is_statement: bool },
}

#[derive(Clone, Copy)]
pub struct Jump {
    pub span: Span,
    pub target: TargetId,
    pub continues: bool,
}

pub struct Block {
    pub span: Span,
    pub items: Option<ItemsId>,
    pub statements: Vec<Statement>,
    pub tail: Option<Box<Expr>>,
}

pub enum Statement {
    Code(Code),
    /// `let pattern = …;` in full.
    Let(Binding),
    /// `let name;`, with its native form.
    Deferred(Vec<VariableId>, Code),
    /// `let pattern = …`, to be followed by a reactive `else`.
    LetElse { binding: Binding, never: VariableId, otherwise: Block },
    Expr { expr: Expr, discards: bool },
    /// Evaluates a construct for the statement after it.
    Evaluate(VariableId, Expr),
    Declare(ChannelId),
    Finalize(Span, Block),
    Pool(PartId),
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
}

pub enum ExprKind {
    Code(Code),
    Block(Option<TargetId>, Block),
    /// The head includes the keyword.
    If { head: Binding, then: Block, otherwise: Option<Block> },
    Match { head: Code, arms: Vec<(Binding, Block)> },
    Loop { target: TargetId, body: Block, is_finite: bool },
    Pause,
    Halt,
    /// The code is the value.
    Emit(ChannelId, Option<Code>),
    /// If the flag is there, it is set to whether absence ended the wait.
    Await { trigger: Trigger, late: Option<VariableId> },
    /// `pause`, unless the flag says that absence has already cost an instant.
    PauseIfEarly(Option<VariableId>),
    Par(Join, Vec<Block>),
    Present { condition: Condition, then: Block, otherwise: Option<Block> },
    When(ChannelId, Block),
    /// `watching` or `until`. The trigger's value goes to the variable, for `otherwise`.
    Preempt {
        trigger: Trigger,
        within_instant: bool,
        value: Option<VariableId>,
        body: Block,
        otherwise: Option<Block>,
    },
    /// The code gives the machine.
    Run { part: PartId, machine: Code, freeze: Option<Condition> },
    Spawn { part: PartId, machine: Code },
    /// Stands for a construct with a mistake in it.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    Signal(ChannelId),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

pub enum Trigger {
    Condition { condition: Condition, binds: bool },
    Final { signal: ChannelId, slot: Option<VariableId> },
    Sources(Sources),
}

/// Events, timers and futures, of which the first to come ends the wait.
#[derive(Default)]
pub struct Sources {
    pub events: Vec<ChannelId>,
    pub timers: Vec<Timer>,
    pub futures: Vec<Future>,
    /// Whether the wait is an `extern`, which holds the instant open.
    pub holds_instant: bool,
    /// Where the value of the only source goes.
    pub slot: Option<VariableId>,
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
    pub machine: Type,
    /// Where its state is kept.
    pub slot: VariableId,
    pub is_pool: bool,
    pub wires: Vec<(Ident, ChannelId)>,
    pub wiring_span: Span,
    pub partial: bool,
    /// The name of the inner machine's context, and the place that is lent to it.
    pub context: Option<(Ident, Code)>,
}

impl Hole {
    pub fn uses(&self) -> impl Iterator<Item = &Use> {
        let (first, second): (&[Use], &[Use]) = match self {
            Self::Use(one) | Self::Shorthand(one) | Self::Assign(one) => {
                (std::slice::from_ref(one), &[])
            }
            Self::Capture(uses) => (uses, &[]),
            Self::Macro { formatted, lent, .. } => (formatted, lent),
            Self::Binding { .. } | Self::Value(_) | Self::Jump(_) | Self::Try(_) => (&[], &[]),
        };
        first.iter().chain(second)
    }

    pub fn jump(&self) -> Option<Jump> {
        match *self {
            Self::Jump(jump) => Some(jump),
            Self::Try(span) => Some(Jump { span, target: MACHINE, continues: false }),
            _ => None,
        }
    }
}

const MARKER: &str = "__hole_";

impl HoleId {
    pub fn marker(self, span: Span) -> Ident {
        Ident::new(&format!("{MARKER}{}", self.0), span)
    }

    pub fn of_marker(ident: &Ident) -> Option<Self> {
        ident.to_string().strip_prefix(MARKER)?.parse().ok().map(Self)
    }
}

impl Condition {
    /// Whether it can get this outcome before the end of an instant.
    pub fn can_be_early(&self, outcome: bool) -> bool {
        let early = |part: &Self| part.can_be_early(outcome);
        match (self, outcome) {
            (Self::Signal(_), _) => outcome,
            (Self::Not(inner), _) => inner.can_be_early(!outcome),
            (Self::All(parts), true) | (Self::Any(parts), false) => parts.iter().all(early),
            (Self::All(parts) | Self::Any(parts), _) => parts.iter().any(early),
        }
    }

    /// Whether it can be the absence of a signal that gives it this outcome.
    pub fn can_be_late(&self, outcome: bool) -> bool {
        match self {
            Self::Signal(_) => !outcome,
            Self::Not(inner) => inner.can_be_late(!outcome),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().any(|part| part.can_be_late(outcome))
            }
        }
    }

    pub fn holds_in_silence(&self) -> bool {
        match self {
            Self::Signal(_) => false,
            Self::Not(inner) => !inner.holds_in_silence(),
            Self::All(parts) => parts.iter().all(Self::holds_in_silence),
            Self::Any(parts) => parts.iter().any(Self::holds_in_silence),
        }
    }

    pub fn signals(&self) -> Vec<ChannelId> {
        match self {
            Self::Signal(signal) => vec![*signal],
            Self::Not(inner) => inner.signals(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::signals).collect(),
        }
    }
}
