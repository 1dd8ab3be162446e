//! Goes through ordinary Rust. It stays as written, but for holes where it names a variable or
//! jumps out.

use std::mem::take;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Stmt, UnOp};

use super::calls::{
    visit_assignment, visit_binary, visit_invocation, visit_method_call, visit_operands,
    visit_struct,
};
use super::context::Resolver;
use super::control::{jump, visit_if, visit_initializer, visit_jump, visit_loop, visit_match};
use super::infer::{infer, iterator, written_item};
use super::macros::{Position, visit_call, visit_rules};
use super::matching::{matched, unpack};
use super::mentions::{Form, MOVE, OPERAND, Usage, ask, captured, form_of, mention, temporary};
use super::methods::invocation;
use super::patterns::{CERTAIN, Site, bind};
use super::targets::TargetKind;
use super::walker::Walker;
use crate::check::desugar::marks::{Mark, unmark};
use crate::program::{Code, Hole, How, Intrinsic, Projection, Role, Step, Ty, UseId};
use crate::syntax::cfg::is_disabled;
use crate::syntax::exprs::{attributes_of, name_of};

pub const WALKER: Walker = Walker { expr: visit, place, block: visit_block };

/// One piece of code that is an expression.
pub fn code(resolver: &mut Resolver<'_>, mut expr: Expr, usage: Usage) -> Code {
    resolver.piece(|resolver| {
        visit(resolver, &mut expr, usage);
        expr.into_token_stream()
    })
}

pub fn visit(resolver: &mut Resolver<'_>, expr: &mut Expr, usage: Usage) {
    let Some(id) = place(resolver, expr, usage, Vec::new()) else { return };
    let mention = &resolver.tables.uses[id];
    if mention.how == How::Move && !mention.is_plain && ask(resolver, id) {
        *expr = resolver.tables.hole(Hole::Part(id, expr.to_token_stream()), expr.span());
    }
}

/// Visits `expr`, and gives the use of the variable or temporary that it is part of. `path` leads
/// from `expr` to what is used.
fn place(
    resolver: &mut Resolver<'_>,
    expr: &mut Expr,
    usage: Usage,
    mut path: Vec<Projection>,
) -> Option<UseId> {
    if let Some(mark) = unmark(expr) {
        return marked(resolver, mark, expr, usage, path);
    }
    let (base, projection) = match expr {
        Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
            return place(resolver, expr, usage, path);
        }
        Expr::Path(_) => return name(resolver, expr, usage, path),
        Expr::Index(index) => {
            path.insert(0, Projection::Index);
            let found = place(resolver, &mut index.expr, usage, path);
            visit(resolver, &mut index.index, OPERAND);
            return found;
        }
        Expr::Field(field) => (&mut field.base, Projection::Field(field.member.clone())),
        Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) => (expr, Projection::Deref),
        _ => {
            value(resolver, expr, false);
            return None;
        }
    };
    path.insert(0, projection);
    place(resolver, base, usage, path)
}

fn name(
    resolver: &mut Resolver<'_>,
    expr: &mut Expr,
    usage: Usage,
    path: Vec<Projection>,
) -> Option<UseId> {
    let name = name_of(expr)?.clone();
    let role = |&id: &_| {
        matches!(resolver.tables.variables[id].role, Role::Value | Role::Payload | Role::Delivery)
    };
    if let Some(value) = resolver.locals.variable(&name).filter(role) {
        *expr =
            resolver.tables.hole(Hole::Value(value), resolver.tables.variables[value].name.span());
        return None;
    }
    let id = mention(resolver, &name, usage, path)?;
    *expr = resolver.tables.hole(Hole::Use(id), name.span());
    Some(id)
}

fn marked(
    resolver: &mut Resolver<'_>,
    mark: Mark,
    expr: &mut Expr,
    usage: Usage,
    path: Vec<Projection>,
) -> Option<UseId> {
    let intrinsic = match mark {
        Mark::Temporary | Mark::Extended => {
            return unnamed(resolver, expr, matches!(mark, Mark::Extended), usage, path);
        }
        Mark::Recall(name) => return recall(resolver, &name, expr, usage, path),
        Mark::Iterate(_) | Mark::IterateUntyped => {
            let item = written_item(&mark);
            Intrinsic::Iterate(item.clone(), iterator(resolver, expr, item).0)
        }
        Mark::ItemsOf(item) => Intrinsic::ItemsOf(Ty::Written(item)),
        Mark::Count => Intrinsic::Count,
        Mark::Unerase(future) => Intrinsic::Unerase(future),
        Mark::Next | Mark::CountDown => return count(resolver, matches!(mark, Mark::Next), expr),
    };
    let span = expr.span();
    visit(resolver, expr, MOVE);
    *expr = resolver.tables.hole(Hole::Intrinsic(intrinsic.into(), expr.to_token_stream()), span);
    None
}

/// The test at the top of a counted loop, which is a pair of the counter and the way out.
fn count(resolver: &mut Resolver<'_>, iterates: bool, expr: &mut Expr) -> Option<UseId> {
    let (span, Expr::Tuple(pair)) = (expr.span(), &mut *expr) else { return None };
    visit(resolver, &mut pair.elems[0], Usage::of(if iterates { How::Update } else { How::Read }));
    let goes_on = resolver.piece.fork();
    visit(resolver, &mut pair.elems[1], MOVE);
    resolver.piece.step(Step::Label(goes_on));
    let (counter, jump) = (pair.elems[0].to_token_stream(), pair.elems[1].to_token_stream());
    let intrinsic = if iterates { Intrinsic::Next(jump) } else { Intrinsic::CountDown(jump) };
    *expr = resolver.tables.hole(Hole::Intrinsic(intrinsic.into(), counter), span);
    None
}

fn unnamed(
    resolver: &mut Resolver<'_>,
    expr: &mut Expr,
    is_extended: bool,
    usage: Usage,
    path: Vec<Projection>,
) -> Option<UseId> {
    if let Expr::Macro(call) = expr
        && call.mac.path.segments.last().is_some_and(|last| last.ident == "pin")
    {
        *expr = visit_call(resolver, &mut call.mac, Position::Extending, WALKER)?;
        return None;
    }
    let ty = infer(resolver, expr);
    let form = form_of(resolver, expr, usage).filter(|_| !ty.as_ref().is_some_and(Ty::is_harmless));
    visit(resolver, expr, MOVE);
    form.map(|form: Form| temporary(resolver, expr, ty, (is_extended, form), usage, path))
}

/// A place that the statement of this name has read before a wait.
fn recall(
    resolver: &mut Resolver<'_>,
    name: &syn::Ident,
    expr: &mut Expr,
    usage: Usage,
    path: Vec<Projection>,
) -> Option<UseId> {
    let Some(reading) = resolver.locals.variable(name) else {
        return place(resolver, expr, usage, path);
    };
    let variable = &mut resolver.tables.variables[reading];
    // A copy would lose what the method writes.
    variable.copies &= !usage.how.may_change();
    if variable.role == Role::Operand {
        *expr = syn::parse_quote!(#name);
        return place(resolver, expr, usage, path);
    }
    resolver.piece.step(Step::Recall(reading));
    if !variable.copies {
        return place(resolver, expr, usage, path);
    }
    visit(resolver, expr, usage);
    *expr = resolver.tables.hole(Hole::Recall(reading, expr.to_token_stream()), expr.span());
    None
}

/// Visits an expression that names no place.
fn value(resolver: &mut Resolver<'_>, expr: &mut Expr, is_statement: bool) {
    match expr {
        Expr::Reference(reference) => {
            let how = if reference.mutability.is_some() { How::BorrowMut } else { How::Borrow };
            visit(resolver, &mut reference.expr, Usage::of(how));
        }
        Expr::RawAddr(raw) => {
            visit(resolver, &mut raw.expr, Usage::of(How::Unknown { writes: true }))
        }
        Expr::Binary(binary) => visit_binary(WALKER, resolver, binary),
        Expr::Assign(_) => visit_assignment(WALKER, resolver, expr),
        Expr::Call(call)
            if name_of(&call.func).is_some_and(|it| resolver.locals.find(it).is_some()) =>
        {
            let (usage, parentheses) = (
                Usage::of(How::Call(invocation(call, is_statement))),
                call.paren_token.span.join(),
            );
            let syn::ExprCall { func, args, .. } = call;
            let parts = (&mut **func, TokenStream::new(), parentheses, args.iter_mut().collect());
            if let Some(hole) = visit_invocation(WALKER, resolver, parts, usage) {
                *expr = hole;
            }
        }
        Expr::Call(call) => {
            visit(resolver, &mut call.func, Usage::of(How::Unknown { writes: false }));
            visit_operands(WALKER, resolver, None, call.args.iter_mut().collect());
        }
        Expr::MethodCall(_) => visit_method_call(WALKER, resolver, expr, is_statement, false),
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            visit_operands(WALKER, resolver, None, elems.iter_mut().collect());
        }
        Expr::Struct(record) => visit_struct(WALKER, resolver, record),
        Expr::Closure(_) | Expr::Async(_) => visit_closure(resolver, expr),
        Expr::Macro(call) => {
            let position = if is_statement { Position::Statement } else { Position::Value };
            if let Some(replacement) = visit_call(resolver, &mut call.mac, position, WALKER) {
                *expr = replacement;
            }
        }
        Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) => visit_jump(WALKER, resolver, expr),
        Expr::Try(tried) => {
            visit(resolver, &mut tried.expr, MOVE);
            let (span, operand) = (tried.question_token.span, tried.expr.to_token_stream());
            if jump(resolver, resolver.targets.machine(), false, span).is_some() {
                *expr = resolver.tables.hole(Hole::Try(span, operand), span);
            }
        }
        Expr::If(_) => visit_if(WALKER, resolver, expr),
        Expr::Match(_) => visit_match(WALKER, resolver, expr),
        Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_) => visit_loop(WALKER, resolver, expr),
        Expr::Block(block) if block.label.is_some() => {
            let end = resolver.piece.label();
            resolver.targets.open(TargetKind::Block, block.label.as_ref(), None, None).steps =
                [end; 2];
            visit_block(resolver, &mut block.block);
            resolver.targets.close();
            resolver.piece.step(Step::Label(end));
        }
        Expr::Const(_) | Expr::Verbatim(_) => {}
        _ => visit_mut::visit_expr_mut(&mut Operands(resolver), expr),
    }
}

/// Visits the operands of an expression that needs no treatment of its own.
struct Operands<'o, 'r>(&'o mut Resolver<'r>);

impl VisitMut for Operands<'_, '_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit(self.0, expr, OPERAND);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        visit_block(self.0, block);
    }

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
}

fn visit_closure(resolver: &mut Resolver<'_>, expr: &mut Expr) {
    let moves = matches!(expr, Expr::Closure(it) if it.capture.is_some())
        || matches!(expr, Expr::Async(it) if it.capture.is_some());
    // However the body ends, the code round it goes on.
    let (scope, end) = (resolver.open_scope(), resolver.piece.fork());
    let (targets, outside_macro) = (take(&mut resolver.targets), resolver.piece.outside_macro);
    resolver.piece.outside_macro = outside_macro.map(|_| 0);
    resolver.piece.code.has_closure = true;
    resolver.piece.closures.push(moves.then(Vec::new));
    match expr {
        Expr::Closure(closure) => {
            closure.inputs.iter_mut().for_each(|input| drop(bind(resolver, input, None, CERTAIN)));
            visit(resolver, &mut closure.body, OPERAND);
        }
        Expr::Async(block) => visit_block(resolver, &mut block.block),
        _ => {}
    }
    (resolver.targets, resolver.piece.outside_macro) = (targets, outside_macro);
    resolver.close_scope(scope);
    resolver.piece.step(Step::Label(end));
    let captures = resolver.piece.closures.pop().flatten().unwrap_or_default();
    let captured = captured(resolver, captures);
    if !captured.is_empty() {
        *expr = resolver.tables.hole(Hole::Capture(captured, expr.to_token_stream()), expr.span());
    }
}

fn visit_block(resolver: &mut Resolver<'_>, block: &mut syn::Block) {
    let mark = resolver.locals.names.mark();
    resolver.piece.blocks += 1;
    block.stmts.iter_mut().for_each(|statement| visit_statement(resolver, statement));
    resolver.piece.blocks -= 1;
    resolver.locals.names.release(mark);
}

pub fn visit_statement(resolver: &mut Resolver<'_>, statement: &mut Stmt) {
    if is_disabled(&attributes_of(statement)) {
        return;
    }
    match statement {
        Stmt::Local(local) => {
            let found = visit_initializer(WALKER, resolver, local, false);
            let is_refutable = local.init.as_ref().is_some_and(|it| it.diverge.is_some());
            bind(resolver, &mut local.pat, None, Site { outlives: false, is_refutable });
            if let Some(id) = found {
                let (before, after) =
                    (unpack(resolver, id, TokenStream::new()), matched(resolver, id, 0));
                *statement = Stmt::Expr(Expr::Verbatim(quote!(#before #local #after)), None);
            }
        }
        Stmt::Expr(expr @ (Expr::MethodCall(_) | Expr::Macro(_)), Some(_)) => {
            value(resolver, expr, true)
        }
        Stmt::Expr(expr, _) => visit(resolver, expr, MOVE),
        Stmt::Macro(call) => {
            let is_tail = call.semi_token.is_none() && resolver.piece.blocks > 0;
            let position = if is_tail { Position::Value } else { Position::Statement };
            if let Some(replacement) = visit_call(resolver, &mut call.mac, position, WALKER) {
                let attributes = &call.attrs;
                let expr = Expr::Verbatim(quote!(#(#attributes)* #replacement));
                *statement = Stmt::Expr(expr, call.semi_token);
            }
        }
        Stmt::Item(syn::Item::Macro(it)) => {
            visit_rules(resolver, &mut it.mac.tokens, it.mac.path.span())
        }
        Stmt::Item(_) => {}
    }
}
