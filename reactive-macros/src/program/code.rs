//! Ordinary Rust. It stays as written, but for holes where it names a variable or jumps out.

use std::ops::Range;

use proc_macro2::{Ident, Span, TokenStream};
use syn::Pat;

use super::ids::{HoleId, MACHINE, MatchId, TargetId, UseId, VariableId};
use super::types::Ty;
use super::variables::{How, Outlives, Projection};
use crate::diagnostics::Lints;
use crate::syntax::patterns::Leftover;
use crate::syntax::tokens::is_word;

/// One statement, head, pattern or value, with a marker in place of each [`Hole`].
#[derive(Clone, Default)]
pub struct Code {
    pub tokens: TokenStream,
    pub holes: Vec<HoleId>,
    /// Its uses of variables that are declared before it.
    pub uses: Vec<UseId>,
    /// The hidden variables that it fills.
    pub temporaries: Vec<VariableId>,
    pub steps: Vec<Step>,
    /// Whether control plainly never reaches its end.
    pub diverges: bool,
    /// Whether a closure is written in it, or a macro that could write one.
    pub has_closure: bool,
    /// Set if it is the call of a macro that may declare variables.
    pub declaring_macro: Option<Declaring>,
}

#[derive(Clone)]
pub struct Declaring {
    pub name: Ident,
    pub allowed: Lints,
    /// An argument that it is likely to declare anew.
    pub shadowed: Option<Ident>,
}

/// The flow of control through a piece of code, with labels of its own.
#[derive(Clone)]
pub enum Step {
    Use(UseId),
    Outer(Outer),
    /// The use of a place that this variable has read before a wait.
    Recall(VariableId),
    /// The pattern of this number has matched, or all have failed.
    Matched(MatchId, usize),
    Label(usize),
    /// Control may go to the label.
    Fork(usize),
    /// Control may leave the piece.
    Leave(Jump),
    /// Control does not go on to the next step.
    Stop,
    /// The end of a loop that has no way out.
    Endless(Span),
}

/// A use of a name that the machine does not declare.
#[derive(Clone)]
pub struct Outer {
    pub name: Ident,
    pub how: How,
    pub is_whole: bool,
    pub is_called: bool,
}

/// A piece of [`Code`] whose tokens depend on the layout. Its own tokens can have holes too.
pub enum Hole {
    Use(UseId),
    /// `Struct { name }`.
    Shorthand(UseId),
    Assign(UseId, TokenStream),
    /// `mut name` in a pattern.
    Binding {
        variable: VariableId,
        mutability: Span,
        name: Ident,
    },
    /// A `_` in a pattern, with the hidden variable for what it matches.
    Wildcard(VariableId),
    /// The value of a reactive construct that was evaluated before this code.
    Value(VariableId),
    /// An expression whose value Rust keeps until the end of the `match` or block.
    Temporary(UseId, TokenStream),
    /// The same where it may be a constant, which has to stay one.
    Constant(UseId, TokenStream),
    /// A field that is used by value.
    Part(UseId, TokenStream),
    Call(Call),
    /// The value that patterns are tried on.
    Scrutinee(MatchId, TokenStream),
    /// What goes before the patterns: a statement, or the start of this expression.
    Unpack(MatchId, TokenStream),
    /// The same for what goes after the pattern of this number.
    Matched(MatchId, usize, TokenStream),
    /// The end of an `if let` that has no `else`.
    Unmatched(MatchId),
    /// A `move` closure.
    Capture(Vec<Captured>, TokenStream),
    /// A macro call whose format string names these variables.
    Format(Vec<UseId>, TokenStream),
    Lend(Lend),
    /// A statement that reads a place before a wait.
    Remember(Remember),
    /// That place after the wait.
    Recall(VariableId, TokenStream),
    /// `break`, `continue` or `return`, with its value.
    Jump(Jump, TokenStream),
    /// `operand?`.
    Try(Span, TokenStream),
    Intrinsic(Box<Intrinsic>, TokenStream),
}

/// A method call on a variable, a temporary or a field of either.
pub struct Call {
    pub mention: UseId,
    pub receiver: TokenStream,
    /// From the dot to the parentheses.
    pub method: TokenStream,
    pub parentheses: Span,
    pub arguments: Vec<Argument>,
}

pub struct Argument {
    pub tokens: TokenStream,
    pub is_closure: bool,
}

pub struct Captured {
    pub mention: UseId,
    /// The places that the closure names.
    pub paths: Vec<Vec<Projection>>,
}

/// An expression for which variables are moved out of the machine, to stand under their own names.
pub struct Lend {
    pub tokens: TokenStream,
    /// The numbers of the uses in it.
    pub uses: Range<usize>,
    /// Whether nothing that it makes can outlive it.
    pub is_detached: bool,
    /// Whether it is a statement, which may declare variables for those after it.
    pub is_statement: bool,
    /// Whether it is sure to evaluate its arguments.
    pub evaluates: bool,
}

pub struct Remember {
    pub variable: VariableId,
    pub place: TokenStream,
}

/// What the statements of Rust and of the language are made of, beyond plain Rust.
pub enum Intrinsic {
    /// The iterator over the operand, which has items of this type if that is written.
    Iterate(Option<Ty>, Wrapper),
    /// The operand as the source of a plain `for` with items of this type.
    ItemsOf(Ty),
    /// The next item of an iterator, or else the jump in the second operand.
    Next(TokenStream),
    /// The operand less one, or else that jump.
    CountDown(TokenStream),
    /// The operand as the count of a `repeat`.
    Count,
    /// The value of this future, with its type back.
    Unerase(VariableId),
    /// The operand as text.
    Stringify,
}

/// What makes an iterator a plain value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapper {
    None,
    Inclusive,
    Array,
    Slice,
}

#[derive(Clone, Copy)]
pub struct Jump {
    pub span: Span,
    pub target: TargetId,
    pub continues: bool,
}

/// Patterns that are tried on a variable, a temporary or a field of either.
pub struct Matching {
    pub mention: UseId,
    /// If the patterns can all fail, the last case stands for that.
    pub cases: Vec<Case>,
}

pub struct Case {
    /// The pattern, if it binds anything by value.
    pub binds: Option<Pat>,
    pub leftovers: Vec<Leftover>,
    /// What they have to outlive.
    pub outlives: Outlives,
}

impl Code {
    pub fn is_macro_definition(&self) -> bool {
        self.tokens.clone().into_iter().any(|tree| is_word(Some(&tree), "macro_rules"))
    }
}

impl Hole {
    /// The user's code in it.
    pub fn tokens(&self) -> Vec<&TokenStream> {
        match self {
            Self::Use(_) | Self::Shorthand(_) | Self::Binding { .. } => Vec::new(),
            Self::Wildcard(_) | Self::Value(_) | Self::Unmatched(_) => Vec::new(),
            Self::Call(call) => {
                let arguments = call.arguments.iter().map(|argument| &argument.tokens);
                [&call.receiver, &call.method].into_iter().chain(arguments).collect()
            }
            Self::Assign(_, tokens)
            | Self::Temporary(_, tokens)
            | Self::Constant(_, tokens)
            | Self::Part(_, tokens)
            | Self::Scrutinee(_, tokens)
            | Self::Unpack(_, tokens)
            | Self::Matched(_, _, tokens)
            | Self::Capture(_, tokens)
            | Self::Format(_, tokens)
            | Self::Lend(Lend { tokens, .. })
            | Self::Remember(Remember { place: tokens, .. })
            | Self::Recall(_, tokens)
            | Self::Jump(_, tokens)
            | Self::Try(_, tokens)
            | Self::Intrinsic(_, tokens) => vec![tokens],
        }
    }

    pub fn jump(&self) -> Option<Jump> {
        match *self {
            Self::Jump(jump, _) => Some(jump),
            Self::Try(span, _) => Some(Jump { span, target: MACHINE, continues: false }),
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
