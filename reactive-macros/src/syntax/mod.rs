//! Stage 1: tokens to a syntax tree.
//!
//! syn cannot be taught new statements. So each reactive construct is parsed into a side table and
//! replaced by a placeholder, and syn parses the ordinary Rust that remains.

pub mod cfg;
mod constructs;
mod exports;
pub mod exprs;
mod forms;
pub mod fragments;
mod head;
mod header;
pub mod macros;
mod outlives;
pub mod patterns;
mod ports;
mod reading;
pub mod refutability;
mod salvage;
mod scanner;
pub mod tokens;
mod trigger;
mod wiring;
mod words;

use proc_macro2::{Ident, Span, TokenStream};
use syn::{Attribute, Block, Expr, Generics, Pat, Token, Type, Visibility};

pub use exports::{Export, Shown, is_export_mark, shown, take_export};
pub use forms::{Declared, Invocation, is_expression, parse};
pub use reading::{Reading, missing_name};
pub use scanner::{is_braced, is_typed_pattern, placeholder, placeholder_index, typed_pattern};

use crate::diagnostics::Lint;

pub struct Machine {
    pub header: Header,
    pub body: Block,
    /// What the placeholders stand for. A construct that did not parse is `None`.
    pub constructs: Vec<Option<Construct>>,
}

/// Everything that the users of a machine can see.
#[derive(Clone)]
pub struct Header {
    pub form: Form,
    /// The attributes that are not the compiler's own.
    pub attributes: Vec<Attribute>,
    pub derives: Vec<Ident>,
    pub options: Options,
    pub visibility: Visibility,
    pub is_async: bool,
    pub name: Ident,
    pub generics: Generics,
    pub parameters: Vec<Parameter>,
    pub result: Option<Type>,
    pub ports: Vec<Channel>,
    pub context: Option<Context>,
    /// The whole machine as it was written, for the inspector to show.
    pub tokens: TokenStream,
}

#[derive(Clone)]
pub enum Form {
    Item,
    Let { binding: TokenStream, capture: Option<Token![move]> },
    Expression { capture: Option<Token![move]> },
}

/// What `#[reactive(…)]` says.
#[derive(Clone, Default)]
pub struct Options {
    pub allowed: Vec<Lint>,
    pub deny_races: bool,
    pub diagram: bool,
    /// Whether to leave every choice to the run-time scheduler.
    pub dynamic: bool,
    /// Set by the macro itself, on the stand-in that an editor gets.
    pub is_for_editor: bool,
    pub schedule: bool,
    pub trace: bool,
}

#[derive(Clone)]
pub struct Parameter {
    pub export: Option<Export>,
    pub name: Ident,
    pub mutable: bool,
    pub ty: Option<Type>,
    /// In the `let` form, the value that is handed over.
    pub value: Option<Expr>,
}

#[derive(Clone)]
pub struct Context {
    pub name: Ident,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    InOut,
    Local,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Signal,
    Event,
}

/// A signal or an event.
#[derive(Clone)]
pub struct Channel {
    pub attributes: Vec<Attribute>,
    pub direction: Direction,
    pub kind: Kind,
    pub name: Ident,
    pub payload: Option<Type>,
    pub combine: Option<Expr>,
    /// Whether it is a signal whose port carries changes.
    pub is_level: bool,
    /// The value of a level until it is given or sustained another.
    pub rest: Option<Expr>,
}

pub struct Construct {
    /// The keyword that starts it.
    pub span: Span,
    pub kind: ConstructKind,
}

pub enum ConstructKind {
    Pause,
    Halt,
    Declare(Vec<Channel>),
    Emit { name: Ident, value: Option<Expr> },
    Sustain { name: Ident, value: Option<Expr> },
    Await(Head),
    Extern(Future),
    Every { head: Head, body: Block },
    Par { join: Join, branches: Vec<Block> },
    Present { condition: Trigger, then: Block, otherwise: Option<Block> },
    When { signal: Trigger, body: Block },
    Suspend { condition: Trigger, body: Block },
    Timed(Block),
    Watching { head: Head, body: Block, otherwise: Option<Block> },
    Until { condition: Trigger, body: Block, otherwise: Option<Block> },
    Repeat { count: Expr, body: Block },
    Finalize(Block),
    Run(Run),
    Pool { name: Ident, ty: Type, wiring: Wiring },
    Spawn { pool: Ident, machine: Expr },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    And,
    Or,
}

/// `[pattern in] trigger [if test]`.
pub struct Head {
    pub binding: Option<Pat>,
    pub trigger: Trigger,
    pub test: Option<Expr>,
}

/// A condition or another trigger. Only the declarations tell them apart.
pub enum Trigger {
    Name(Ident),
    Final(Span, Ident),
    Empty(Span, Ident),
    Duration(Span, u64),
    Timer(Span, Box<Expr>),
    Future(Box<Future>),
    Not(Span, Box<Trigger>),
    All(Vec<Trigger>),
    Any(Vec<Trigger>),
}

pub struct Future {
    pub span: Span,
    pub ty: Option<Type>,
    pub expr: Expr,
}

/// `run` or `resume`, possibly `freezable`.
pub struct Run {
    pub freeze: Option<Trigger>,
    pub resumes: bool,
    pub machine: Type,
    pub arguments: Vec<Expr>,
    pub wiring: Wiring,
}

pub struct Wiring {
    pub span: Span,
    pub wires: Vec<(Ident, Expr)>,
    /// Whether it ends with `..`.
    pub partial: bool,
}

impl Header {
    pub fn is_item(&self) -> bool {
        matches!(self.form, Form::Item)
    }

    pub fn is_context(&self, name: &Ident) -> bool {
        self.context.as_ref().is_some_and(|context| context.name == *name)
    }

    /// Whether it is written with `move`.
    pub fn moves_captures(&self) -> bool {
        matches!(
            self.form,
            Form::Let { capture: Some(_), .. } | Form::Expression { capture: Some(_) }
        )
    }

    /// Whether the value of the body can be other than `()`.
    pub fn has_value(&self) -> bool {
        self.result.is_some() || !self.is_item()
    }

    /// Whether machines of this type can be compared, hashed or saved.
    pub fn is_plain_value(&self) -> bool {
        self.derives.iter().any(|derive| derive != "Clone" && derive != "Debug")
    }

    pub fn derives(&self, name: &str) -> bool {
        self.derives.iter().any(|derive| derive == name)
    }
}

impl From<Trigger> for Head {
    fn from(trigger: Trigger) -> Self {
        Self { binding: None, trigger, test: None }
    }
}

impl Channel {
    pub fn is_input(&self) -> bool {
        matches!(self.direction, Direction::Input | Direction::InOut)
    }

    pub fn is_output(&self) -> bool {
        matches!(self.direction, Direction::Output | Direction::InOut)
    }

    pub fn is_port(&self) -> bool {
        self.direction != Direction::Local
    }

    pub fn is_input_level(&self) -> bool {
        self.is_level && self.is_input()
    }

    /// Whether it is an input level that is only on or off.
    pub fn is_switch(&self) -> bool {
        self.is_input_level() && self.payload.is_none()
    }

    /// Whether it is present in every instant.
    pub fn is_valued_input_level(&self) -> bool {
        self.is_input_level() && self.payload.is_some()
    }

    pub fn is_output_level(&self) -> bool {
        self.is_level && self.is_output()
    }

    pub fn noun(&self) -> &'static str {
        match self.kind {
            Kind::Signal if self.is_level => "level",
            Kind::Signal => "signal",
            Kind::Event => "event",
        }
    }

    /// Whether the port's variant has a field. That of a level without a type is a `bool`.
    pub fn has_field(&self) -> bool {
        self.payload.is_some() || self.is_level
    }

    /// The name of a port in its enum.
    pub fn variant(&self) -> Ident {
        let name = tokens::plain_name(&self.name);
        let mut variant = String::new();
        for word in name.split('_') {
            let mut letters = word.chars();
            variant.extend(letters.next().into_iter().flat_map(char::to_uppercase).chain(letters));
        }
        // `_1` and `self_` have no camel case that is an identifier.
        let span = self.name.span();
        syn::parse_str(&variant)
            .map_or_else(|_| self.name.clone(), |_: Ident| Ident::new(&variant, span))
    }
}

impl Trigger {
    /// The durations and futures that it evaluates, in order.
    pub fn operands(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Timer(_, duration) => vec![duration],
            Self::Future(future) => vec![&mut future.expr],
            Self::Any(parts) => parts.iter_mut().flat_map(Self::operands).collect(),
            _ => Vec::new(),
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Name(name) => name.span(),
            Self::Final(span, _)
            | Self::Empty(span, _)
            | Self::Duration(span, _)
            | Self::Timer(span, _)
            | Self::Not(span, _) => *span,
            Self::Future(future) => future.span,
            Self::All(parts) | Self::Any(parts) => parts[0].span(),
        }
    }
}
