//! What resolving has found so far, in pieces that have one job each.

use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;

use super::definitions::Definitions;
use super::items::ItemTable;
use super::locals::Locals;
use super::names::Names;
use super::piece::Piece;
use super::targets::Targets;
use crate::diagnostics::{Diagnostics, Lints};
use crate::program::{
    Channel, ChannelId, Code, Exported, Expr, ExprKind, Header, Hole, HoleId, MatchId, Matching,
    NodeId, Part, PartId, Role, TargetId, Ty, Use, UseId, Variable, VariableId,
};
use crate::syntax::tokens::{for_each_ident, generated_at, plain_name};
use crate::table::Table;

pub struct Resolver<'r> {
    pub header: &'r Header,
    pub diagnostics: &'r mut Diagnostics,
    pub allowed: Lints,
    pub tables: Tables,
    pub locals: Locals,
    pub meanings: Meanings,
    pub targets: Targets,
    pub items: ItemTable,
    pub definitions: Definitions,
    pub piece: Piece,
}

#[derive(Default)]
pub struct Tables {
    pub channels: Table<ChannelId, Channel>,
    pub variables: Table<VariableId, Variable>,
    pub uses: Table<UseId, Use>,
    pub matches: Table<MatchId, Matching>,
    pub parts: Table<PartId, Part>,
    pub holes: Table<HoleId, Hole>,
    pub exports: Vec<Exported>,
    /// The temporaries that end with the statement which is being read.
    pub temporaries: Vec<VariableId>,
    nodes: usize,
    targets: usize,
}

/// What a name in a reactive statement stands for.
#[derive(Clone, Copy)]
pub enum Meaning {
    Channel(ChannelId),
    /// `None` if its declaration has a mistake.
    Pool(Option<PartId>),
}

#[derive(Default)]
pub struct Meanings {
    pub names: Names<Meaning>,
    /// Where the names of the current block start.
    pub block: usize,
}

impl Meanings {
    pub fn find(&self, name: &Ident) -> Option<Meaning> {
        self.names.lookup(&plain_name(name)).next().copied()
    }
}

/// What a construct's surroundings want of its value.
#[derive(Clone, Default)]
pub struct Want {
    pub value: bool,
    /// Whether a pattern is to hold the value, so that there has to be one.
    pub bound: bool,
    pub ty: Option<Ty>,
}

impl Want {
    pub fn value(ty: Option<Ty>) -> Self {
        Self { value: true, bound: false, ty }
    }
}

/// What the end of a scope restores.
pub struct Scope {
    locals: usize,
    pinned: usize,
    meanings: usize,
    outer_block: usize,
}

impl Tables {
    pub fn node(&mut self) -> NodeId {
        self.nodes += 1;
        NodeId(self.nodes)
    }

    pub fn target(&mut self) -> TargetId {
        self.targets += 1;
        TargetId(self.targets)
    }

    /// The marker of a new hole.
    pub fn hole(&mut self, hole: Hole, span: Span) -> syn::Expr {
        syn::Expr::Verbatim(self.holes.push(hole).marker(span).into_token_stream())
    }
}

impl<'r> Resolver<'r> {
    pub fn new(header: &'r Header, allowed: Lints, diagnostics: &'r mut Diagnostics) -> Self {
        let (tables, locals, meanings, targets, items, definitions, piece) = Default::default();
        Self {
            header,
            diagnostics,
            allowed,
            tables,
            locals,
            meanings,
            targets,
            items,
            definitions,
            piece,
        }
    }

    pub fn open_scope(&self) -> Scope {
        Scope {
            locals: self.locals.names.mark(),
            pinned: self.locals.pinned.len(),
            meanings: self.meanings.names.mark(),
            outer_block: self.meanings.block,
        }
    }

    pub fn close_scope(&mut self, scope: Scope) {
        self.locals.names.release(scope.locals);
        self.locals.pinned.truncate(scope.pinned);
        self.meanings.names.release(scope.meanings);
        self.meanings.block = scope.outer_block;
    }

    /// Makes one piece of code of the tokens that `read` gives, after it has visited them.
    pub fn piece(&mut self, read: impl FnOnce(&mut Self) -> TokenStream) -> Code {
        let first = self.tables.holes.len();
        let tokens = read(self);
        let holes = Vec::from_iter((first..self.tables.holes.len()).map(HoleId));
        let inside = holes.iter().flat_map(|&hole| self.tables.holes[hole].tokens());
        for stream in inside.chain([&tokens]) {
            for_each_ident(stream.clone(), &mut |name| self.items.note_mention(name));
        }
        self.piece.finish(tokens, holes)
    }

    /// Adds a variable, without bringing its name into scope.
    pub fn add(&mut self, variable: Variable) -> VariableId {
        let copies = variable.ty.as_ref().is_some_and(Ty::is_copy);
        let owns = variable.ty.as_ref().is_some_and(|ty| !ty.may_borrow());
        let (allowed, items) = (self.allowed, self.items.innermost());
        self.tables.variables.push(Variable { copies, owns, allowed, items, ..variable })
    }

    pub fn declare(&mut self, variable: Variable) -> VariableId {
        let (name, id) = (variable.name.clone(), self.add(variable));
        self.locals.declare(&name, Some(id), self.piece.number);
        id
    }

    /// A variable that the source does not name.
    pub fn hidden(&mut self, name: &str, span: Span, role: Role, ty: Option<Ty>) -> VariableId {
        let name = Ident::new(name, generated_at(span));
        self.add(Variable { mutable: true, used: true, ..Variable::new(name, role, ty) })
    }

    /// A variable for the value of a construct.
    pub fn value(&mut self, span: Span, ty: Option<Ty>, annotated: bool) -> VariableId {
        let annotated = annotated && ty.is_some();
        let value = self.hidden("value", span, Role::Value, ty);
        self.tables.variables[value].annotated = annotated;
        value
    }

    pub fn expr(&mut self, span: Span, kind: ExprKind, ty: Option<Ty>) -> Expr {
        Expr { span, kind, node: self.tables.node(), allowed: self.allowed, ty }
    }
}
