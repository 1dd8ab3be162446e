//! A machine after desugaring. Its leaves are syn's trees, and its names are still text.

use proc_macro2::{Ident, Span};
use syn::{Attribute, Label, Lifetime, Pat, Token, Type};

use crate::diagnostics::Lints;
use crate::program::Repetition;
use crate::syntax::{Channel, Export, Head, Header, Join, Run, Trigger, Wiring};

pub struct Machine {
    pub header: Header,
    pub body: Block,
    pub allowed: Lints,
    /// A reactive statement is spread over many places, so its lint levels go to the machine.
    pub lint_attributes: Vec<Attribute>,
}

pub struct Block {
    pub span: Span,
    pub groups: Vec<Group>,
    /// It belongs to the last group.
    pub tail: Option<Box<Expr>>,
}

/// What one statement of the source has become.
pub struct Group {
    pub span: Span,
    pub allowed: Lints,
    pub export: Option<Export>,
    pub statements: Vec<Statement>,
}

pub enum Statement {
    Code(syn::Stmt),
    /// With its `else` taken out, if that is reactive.
    Let(syn::Local, Option<Block>),
    Expr {
        expr: Expr,
        discards: bool,
    },
    /// Evaluates a construct, for a later statement of the group to use under this name.
    Evaluate(Ident, Hint, Expr),
    /// A place that Rust reads here, and that the group uses after a wait.
    Read {
        name: Ident,
        place: syn::Expr,
        by_value: bool,
    },
    /// `await pattern in …;`
    Await(Span, Head),
    Declare(Channel, Lints),
    Finalize(Block),
    Pool {
        span: Span,
        name: Ident,
        ty: Type,
        wiring: Wiring,
    },
}

/// Where the type of a value can be found.
#[derive(Clone)]
pub enum Hint {
    None,
    Bool,
    /// It is the value of its block.
    Tail,
    /// A pattern, with its annotation and whether it needs a value.
    Pattern {
        ty: Option<Type>,
        binds: bool,
    },
    Assigned(syn::Expr),
    Emitted(Ident),
    Returned,
    Broken(Option<Lifetime>),
}

pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

pub struct Arm {
    pub attributes: Vec<Attribute>,
    pub pattern: Pat,
    pub body: Block,
}

pub enum ExprKind {
    Code(syn::Expr),
    Block(Option<Label>, Block),
    If {
        keyword: Token![if],
        condition: syn::Expr,
        then: Block,
        otherwise: Option<Block>,
    },
    Match {
        keyword: Token![match],
        scrutinee: syn::Expr,
        arms: Vec<Arm>,
    },
    Loop {
        label: Option<Label>,
        body: Block,
        repetition: Repetition,
    },
    Pause,
    Halt,
    Emit(Ident, Option<syn::Expr>),
    Sustain(Ident, Option<syn::Expr>),
    /// An `extern` holds the instant.
    Await {
        head: Head,
        holds_instant: bool,
    },
    Every {
        label: Option<Label>,
        head: Head,
        body: Block,
    },
    Par(Join, Vec<Block>),
    Present {
        condition: Trigger,
        then: Block,
        otherwise: Option<Block>,
    },
    When(Trigger, Block),
    Suspend(Trigger, Block),
    Timed(Block),
    Preempt(Preempt),
    Run(Run),
    Spawn(Ident, syn::Expr),
    /// Stands for a construct with a mistake in it.
    Unknown,
}

/// `watching` or `until`.
pub struct Preempt {
    pub head: Head,
    pub within_instant: bool,
    pub body: Block,
    pub otherwise: Option<Block>,
}
