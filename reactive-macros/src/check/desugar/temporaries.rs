//! The values without a name that Rust keeps for longer than the expression that makes them.

use syn::spanned::Spanned;
use syn::{Expr, Pat, Stmt};

use super::marks::{HiddenNames, Mark, is_place, mark, mark_of};
use super::operands::{Usage, operands_of};
use super::shapes::name_pattern;
use super::tree::Hint;
use crate::program::Role;
use crate::syntax::exprs::{
    bare, base_of, is_constructor, is_lazy, is_literal, is_prelude_variant,
};
use crate::syntax::patterns::{binds_by_reference, subpatterns};

/// Marks those that the evaluation of `expr` leaves behind until the end of its statement.
pub fn mark_temporaries(expr: &mut Expr) {
    if matches!(expr, Expr::Binary(it) if is_lazy(it.op)) {
        return;
    }
    if let Expr::Match(inner) = expr {
        return mark_place(&mut inner.expr);
    }
    for operand in operands_of(expr, &Hint::None) {
        match operand.usage {
            Usage::Value => mark_temporaries(operand.expr),
            Usage::Place | Usage::Either => mark_place(operand.expr),
        }
    }
}

/// The same where Rust needs a place, and so makes one for a value.
pub fn mark_place(expr: &mut Expr) {
    mark_temporaries(expr);
    if needs_place(expr) {
        mark(&Mark::Temporary, expr);
    }
}

fn needs_place(expr: &Expr) -> bool {
    let is_reference = matches!(bare(expr), Expr::Reference(_));
    mark_of(expr).is_none() && !is_place(expr) && !is_literal(expr) && !is_reference
}

/// Marks those that last until the end of the block of `local`.
pub fn mark_extended(local: &mut syn::Local) {
    let Some(initializer) = &mut local.init else { return };
    if binds_by_reference(&local.pat) {
        extend(&mut initializer.expr);
    }
    mark_extending(&mut initializer.expr);
}

fn mark_extending(expr: &mut Expr) {
    match expr {
        Expr::Reference(reference) => {
            mark_extending(&mut reference.expr);
            extend(&mut reference.expr);
        }
        Expr::Paren(syn::ExprParen { expr, .. })
        | Expr::Group(syn::ExprGroup { expr, .. })
        | Expr::Cast(syn::ExprCast { expr, .. }) => mark_extending(expr),
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            elems.iter_mut().for_each(mark_extending);
        }
        Expr::Call(call) if is_constructor(call) => call.args.iter_mut().for_each(mark_extending),
        Expr::Struct(record) => {
            record.fields.iter_mut().for_each(|it| mark_extending(&mut it.expr))
        }
        Expr::Macro(call) if call.mac.path.segments.last().is_some_and(|it| it.ident == "pin") => {
            mark(&Mark::Extended, expr);
        }
        Expr::Block(inner) => mark_tail(&mut inner.block),
        Expr::If(choice) => {
            mark_tail(&mut choice.then_branch);
            choice.else_branch.iter_mut().for_each(|(_, otherwise)| mark_extending(otherwise));
        }
        Expr::Match(choice) => choice.arms.iter_mut().for_each(|arm| mark_extending(&mut arm.body)),
        _ => {}
    }
}

fn mark_tail(block: &mut syn::Block) {
    if let Some(Stmt::Expr(tail, None)) = block.stmts.last_mut() {
        mark_extending(tail);
    }
}

fn extend(place: &mut Expr) {
    if let Expr::Paren(inner) = place {
        return extend(&mut inner.expr);
    }
    if let Some(base) = base_of(place) {
        return extend(base);
    }
    if needs_place(place) {
        mark(&Mark::Extended, place);
    }
}

/// Gives a hidden name to each `_` that a value can be moved to, so that it lasts for the arm.
pub fn name_wildcards(pattern: &mut Pat, names: &mut HiddenNames) {
    match pattern {
        Pat::Wild(_) => *pattern = name_pattern(&names.fresh(Role::Temporary, pattern.span())),
        Pat::TupleStruct(variant) if !is_prelude_variant(&variant.path) => {}
        Pat::Guard(_) | Pat::Paren(_) | Pat::Tuple(_) | Pat::TupleStruct(_) => {
            subpatterns(pattern).into_iter().for_each(|part| name_wildcards(part, names));
        }
        _ => {}
    }
}
