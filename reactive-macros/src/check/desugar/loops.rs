//! `while`, `for` and `repeat` as the body of a `loop`.

use proc_macro2::{Ident, Span};
use syn::{Expr, Pat, Stmt, parse_quote_spanned};

use super::marks::{HiddenNames, Mark, marked};
use super::shapes::{block_expr, block_of, local_of, name_expr, name_pattern};
use crate::program::{Repetition, Role};
use crate::syntax::exprs::{bare, is_true};
use crate::syntax::patterns::leftovers;
use crate::syntax::tokens::generated_at;

pub fn while_round(condition: Expr, body: syn::Block, at: Span) -> syn::Block {
    if is_true(&condition) {
        return body;
    }
    let span = generated_at(at);
    let choice: syn::ExprIf = parse_quote_spanned!(span=> if true {} else { break; });
    let choice = syn::ExprIf { cond: Box::new(condition), then_branch: body, ..choice };
    block_of(span, vec![Stmt::Expr(Expr::If(choice), None)])
}

/// What the pattern leaves of an item lasts until the end of the round, so that has a name.
pub fn for_round(
    iterator: &Ident,
    pattern: Pat,
    body: syn::Block,
    names: &mut HiddenNames,
) -> syn::Block {
    let span = iterator.span();
    let next = marked(&Mark::Next, parse_quote_spanned!(span=> (#iterator, break)));
    let mut locals = Vec::new();
    if leftovers(&pattern).is_empty() {
        locals.push(local_of(pattern, next, span));
    } else {
        let item = names.fresh(Role::Temporary, syn::spanned::Spanned::span(&pattern));
        locals.push(local_of(name_pattern(&item), next, span));
        if !matches!(pattern, Pat::Wild(_)) {
            locals.push(local_of(pattern, name_expr(&item), span));
        }
    }
    let body = Stmt::Expr(block_expr(body), None);
    block_of(span, locals.into_iter().map(Stmt::Local).chain([body]).collect())
}

pub fn repeat_round(counter: &Ident, body: syn::Block) -> syn::Block {
    let span = counter.span();
    let mut test: syn::ExprAssign = parse_quote_spanned!(span=> #counter = ());
    *test.right = marked(&Mark::CountDown, parse_quote_spanned!(span=> (#counter, break)));
    let test = Stmt::Expr(Expr::Assign(test), Some(syn::Token![;](span)));
    block_of(span, vec![test, Stmt::Expr(block_expr(body), None)])
}

pub fn integer(expr: &Expr) -> Option<u128> {
    match bare(expr) {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) => number.base10_parse().ok(),
        _ => None,
    }
}

/// How often a `for` over `source` runs, as far as that is plain to see.
pub fn repetition_of(source: &Expr) -> Repetition {
    let at_least_once = match bare(source) {
        Expr::Range(syn::ExprRange { end: None, .. }) => return Repetition::Unbounded,
        Expr::Range(syn::ExprRange { start: Some(start), end: Some(end), limits, .. }) => {
            let is_closed = matches!(limits, syn::RangeLimits::Closed(_));
            let ends = integer(start).zip(integer(end));
            ends.is_some_and(|(start, end)| start < end || is_closed && start == end)
        }
        Expr::Array(array) => !array.elems.is_empty(),
        Expr::MethodCall(call) if call.method == "step_by" || call.method == "rev" => {
            return repetition_of(&call.receiver);
        }
        _ => false,
    };
    Repetition::Finite { at_least_once }
}

/// Whether it is a range of integer literals without suffixes.
pub fn is_untyped_range(expr: &Expr) -> bool {
    let Expr::Range(range) = bare(expr) else { return false };
    [&range.start, &range.end].into_iter().flatten().all(|end| match bare(end) {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) => number.suffix().is_empty(),
        _ => false,
    })
}
