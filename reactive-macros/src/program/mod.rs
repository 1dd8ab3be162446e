//! The checked program: names are resolved, and ordinary Rust is opaque [`Code`].

mod condition;
mod describe;
mod walk;

use proc_macro2::{Ident, Span, TokenStream};
use syn::{Attribute, Type};

pub use self::condition::Condition;
pub use self::walk::{Piece, Sequence};
use crate::syntax::tokens::is_word;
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
    /// A place in the flow of control.
    NodeId,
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
    /// Each `every` that the machines which it spawns could feed, wherever this one runs.
    pub respawning: Vec<TargetId>,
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
    /// The iterator of a `for` or the count of a `repeat`.
    Counter,
    /// A value on its way from a reactive construct to the code that uses it, within a reaction.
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
    /// Those of its `let`.
    pub attributes: Vec<Attribute>,
    pub ty: Option<Type>,
    pub annotated: bool,
    pub mutable: bool,
    /// Declared by a `let` whose whole pattern it is.
    pub stands_alone: bool,
    /// Declared without a value.
    pub deferred: bool,
    pub used: bool,
    /// Plainly moved on some path.
    pub moved: bool,
    /// Whether the source alone shows that it is `Copy`.
    pub copies: bool,
    /// Whether the source alone shows that what is reached through it is its own.
    pub owns: bool,
    /// Whether the source alone shows that it is a `Vec` or a `String`.
    pub is_collection: bool,
    /// A use that can be reached while it has no value.
    pub unset_use: Option<Span>,
    /// If its place can be empty, the waits and finalizers at which it is not.
    pub needed_at: Vec<NodeId>,
    /// Whether a warning is wanted if it is a resource that is dropped at a wait.
    pub watched: bool,
    /// The variable that its initializer borrows from, and where.
    pub borrows: Option<(VariableId, Span)>,
    /// If it is a closure that is not `move`, the variables that it names.
    pub captures: Vec<VariableId>,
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
    /// Whether a pattern takes the value apart.
    pub splits: bool,
}

/// A piece of [`Code`] whose tokens depend on the layout. Some have an operand after the marker.
pub enum Hole {
    Use(Use),
    /// `Struct { name }`.
    Shorthand(Use),
    /// `name = (operand)`.
    Assign(Use),
    /// `mut name` in a pattern.
    Binding {
        variable: VariableId,
        mutability: Span,
        name: Ident,
    },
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
    Macro {
        formatted: Vec<Use>,
        lent: Vec<Use>,
    },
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
    Declare(ChannelId),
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
    /// Where it ends, which is where it waits if it does.
    pub node: NodeId,
    /// The type of its value, where the source shows it.
    pub ty: Option<Type>,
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
    },
    Final {
        signal: ChannelId,
        slot: Option<VariableId>,
    },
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

impl Variable {
    pub fn new(name: Ident, role: Role, ty: Option<Type>) -> Self {
        Self {
            name,
            role,
            attributes: Vec::new(),
            ty,
            annotated: false,
            mutable: false,
            stands_alone: false,
            deferred: false,
            used: false,
            moved: false,
            copies: false,
            owns: false,
            is_collection: false,
            unset_use: None,
            needed_at: Vec::new(),
            watched: false,
            borrows: None,
            captures: Vec::new(),
        }
    }

    /// Whether its place can be empty within its scope, so that an assignment has to fill it.
    pub fn can_be_empty(&self) -> bool {
        self.deferred || self.moved
    }
}

impl Code {
    pub fn is_macro_definition(&self) -> bool {
        self.tokens.clone().into_iter().any(|tree| is_word(Some(&tree), "macro_rules"))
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

    /// Where its value waits for the trail.
    pub fn slot(&self) -> Option<VariableId> {
        match self {
            Self::Condition { slot, .. } | Self::Final { slot, .. } => *slot,
            Self::Sources(sources) => sources.slot,
        }
    }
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

    pub fn uses_mut(&mut self) -> &mut [Use] {
        match self {
            Self::Use(one) | Self::Shorthand(one) => std::slice::from_mut(one),
            Self::Capture(uses) => uses,
            _ => &mut [],
        }
    }

    pub fn has_operand(&self) -> bool {
        !matches!(self, Self::Use(_) | Self::Shorthand(_) | Self::Binding { .. } | Self::Value(_))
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
