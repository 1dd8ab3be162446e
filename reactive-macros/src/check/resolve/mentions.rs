//! One mention of a variable or a temporary in ordinary Rust.

use proc_macro2::Ident;
use quote::ToTokens;
use syn::Expr;
use syn::spanned::Spanned;

use super::context::Resolver;
use super::piece::Capture;
use crate::check::desugar::marks::{Mark, mark_of};
use crate::program::{
    Captured, Hole, How, Outcome, Outer, Projection, Role, Spelling, Step, Ty, Use, UseId,
    Variable, VariableId,
};
use crate::syntax::exprs::{bare, contains, is_prelude_variant, may_be_promoted, name_of};

/// What the surroundings of an expression do with it.
#[derive(Clone, Copy)]
pub struct Usage {
    pub how: How,
    /// See [`Use::is_plain`].
    pub is_plain: bool,
}

pub const MOVE: Usage = Usage { how: How::Move, is_plain: true };
/// By value, where that is mostly a copy.
pub const OPERAND: Usage = Usage::of(How::Move);
pub const READ: Usage = Usage::of(How::Read);
pub const BORROW: Usage = Usage::of(How::Borrow);

impl Usage {
    pub const fn of(how: How) -> Self {
        Self { how, is_plain: false }
    }

    /// The same for the variable that the place is part of.
    fn through(self, path: &[Projection]) -> Self {
        let is_indexed = path.iter().any(|it| matches!(it, Projection::Index));
        match self.how {
            _ if path.is_empty() => self,
            How::Assign => Self::of(How::Update),
            How::Move | How::Match if is_indexed => READ,
            how => Self::of(how),
        }
    }
}

/// Notes a mention of `name`, and gives its use if the code has to reach out for the variable.
pub fn mention(
    resolver: &mut Resolver<'_>,
    name: &Ident,
    usage: Usage,
    path: Vec<Projection>,
) -> Option<UseId> {
    let usage = usage.through(&path);
    let Some(local) = resolver.locals.find(name) else {
        let is_called = matches!(usage.how, How::Unknown { writes: false }) && path.is_empty();
        let outer =
            Outer { name: name.clone(), how: usage.how, is_whole: path.is_empty(), is_called };
        resolver.piece.step(Step::Outer(outer));
        return None;
    };
    let variable = local.variable?;
    resolver.tables.variables[variable].used = true;
    if local.piece == resolver.piece.number {
        return None;
    }
    if let Some(captures) = resolver.piece.closures.iter_mut().flatten().next() {
        let index = captures.iter().position(|it| it.variable == variable).unwrap_or_else(|| {
            captures.push(Capture { name: name.clone(), variable, paths: Vec::new() });
            captures.len() - 1
        });
        captures[index].paths.push(path);
        return None;
    }
    let id = add_use(resolver, variable, name.clone(), usage, path);
    resolver.piece.code.uses.push(id);
    Some(id)
}

fn add_use(
    resolver: &mut Resolver<'_>,
    variable: VariableId,
    name: Ident,
    Usage { how, is_plain }: Usage,
    path: Vec<Projection>,
) -> UseId {
    let Resolver { piece, locals, tables, allowed, .. } = resolver;
    let spelling = match (piece.outside_macro, path.first()) {
        (None, _) => Spelling::Free,
        (_, Some(Projection::Field(_) | Projection::Index)) => Spelling::Projected,
        _ => Spelling::Preferred,
    };
    let is_in_closure = !piece.closures.is_empty();
    let is_borrowed_by_call = piece.borrowed.contains(&variable);
    let is_pinned = is_in_closure || is_borrowed_by_call || locals.pinned.contains(&variable);
    let (allowed, can_be_asked, outcome) = (*allowed, false, Outcome::default());
    let id = tables.uses.push(Use {
        variable,
        name,
        how,
        path,
        allowed,
        is_plain,
        is_pinned,
        is_in_closure,
        is_borrowed_by_call,
        can_be_asked,
        spelling,
        outcome,
    });
    piece.step(Step::Use(id));
    id
}

/// Whether a hole round the use could ask rustc if it is a move. If so, the caller makes one.
pub fn ask(resolver: &mut Resolver<'_>, id: UseId) -> bool {
    let mention = &mut resolver.tables.uses[id];
    let variable = &resolver.tables.variables[mention.variable];
    let is_indexed = mention.path.iter().any(|it| matches!(it, Projection::Index));
    // The standard collections go by the convention.
    let is_conventional = matches!(mention.how, How::Call(it) if !it.replaces && !mention.is_plain)
        && variable.is_standard_collection();
    mention.can_be_asked = !is_conventional
        && resolver.piece.is_open()
        && mention.how.may_move()
        && !(is_indexed || variable.copies || variable.is_reference());
    mention.can_be_asked
}

/// What can be done to the expression of a temporary.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Free,
    /// Its value can be looked at, but has to stay where it is.
    Tied,
    /// It has to stay as it is, because Rust may make a constant of it.
    Constant,
}

/// The form of `expr` as a temporary, unless it needs no hidden variable or can have none.
pub fn form_of(resolver: &Resolver<'_>, expr: &Expr, usage: Usage) -> Option<Form> {
    let is_annotated = resolver.piece.is_annotated;
    if may_be_promoted(expr) && usage.how != How::BorrowMut {
        // A copy of it has to have the same type without any help.
        let path = match bare(expr) {
            Expr::Call(call) => &*call.func,
            other => other,
        };
        let is_own = name_of(path).is_some_and(|it| !is_prelude_variant(&it.clone().into()));
        return (!is_annotated && (is_own || matches!(path, Expr::Struct(_))))
            .then_some(Form::Constant);
    }
    let extends_others = contains(expr, |it| matches!(mark_of(it), Some((Mark::Extended, _))));
    let is_closure = matches!(bare(expr), Expr::Closure(_));
    let form = if is_annotated { Form::Tied } else { Form::Free };
    (!extends_others && !is_closure && resolver.piece.closures.is_empty()).then_some(form)
}

/// Makes a hidden variable of the value of `expr`, which has been visited.
pub fn temporary(
    resolver: &mut Resolver<'_>,
    expr: &mut Expr,
    ty: Option<Ty>,
    (is_extended, form): (bool, Form),
    usage: Usage,
    path: Vec<Projection>,
) -> UseId {
    let (span, tokens) = (expr.span(), expr.to_token_stream());
    let variable = resolver.hidden(Variable::IN_PLACE, span, Role::Temporary, ty);
    let name = Ident::new(Variable::IN_PLACE, span);
    let id = add_use(resolver, variable, name, usage.through(&path), path);
    resolver.piece.code.temporaries.push(variable);
    resolver.tables.temporaries.extend((!is_extended).then_some(variable));
    resolver.tables.uses[id].is_pinned |= form != Form::Free;
    let hole = if form == Form::Constant {
        Hole::Constant(id, tokens)
    } else {
        Hole::Temporary(id, tokens)
    };
    *expr = resolver.tables.hole(hole, span);
    id
}

/// Notes the use of each variable that a `move` closure has named.
pub fn captured(resolver: &mut Resolver<'_>, captures: Vec<Capture>) -> Vec<Captured> {
    let capture = |Capture { name, mut paths, .. }| {
        // Rust captures nothing that is behind a pointer or an index.
        for path in &mut paths {
            let fields = path.iter().take_while(|it| matches!(it, Projection::Field(_))).count();
            path.truncate(fields);
        }
        let how = if paths.iter().any(Vec::is_empty) { How::Move } else { How::CaptureFields };
        let mention = mention(resolver, &name, Usage { how, is_plain: true }, Vec::new())?;
        if how == How::CaptureFields {
            ask(resolver, mention);
        }
        Some(Captured { mention, paths })
    };
    captures.into_iter().filter_map(capture).collect()
}
