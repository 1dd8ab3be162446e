//! The order in which Rust evaluates the operands of an expression.

use syn::spanned::Spanned;
use syn::{Expr, UnOp};

use super::tree::Hint;
use crate::syntax::exprs::{is_comparison, is_compound_assignment};
use crate::syntax::tokens::generated_at;

/// What an expression does with an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Value,
    Place,
    /// Types decide whether it is copied or borrowed.
    Either,
}

pub struct Operand<'e> {
    pub expr: &'e mut Expr,
    pub usage: Usage,
    pub hint: Hint,
}

/// The operands that `expr` always evaluates, in order. `hint` is that of its own value.
pub fn operands_of<'e>(expr: &'e mut Expr, hint: &Hint) -> Vec<Operand<'e>> {
    let used = |usage| move |expr| Operand { expr, usage, hint: Hint::None };
    let hinted = |hint: Hint| move |expr| Operand { expr, usage: Usage::Value, hint };
    let (value, place, either) = (used(Usage::Value), used(Usage::Place), used(Usage::Either));
    match expr {
        Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
            vec![hinted(hint.clone())(expr)]
        }
        Expr::Return(it) => Vec::from_iter(it.expr.as_deref_mut().map(hinted(Hint::Returned))),
        Expr::Break(it) => {
            Vec::from_iter(it.expr.as_deref_mut().map(hinted(Hint::Broken(it.label.clone()))))
        }
        Expr::Assign(it) => {
            vec![hinted(Hint::Assigned((*it.left).clone()))(&mut it.right), place(&mut it.left)]
        }
        Expr::Binary(syn::ExprBinary { left, op, right, .. }) => match *op {
            op if is_compound_assignment(op) => vec![value(right), place(left)],
            op if is_comparison(op) => vec![either(left), either(right)],
            _ => vec![value(left), value(right)],
        },
        Expr::Call(it) => {
            [place(&mut it.func)].into_iter().chain(it.args.iter_mut().map(value)).collect()
        }
        Expr::MethodCall(it) => {
            [either(&mut it.receiver)].into_iter().chain(it.args.iter_mut().map(value)).collect()
        }
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            elems.iter_mut().map(value).collect()
        }
        Expr::Struct(it) => {
            let fields = it.fields.iter_mut().map(|field| {
                field.colon_token.get_or_insert(syn::Token![:](generated_at(field.member.span())));
                value(&mut field.expr)
            });
            fields.chain(it.rest.as_deref_mut().map(place)).collect()
        }
        Expr::Range(it) => {
            [&mut it.start, &mut it.end].into_iter().flatten().map(|end| value(end)).collect()
        }
        Expr::Index(it) => vec![place(&mut it.expr), value(&mut it.index)],
        Expr::Field(syn::ExprField { base: expr, .. })
        | Expr::Let(syn::ExprLet { expr, .. })
        | Expr::RawAddr(syn::ExprRawAddr { expr, .. })
        | Expr::Reference(syn::ExprReference { expr, .. })
        | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) => vec![place(expr)],
        Expr::Cast(syn::ExprCast { expr, .. })
        | Expr::Repeat(syn::ExprRepeat { expr, .. })
        | Expr::Try(syn::ExprTry { expr, .. })
        | Expr::Unary(syn::ExprUnary { expr, .. }) => vec![value(expr)],
        _ => Vec::new(),
    }
}
