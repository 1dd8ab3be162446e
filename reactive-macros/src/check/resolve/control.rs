//! Branches, loops and jumps inside ordinary Rust.

use proc_macro2::Span;
use quote::{ToTokens, quote};
use syn::{Expr, Pat, Stmt};

use super::context::Resolver;
use super::infer::infer;
use super::matching::{matched, matching, span_of, unpack, usage_of, usage_of_let};
use super::mentions::{MOVE, READ, Usage};
use super::patterns::{CERTAIN, REFUTABLE, bind};
use super::targets::{TargetKind, Way};
use super::walker::Walker;
use crate::check::desugar::marks::{Mark, mark_of};
use crate::check::desugar::repetition_of;
use crate::program::{Hole, How, Jump, MatchId, Repetition, Step, Ty};
use crate::syntax::cfg::is_disabled;
use crate::syntax::exprs::is_true;

/// Visits all of `local` but its pattern. `has_else` says that an `else` has been taken out.
pub fn visit_initializer(
    walker: Walker,
    resolver: &mut Resolver<'_>,
    local: &mut syn::Local,
    has_else: bool,
) -> Option<MatchId> {
    let initializer = local.init.as_mut()?;
    let (usage, can_fail) = (usage_of_let(&local.pat), has_else || initializer.diverge.is_some());
    let found =
        visit_scrutinee(walker, resolver, &mut initializer.expr, usage, &[&local.pat], can_fail);
    if let Some((_, otherwise)) = &mut initializer.diverge {
        let success = resolver.piece.fork();
        visit_case(walker, resolver, found, 1, otherwise);
        resolver.piece.step(Step::Stop);
        resolver.piece.step(Step::Label(success));
    }
    found
}

pub fn visit_scrutinee(
    walker: Walker,
    resolver: &mut Resolver<'_>,
    scrutinee: &mut Expr,
    usage: Usage,
    patterns: &[&Pat],
    can_fail: bool,
) -> Option<MatchId> {
    // What is left of a temporary depends on the case, even if nothing is bound.
    let is_temporary = matches!(mark_of(scrutinee), Some((Mark::Temporary, _)));
    let usage = if is_temporary && usage.how == How::Read { Usage::of(How::Match) } else { usage };
    if usage.how != How::Match {
        walker.expr(resolver, scrutinee, usage);
        return None;
    }
    let mention = walker.place(resolver, scrutinee, usage);
    matching(resolver, scrutinee, mention, patterns, can_fail)
}

/// Visits what runs when the pattern of this number has matched.
fn visit_case(
    walker: Walker,
    resolver: &mut Resolver<'_>,
    found: Option<MatchId>,
    case: usize,
    body: &mut Expr,
) {
    let Some(id) = found else { return walker.expr(resolver, body, MOVE) };
    if let Expr::Block(syn::ExprBlock { block, label: None, .. }) = body {
        block.stmts.insert(0, Stmt::Expr(matched(resolver, id, case), None));
        return walker.block(resolver, block);
    }
    resolver.piece.step(Step::Matched(id, case));
    walker.expr(resolver, body, MOVE);
    *body = resolver
        .tables
        .hole(Hole::Matched(id, case, body.to_token_stream()), span_of(resolver, id));
}

/// Visits a condition, and has `declare` bind each pattern. Control goes to `failure` if it fails.
pub fn visit_condition(
    walker: Walker,
    resolver: &mut Resolver<'_>,
    condition: &mut Expr,
    failure: usize,
    declare: &mut impl FnMut(&mut Resolver<'_>, &mut Pat, Option<Ty>),
) {
    match condition {
        Expr::Binary(chain) if matches!(chain.op, syn::BinOp::And(_)) => {
            visit_condition(walker, resolver, &mut chain.left, failure, declare);
            return visit_condition(walker, resolver, &mut chain.right, failure, declare);
        }
        Expr::Let(test) => {
            let ty = infer(resolver, &test.expr);
            walker.expr(resolver, &mut test.expr, usage_of(&[&test.pat]));
            declare(resolver, &mut test.pat, ty);
        }
        other => walker.expr(resolver, other, READ),
    }
    resolver.piece.step(Step::Fork(failure));
}

/// The same for the condition of an `if`, which can take a variable apart if it is one `let`.
pub fn visit_test(
    walker: Walker,
    resolver: &mut Resolver<'_>,
    condition: &mut Expr,
    failure: usize,
    declare: &mut impl FnMut(&mut Resolver<'_>, &mut Pat, Option<Ty>),
) -> Option<MatchId> {
    let Expr::Let(test) = condition else {
        visit_condition(walker, resolver, condition, failure, declare);
        return None;
    };
    let (ty, patterns) = (infer(resolver, &test.expr), [&*test.pat]);
    let found =
        visit_scrutinee(walker, resolver, &mut test.expr, usage_of(&patterns), &patterns, true);
    declare(resolver, &mut test.pat, ty);
    resolver.piece.step(Step::Fork(failure));
    found
}

fn declare_plainly(resolver: &mut Resolver<'_>, pattern: &mut Pat, _: Option<Ty>) {
    bind(resolver, pattern, None, REFUTABLE);
}

pub fn visit_if(walker: Walker, resolver: &mut Resolver<'_>, expr: &mut Expr) {
    let Expr::If(choice) = expr else { return };
    let (mark, failure, end) =
        (resolver.locals.names.mark(), resolver.piece.label(), resolver.piece.label());
    let found = visit_test(walker, resolver, &mut choice.cond, failure, &mut declare_plainly);
    choice
        .then_branch
        .stmts
        .splice(..0, found.map(|id| Stmt::Expr(matched(resolver, id, 0), None)));
    walker.block(resolver, &mut choice.then_branch);
    resolver.locals.names.release(mark);
    resolver.piece.go_to(end);
    resolver.piece.step(Step::Label(failure));
    let mut unmatched = None;
    if let Some((_, otherwise)) = &mut choice.else_branch {
        // syn would put a hole in braces, which are no part of an `else if`.
        if found.is_some() && !matches!(**otherwise, Expr::Block(_)) {
            **otherwise = syn::parse_quote!({ #otherwise });
        }
        visit_case(walker, resolver, found, 1, otherwise);
    } else if let Some(id) = found {
        resolver.piece.step(Step::Matched(id, 1));
        unmatched = Some(resolver.tables.hole(Hole::Unmatched(id), span_of(resolver, id)));
    }
    resolver.piece.step(Step::Label(end));
    if let Some(id) = found {
        *expr = unpack(resolver, id, quote!(#expr #unmatched));
    }
}

pub fn visit_match(walker: Walker, resolver: &mut Resolver<'_>, expr: &mut Expr) {
    let Expr::Match(choice) = expr else { return };
    choice.arms.retain(|arm| !is_disabled(&arm.attrs));
    let patterns = Vec::from_iter(choice.arms.iter().map(|arm| &arm.pat));
    let found =
        visit_scrutinee(walker, resolver, &mut choice.expr, usage_of(&patterns), &patterns, false);
    let (mark, end) = (resolver.locals.names.mark(), resolver.piece.label());
    for (index, arm) in choice.arms.iter_mut().enumerate() {
        let next = resolver.piece.fork();
        bind(resolver, &mut arm.pat, None, REFUTABLE);
        if let Pat::Guard(guarded) = &mut arm.pat {
            visit_condition(walker, resolver, &mut guarded.guard, next, &mut declare_plainly);
        }
        visit_case(walker, resolver, found, index, &mut arm.body);
        resolver.piece.go_to(end);
        resolver.piece.step(Step::Label(next));
        resolver.locals.names.release(mark);
        // A hole may stand where a block did.
        arm.comma.get_or_insert_default();
    }
    resolver.piece.step(Step::Stop);
    resolver.piece.step(Step::Label(end));
    if let Some(id) = found {
        *expr = unpack(resolver, id, expr.to_token_stream());
    }
}

pub fn visit_loop(walker: Walker, resolver: &mut Resolver<'_>, expr: &mut Expr) {
    let mut is_finite = false;
    if let Expr::ForLoop(it) = expr {
        let source = mark_of(&it.expr).map_or(&*it.expr, |(_, source)| source);
        is_finite = repetition_of(source) != Repetition::Unbounded;
        walker.expr(resolver, &mut it.expr, MOVE);
    }
    let (mark, end, top) =
        (resolver.locals.names.mark(), resolver.piece.label(), resolver.piece.label());
    let open = |resolver: &mut Resolver<'_>, label: Option<&syn::Label>| {
        resolver.targets.open(TargetKind::Loop, label, None, None).steps = [end, top];
        resolver.piece.step(Step::Label(top));
    };
    let (span, body) = match expr {
        Expr::Loop(it) => {
            open(resolver, it.label.as_ref());
            (it.loop_token.span, &mut it.body)
        }
        Expr::While(it) => {
            open(resolver, it.label.as_ref());
            is_finite = !is_true(&it.cond);
            if is_finite {
                visit_condition(walker, resolver, &mut it.cond, end, &mut declare_plainly);
            }
            (it.while_token.span, &mut it.body)
        }
        Expr::ForLoop(it) => {
            open(resolver, it.label.as_ref());
            resolver.piece.step(Step::Fork(end));
            bind(resolver, &mut it.pat, None, CERTAIN);
            (it.for_token.span, &mut it.body)
        }
        _ => return,
    };
    walker.block(resolver, body);
    resolver.piece.go_to(top);
    if !resolver.targets.close().is_left && !is_finite && resolver.piece.closures.is_empty() {
        resolver.piece.step(Step::Endless(span));
    }
    resolver.piece.step(Step::Label(end));
    resolver.locals.names.release(mark);
}

/// Adds the step of a jump, and describes the jump if it leaves this piece of code.
pub fn jump(
    resolver: &mut Resolver<'_>,
    index: Option<usize>,
    continues: bool,
    span: Span,
) -> Option<Jump> {
    match resolver.diagnostics.keep(resolver.targets.jump(index?, continues, span))? {
        Way::Within(label) => {
            resolver.piece.step(Step::Fork(label));
            None
        }
        Way::Out(jump) => {
            resolver.piece.step(Step::Leave(jump));
            Some(jump)
        }
    }
}

pub fn visit_jump(walker: Walker, resolver: &mut Resolver<'_>, expr: &mut Expr) {
    let (span, label, value, continues) = match expr {
        Expr::Break(it) => (it.break_token.span, Some(&it.label), it.expr.as_mut(), false),
        Expr::Continue(it) => (it.continue_token.span, Some(&it.label), None, true),
        Expr::Return(it) => (it.return_token.span, None, it.expr.as_mut(), false),
        _ => return,
    };
    let targets = &resolver.targets;
    let index = label.map_or(targets.machine(), |label| targets.find(label.as_ref()));
    let leaves_code = index.is_none_or(|index| targets[index].id.is_some());
    let leaves_macro = index.unwrap_or(0) < resolver.piece.outside_macro.unwrap_or(0);
    if matches!(label, Some(None)) && leaves_code && leaves_macro {
        // It may be for a loop in the macro. If it is not, rustc asks for a label.
        return value.into_iter().for_each(|value| walker.expr(resolver, value, MOVE));
    }
    if index.is_none() && resolver.piece.closures.is_empty() {
        match label {
            Some(Some(it)) => {
                resolver.diagnostics.error(it.span(), format!("there is no label `{it}` here"))
            }
            _ => resolver.diagnostics.error(span, "there is no loop here to jump out of"),
        }
    }
    let operand = value.map(|value| {
        if let (Some(index), Some(ty)) = (index, infer(resolver, value)) {
            resolver.targets[index].found.get_or_insert(ty);
        }
        walker.expr(resolver, value, MOVE);
        value.to_token_stream()
    });
    if let Some(jump) = jump(resolver, index, continues, span) {
        *expr = resolver.tables.hole(Hole::Jump(jump, operand.unwrap_or_default()), span);
    }
    resolver.piece.step(Step::Stop);
}
