//! Waits in what Rust evaluates only sometimes: after `&&` or `||`, and in the guard of an arm.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, Lifetime, Pat, Stmt, parse_quote_spanned};

use super::shapes::{as_block, block_expr, block_of, is_reactive, take};
use crate::syntax::patterns::{bare_pattern, without_names};
use crate::syntax::tokens::generated_at;

/// Parentheses that were needed where the user wrote them get no warning where they end up.
fn quiet(mut expr: Expr) -> Expr {
    if let Expr::Paren(inner) = &mut expr {
        inner.paren_token = syn::token::Paren(generated_at(inner.paren_token.span.join()));
    }
    expr
}

fn choice(condition: Expr, then: Expr, otherwise: Option<Expr>, span: Span) -> Expr {
    let otherwise = otherwise.map(|it| (syn::Token![else](span), block_expr(as_block(it)).into()));
    Expr::If(syn::ExprIf {
        attrs: Vec::new(),
        if_token: syn::Token![if](span),
        cond: Box::new(condition),
        then_branch: as_block(then),
        else_branch: otherwise,
    })
}

/// `left && right` or `left || right` as an `if`.
pub fn short_circuit(binary: &mut syn::ExprBinary) -> Expr {
    let span = generated_at(binary.op.span());
    let (left, right) = (quiet(take(&mut binary.left)), quiet(take(&mut binary.right)));
    match binary.op {
        BinOp::And(_) => choice(left, right, Some(parse_quote_spanned!(span=> false)), span),
        _ => choice(left, parse_quote_spanned!(span=> true), Some(right), span),
    }
}

/// The operands of the `&&`s of a condition.
pub fn links(condition: &mut Expr) -> Vec<&mut Expr> {
    if !matches!(condition, Expr::Binary(syn::ExprBinary { op: BinOp::And(_), .. })) {
        return vec![condition];
    }
    let Expr::Binary(chain) = condition else { return Vec::new() };
    links(&mut chain.left).into_iter().chain(links(&mut chain.right)).collect()
}

fn leave(label: &Lifetime, value: Expr) -> Expr {
    let (break_token, label) = (syn::Token![break](label.span()), Some(label.clone()));
    Expr::Break(syn::ExprBreak { attrs: Vec::new(), break_token, label, expr: Some(value.into()) })
}

/// `'label: { attempt; otherwise }`, where the attempt leaves the block if it succeeds.
fn first_of(label: Lifetime, attempt: Expr, otherwise: Option<Expr>) -> Expr {
    let span = label.span();
    let statements = [attempt].into_iter().chain(otherwise).map(|it| Stmt::Expr(it, None));
    let label = Some(syn::Label { name: label, colon_token: syn::Token![:](span) });
    let block = block_of(span, statements.collect());
    Expr::Block(syn::ExprBlock { attrs: Vec::new(), label, block })
}

/// `then`, if one link of a chain holds. Within a chain, a pattern need not be able to fail.
fn guarded(link: Expr, then: Expr, span: Span) -> Expr {
    let Expr::Let(test) = link else { return choice(quiet(link), then, None, span) };
    let mut selection: syn::ExprMatch =
        parse_quote_spanned!(span=> match () { _ => {} #[allow(unreachable_patterns)] _ => {} });
    (*selection.expr, selection.arms[0].pat, *selection.arms[0].body) =
        (quiet(*test.expr), *test.pat, then);
    Expr::Match(selection)
}

/// An `if` whose condition is a chain of `let`s, as one `if` for each link.
pub fn unchain(mut chained: syn::ExprIf) -> Expr {
    let span = generated_at(chained.if_token.span);
    let label = Lifetime::new("'__chain", span);
    let then = leave(&label, block_expr(chained.then_branch));
    let links = links(&mut chained.cond).into_iter().rev();
    let attempt = links.fold(then, |then, link| guarded(take(link), then, span));
    first_of(label, attempt, chained.else_branch.map(|(_, otherwise)| *otherwise))
}

pub fn has_waiting_guard(arm: &syn::Arm) -> bool {
    matches!(&arm.pat, Pat::Guard(guarded) if is_reactive(&guarded.guard))
}

/// A `match` on a place, as one up to the arm at `index` and another for when its guard fails.
pub fn rematch(mut first: syn::ExprMatch, index: usize) -> Expr {
    let span = generated_at(first.match_token.span);
    let (label, later) = (Lifetime::new("'__match", span), first.arms.split_off(index + 1));
    // The second has the earlier patterns too, so that rustc sees whether all are covered.
    let covered = first.arms.iter().filter(|arm| !matches!(arm.pat, Pat::Guard(_))).map(|arm| {
        let pattern = without_names(bare_pattern(&arm.pat));
        parse_quote_spanned!(span=> #pattern => ::core::unreachable!(),)
    });
    let second = syn::ExprMatch {
        arms: covered.chain(later).collect(),
        attrs: Vec::new(),
        expr: first.expr.clone(),
        ..first
    };
    for arm in &mut first.arms {
        *arm.body = leave(&label, take(&mut arm.body));
    }
    if let Some(arm) = first.arms.last_mut()
        && let Pat::Guard(guarded) = arm.pat.clone()
    {
        (arm.pat, *arm.body) =
            (*guarded.pat, choice(*guarded.guard, take(&mut arm.body), None, span));
    }
    first.arms.push(parse_quote_spanned!(span=> #[allow(unreachable_patterns)] _ => {}));
    first_of(label, Expr::Match(first), Some(Expr::Match(second)))
}
