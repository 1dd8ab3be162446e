//! How an operand gets past the wait of a later one.

use syn::spanned::Spanned;
use syn::{Expr, UnOp};

use super::marks::{HiddenNames, Mark, mark, role_of};
use super::operands::Usage;
use super::shapes::{as_block, block_expr, local_of, name_expr, name_pattern, take};
use super::temporaries::mark_temporaries;
use super::tree::Statement;
use crate::program::Role;
use crate::syntax::exprs::{bare, base_of, is_constant, is_field_path, name_of, root_of};

/// Moves the evaluation of `operand` to `before`, as far as anybody could tell the difference.
pub fn hoist(
    operand: &mut Expr,
    usage: Usage,
    names: &mut HiddenNames,
    before: &mut Vec<Statement>,
) {
    let is_closure = matches!(bare(operand), Expr::Closure(it) if it.capture.is_none());
    if is_closure || is_constant(operand) {
        return;
    }
    match operand {
        Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
            hoist(expr, usage, names, before);
        }
        // A machine cannot keep a reference to itself, so that is made after the wait.
        Expr::Reference(reference) => hoist(&mut reference.expr, Usage::Place, names, before),
        _ if name_of(operand).is_some_and(|it| role_of(it) == Role::Value) => {
            bind(operand, names, before);
        }
        _ if is_field_path(operand) => read(operand, usage, names, before),
        Expr::Field(_)
        | Expr::Index(_)
        | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), .. })
            if usage != Usage::Value =>
        {
            base_of(operand).into_iter().for_each(|base| hoist(base, Usage::Place, names, before));
            if let Expr::Index(index) = operand {
                hoist(&mut index.index, Usage::Value, names, before);
            }
            if root_of(operand).is_some() {
                read(operand, usage, names, before);
            }
        }
        _ => bind(operand, names, before),
    }
}

fn read(place: &mut Expr, usage: Usage, names: &mut HiddenNames, before: &mut Vec<Statement>) {
    if usage != Usage::Place {
        let (name, by_value) = (names.fresh(Role::Reading, place.span()), usage == Usage::Value);
        before.push(Statement::Read { name: name.clone(), place: place.clone(), by_value });
        mark(&Mark::Recall(name), place);
    }
}

/// In its block the name is used by value, and so makes a temporary as the operand did.
fn bind(operand: &mut Expr, names: &mut HiddenNames, before: &mut Vec<Statement>) {
    let (name, mut value) = (names.fresh(Role::Operand, operand.span()), take(operand));
    mark_temporaries(&mut value);
    before.push(Statement::Let(local_of(name_pattern(&name), value, name.span()), None));
    let (expr, paren_token) =
        (block_expr(as_block(name_expr(&name))), syn::token::Paren(name.span()));
    *operand = Expr::Paren(syn::ExprParen { attrs: Vec::new(), paren_token, expr: expr.into() });
}
