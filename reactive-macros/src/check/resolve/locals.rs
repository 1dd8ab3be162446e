//! The variables in scope.

use proc_macro2::{Ident, Span};

use super::names::{Hygiene, Names};
use crate::program::VariableId;
use crate::syntax::tokens::plain_name;

/// What a name in an expression stands for.
#[derive(Clone, Copy)]
pub struct Local {
    hygiene: Hygiene,
    /// `None` if it lives and dies within one piece of code.
    pub variable: Option<VariableId>,
    /// The number of the piece of code that declares it.
    pub piece: usize,
}

#[derive(Default)]
pub struct Locals {
    pub names: Names<Local>,
    /// The variables that a pending finalizer, a pool or a macro's rules still need.
    pub pinned: Vec<VariableId>,
}

impl Locals {
    pub fn declare(&mut self, name: &Ident, variable: Option<VariableId>, piece: usize) {
        let local = Local { hygiene: Hygiene::of(name.span()), variable, piece };
        self.names.declare(plain_name(name), local);
    }

    pub fn find(&self, name: &Ident) -> Option<Local> {
        self.find_text(&plain_name(name), name.span())
    }

    pub fn find_text(&self, name: &str, span: Span) -> Option<Local> {
        let mut candidates = self.names.lookup(name).peekable();
        let hygiene = candidates.peek().map(|_| Hygiene::of(span))?;
        candidates.find(|local| local.hygiene == hygiene).copied()
    }

    pub fn variable(&self, name: &Ident) -> Option<VariableId> {
        self.find(name)?.variable
    }
}
