//! The syntax tree of a generated program.

use std::{fmt, ops::RangeInclusive};

/// A variable, signal, event, label, pool or machine. No two in a machine are equal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(pub char, pub usize);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.0, self.1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Signal,
    Event,
    /// A signal port that carries changes. If it has a payload, that is `rest` at first.
    Level {
        rest: i32,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Payload {
    None,
    Plain,
    /// Combined in a way that shows the order of the values.
    Combined,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Local,
    Input,
    Output,
    Inout,
}

/// A signal or an event.
#[derive(Clone, Copy)]
pub struct Channel {
    pub name: Name,
    pub kind: Kind,
    pub payload: Payload,
    pub direction: Direction,
}

impl Channel {
    /// Levels are signals too.
    pub fn is_signal(&self) -> bool {
        !self.is_event()
    }

    pub fn is_event(&self) -> bool {
        self.kind == Kind::Event
    }

    pub fn is_level(&self) -> bool {
        matches!(self.kind, Kind::Level { .. })
    }

    /// An input level with a payload. A wired one follows its wire instead.
    pub fn is_always_present(&self) -> bool {
        self.is_level() && self.direction == Direction::Input && self.payload != Payload::None
    }
}

/// `(variable * 3 + constant) % 100`, or just the constant.
#[derive(Clone, Copy)]
pub struct Expr {
    pub variable: Option<Name>,
    pub constant: i32,
}

pub enum Condition {
    Signal(Name),
    Not(Box<Self>),
    And(Box<[Self; 2]>),
    Or(Box<[Self; 2]>),
}

pub enum Trigger {
    Condition(Condition),
    Final(Name),
    /// Whichever comes first.
    Any {
        events: Vec<Name>,
        millis: Vec<u64>,
    },
    Guarded(Channel, Guard),
}

/// A pattern, an `if`, or both.
pub struct Guard {
    /// The alternatives of the pattern. If there are none, any value matches.
    pub pattern: Vec<RangeInclusive<i32>>,
    /// The variables whose sum the `if` wants to be even. One may be the trigger's own binding.
    pub summands: Vec<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Join {
    And,
    Or,
}

pub type Block = Vec<Statement>;

pub enum Statement {
    /// Logs the number, which tells the statements apart, and the value.
    Log(usize, Expr),
    Let(Name, Expr),
    Set(Name, Expr),
    /// A variable that logs the number when it is dropped.
    Resource(usize),
    Declare(Channel),
    Emit(Name, Option<Expr>),
    Sustain(Name, Option<Expr>),
    Await(Trigger, Option<Name>),
    Every {
        label: Name,
        trigger: Trigger,
        binding: Option<Name>,
        body: Block,
    },
    Pause,
    Halt,
    Break(Name),
    Continue(Name),
    Return(Expr),
    IfEven(Expr, Block, Block),
    Labelled(Name, Block),
    /// `repeat` if it has a count.
    Loop {
        label: Name,
        count: Option<u32>,
        body: Block,
    },
    Finalize(Block),
    Par(Join, Vec<Block>),
    When(Name, Block),
    Present(Condition, Block, Block),
    Watching {
        trigger: Trigger,
        /// The handler can use it.
        binding: Option<Name>,
        body: Block,
        handler: Block,
    },
    Suspend(Condition, Block),
    /// Logs the number and the time that the block took.
    Timed(usize, Block),
    Until(Condition, Block, Block),
    Run {
        part: Part,
        argument: Expr,
        result: Name,
    },
    /// Growing, unless it has a number of places.
    Pool {
        name: Name,
        places: Option<usize>,
        part: Part,
    },
    /// Logs whether there was a free place.
    Spawn {
        pool: Name,
        machine: Name,
        argument: Expr,
    },
    AwaitEmpty(Name),
    /// Runs the part and logs its result. If it is frozen, `meanwhile` runs before it is resumed.
    Freezable {
        signal: Name,
        part: Part,
        argument: Expr,
        meanwhile: Block,
    },
}

/// A machine from `i32` to `i32`.
pub struct Definition {
    pub name: Name,
    pub parameter: Name,
    pub ports: Vec<Channel>,
    pub body: Block,
}

/// A machine, and for each of its ports the outer channel that it is wired to, if any.
pub struct Part {
    pub machine: Definition,
    pub wires: Vec<Option<Name>>,
}

/// The outermost machine, whose argument is 0.
pub struct Program {
    pub main: Definition,
    /// Whether it is written in the item form or the `let` form.
    pub is_item: bool,
    /// How many scripts are played to it.
    pub scripts: usize,
}
