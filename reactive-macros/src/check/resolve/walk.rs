//! Goes through blocks, statements and reactive expressions.

use std::mem::take;

use proc_macro2::Span;
use quote::ToTokens;
use syn::Label;
use syn::spanned::Spanned;

use super::channels::{Sending, declare_channel, sent};
use super::choices::{case, choice, release, selection, type_of};
use super::code::{code, visit_statement};
use super::context::{Meaning, Resolver, Want};
use super::exports::{export_as, export_variables};
use super::guards::{Bound, head};
use super::infer::infer;
use super::lets::{binding, plain_let, read};
use super::levels::sustain;
use super::local_items::take_items;
use super::mentions::MOVE;
use super::parts::{await_empty, pool, run, spawn};
use super::targets::TargetKind;
use super::triggers::{condition, type_of_trigger};
use crate::check::desugar::tree::{self, Hint};
use crate::program::{
    Block, Condition, Expr, ExprKind, Join, Repetition, Start, Statement, Trigger, Ty, VariableId,
};
use crate::syntax::{self, Head};

/// The machine's own block, whose signals and events may not repeat the names of its ports.
pub fn body(resolver: &mut Resolver<'_>, body: tree::Block, want: &Want) -> Block {
    block_from(resolver, 0, Vec::new(), body, want)
}

fn block(resolver: &mut Resolver<'_>, block: tree::Block, want: &Want) -> Block {
    block_after(resolver, Vec::new(), block, want)
}

/// A block that starts with `statements`.
fn block_after(
    resolver: &mut Resolver<'_>,
    statements: Vec<Statement>,
    block: tree::Block,
    want: &Want,
) -> Block {
    block_from(resolver, resolver.meanings.names.mark(), statements, block, want)
}

fn block_from(
    resolver: &mut Resolver<'_>,
    first_name: usize,
    mut statements: Vec<Statement>,
    tree::Block { span, mut groups, tail }: tree::Block,
    want: &Want,
) -> Block {
    let (scope, allowed) = (resolver.open_scope(), resolver.allowed);
    let outer = take(&mut resolver.tables.temporaries);
    resolver.meanings.block = first_name;
    let (items, mut starts) = (take_items(resolver, &mut groups), Vec::new());
    for group in groups {
        release(resolver, &mut statements);
        resolver.allowed = group.allowed;
        starts.push(Start { index: statements.len(), span: group.span, allowed: group.allowed });
        group_into(resolver, group, want, &mut statements);
    }
    let want = &Want { bound: false, ..want.clone() };
    let tail = tail.map(|tail| Box::new(expr(resolver, *tail, want)));
    items.inspect(|&items| resolver.items.close(items));
    (resolver.allowed, resolver.tables.temporaries) = (allowed, outer);
    resolver.close_scope(scope);
    Block { span, items, statements, tail, starts }
}

fn group_into(
    resolver: &mut Resolver<'_>,
    tree::Group { export, statements: parts, .. }: tree::Group,
    want: &Want,
    statements: &mut Vec<Statement>,
) {
    let first = statements.len();
    let pool_name = match &parts[..] {
        [tree::Statement::Pool { name, .. }] => Some(name.clone()),
        _ => None,
    };
    parts.into_iter().for_each(|it| statement(resolver, it, want, statements));
    let Some(export) = export else { return };
    match (pool_name, &statements[first..]) {
        (Some(name), &[Statement::Pool { part, .. }]) => {
            export_as(resolver, &export, name, resolver.tables.parts[part].slot);
        }
        // A pool with a mistake, which has been reported.
        (Some(_), _) | (None, [Statement::Expr { .. }]) => {}
        (None, declared) => export_variables(resolver, &export, declared),
    }
}

/// `of_block` is what is wanted of the block that the statement is in.
fn statement(
    resolver: &mut Resolver<'_>,
    statement: tree::Statement,
    of_block: &Want,
    statements: &mut Vec<Statement>,
) {
    let checked = match statement {
        tree::Statement::Code(mut it) => Some(Statement::Code(resolver.piece(|resolver| {
            visit_statement(resolver, &mut it);
            it.into_token_stream()
        }))),
        tree::Statement::Let(local, None) => Some(plain_let(resolver, local)),
        tree::Statement::Let(local, Some(otherwise)) => {
            return let_else(resolver, local, otherwise, statements);
        }
        tree::Statement::Expr { expr: it, discards } => {
            Some(Statement::Expr { expr: expr(resolver, it, &Want::default()), discards })
        }
        tree::Statement::Evaluate(name, hint, it) => {
            let want = want_of(resolver, hint, of_block);
            let construct = expr(resolver, it, &want);
            let ty = want.ty.clone().or_else(|| construct.ty.clone());
            let value = resolver.value(construct.span, ty, want.ty.is_some());
            resolver.locals.declare(&name, Some(value), usize::MAX);
            Some(Statement::Evaluate(value, construct))
        }
        tree::Statement::Read { name, place, by_value } => read(resolver, &name, place, by_value),
        tree::Statement::Await(span, head) => {
            let (waiting, bound) = awaiting(resolver, span, head, &Want::default());
            let (waiting, bind) = take_value(resolver, waiting, bound);
            statements.push(waiting);
            bind.map(|(bound, value)| bound.bind(resolver, value, None))
        }
        tree::Statement::Declare(channel, allowed) => {
            Some(Statement::Declare(declare_channel(resolver, channel), allowed))
        }
        tree::Statement::Finalize(body) => Some(finalizer(resolver, body)),
        tree::Statement::Pool { span, name, ty, wiring } => {
            pool(resolver, span, &name, &ty, wiring)
        }
    };
    statements.extend(checked);
}

fn want_of(resolver: &Resolver<'_>, hint: Hint, of_block: &Want) -> Want {
    let target = |index: Option<usize>| resolver.targets[index?].hint.clone();
    Want::value(match hint {
        Hint::Pattern { ty, binds } => {
            return Want {
                value: true,
                bound: binds,
                ty: ty.map(Ty::Written).filter(|ty| !ty.is_partial()),
            };
        }
        Hint::None => None,
        Hint::Bool => Some(Ty::Primitive("bool")),
        Hint::Tail => of_block.ty.clone(),
        Hint::Assigned(place) => infer(resolver, &place),
        Hint::Emitted(name) => match resolver.meanings.find(&name) {
            Some(Meaning::Channel(it)) => {
                resolver.tables.channels[it].payload.clone().map(Ty::Written)
            }
            _ => None,
        },
        Hint::Returned => target(resolver.targets.machine()),
        Hint::Broken(label) => target(resolver.targets.find(label.as_ref())),
    })
}

fn let_else(
    resolver: &mut Resolver<'_>,
    local: syn::Local,
    otherwise: tree::Block,
    statements: &mut Vec<Statement>,
) {
    let outer = resolver.locals.names.mark();
    let (binding, matching) = binding(resolver, local, true);
    // The pattern's names are not in scope in the `else`.
    let (hidden, first) = (resolver.locals.names.split_off(outer), case(resolver, matching, 1));
    let otherwise = block_after(resolver, first, otherwise, &Want::value(None));
    resolver.locals.names.extend(hidden);
    statements.push(Statement::LetElse { binding, otherwise });
    statements.extend(case(resolver, matching, 0));
}

fn finalizer(resolver: &mut Resolver<'_>, body: tree::Block) -> Statement {
    let (node, first) = (resolver.tables.node(), resolver.tables.uses.len());
    resolver.targets.open(TargetKind::Finalizer, None, None, None);
    let body = block(resolver, body, &Want::default());
    resolver.targets.close();
    resolver.locals.pinned.extend(resolver.tables.uses.values().skip(first).map(|it| it.variable));
    Statement::Finalize { node, body }
}

fn expr(resolver: &mut Resolver<'_>, tree::Expr { span, kind }: tree::Expr, want: &Want) -> Expr {
    use tree::ExprKind as E;
    let branch =
        |resolver: &mut Resolver<'_>, first, body| block_after(resolver, first, body, want);
    let checked = match kind {
        E::Code(it) => {
            let ty = infer(resolver, &it);
            let code = code(resolver, it, MOVE);
            Some(resolver.expr(span, ExprKind::Code(code), ty))
        }
        E::Block(label, body) => Some(labelled(resolver, label.as_ref(), body, want)),
        E::If { keyword, condition, then, otherwise } => {
            Some(choice(resolver, keyword, condition, then, otherwise, branch))
        }
        E::Match { keyword, scrutinee, arms } => {
            Some(selection(resolver, span, keyword, scrutinee, arms, branch))
        }
        E::Loop { label, body, repetition } => {
            let body = |resolver: &mut Resolver<'_>| block(resolver, body, &Want::default());
            Some(looping(resolver, (span, label.as_ref(), repetition), want, body))
        }
        E::Pause => Some(resolver.expr(span, ExprKind::Pause, None)),
        E::Halt => Some(resolver.expr(span, ExprKind::Halt, None)),
        E::Emit(name, value) => {
            let channel = sent(resolver, Sending::Emit, &name, value.as_ref().map(Spanned::span));
            let value = value.map(|value| code(resolver, value, MOVE));
            channel.map(|channel| resolver.expr(span, ExprKind::Emit(channel, value), None))
        }
        E::Sustain(name, value) => sustain(resolver, span, &name, value),
        E::Await {
            head: Head { trigger: syntax::Trigger::Empty(_, pool), test: None, .. },
            ..
        } => await_empty(resolver, span, &pool),
        E::Await { head, holds_instant } => {
            let mut waiting = awaiting(resolver, span, head, want).0;
            if let ExprKind::Await { trigger: Trigger::Sources(sources), .. } = &mut waiting.kind {
                sources.holds_instant = holds_instant;
            }
            Some(waiting)
        }
        E::Every { label, head, body } => {
            let body = |resolver: &mut Resolver<'_>| round_of_every(resolver, span, head, body);
            Some(looping(
                resolver,
                (span, label.as_ref(), Repetition::Every),
                &Want::default(),
                body,
            ))
        }
        E::Par(join, branches) => Some(par(resolver, span, join, branches, want)),
        E::Present { condition: it, then, otherwise } => {
            let (condition, then) =
                (condition(resolver, &it, "`present`"), block(resolver, then, want));
            let otherwise = otherwise.map(|otherwise| block(resolver, otherwise, want));
            let ty = type_of([&then].into_iter().chain(&otherwise));
            condition.map(|condition| {
                resolver.expr(span, ExprKind::Present { condition, then, otherwise }, ty)
            })
        }
        E::When(signal, body) => when(resolver, span, &signal, body, want),
        E::Suspend(it, body) => {
            let (condition, body) =
                (condition(resolver, &it, "`suspend`"), block(resolver, body, want));
            let ty = type_of([&body]);
            condition.map(|it| resolver.expr(span, ExprKind::Suspend(it, body), ty))
        }
        E::Timed(body) => Some(timed(resolver, span, body, want)),
        E::Preempt(it) => preempt(resolver, span, it, want),
        E::Run(it) => run(resolver, span, it),
        E::Spawn(pool, machine) => spawn(resolver, span, &pool, machine),
        E::Unknown => None,
    };
    checked.unwrap_or_else(|| resolver.expr(span, ExprKind::Unknown, None))
}

fn labelled(
    resolver: &mut Resolver<'_>,
    label: Option<&Label>,
    body: tree::Block,
    want: &Want,
) -> Expr {
    let target = label.map(|_| resolver.tables.target());
    resolver.targets.open(TargetKind::Block, label, target, want.ty.clone());
    let body = block(resolver, body, want);
    let ty = resolver.targets.close().found.or_else(|| type_of([&body]));
    resolver.expr(body.span, ExprKind::Block(target, body), ty)
}

fn looping(
    resolver: &mut Resolver<'_>,
    (span, label, repetition): (Span, Option<&Label>, Repetition),
    want: &Want,
    body: impl FnOnce(&mut Resolver<'_>) -> Block,
) -> Expr {
    let target = resolver.tables.target();
    resolver.targets.open(TargetKind::Loop, label, Some(target), want.ty.clone());
    let (body, closed) = (body(resolver), resolver.targets.close());
    resolver.expr(
        span,
        ExprKind::Loop { target, body, repetition, is_left: closed.is_broken },
        closed.found,
    )
}

fn awaiting(
    resolver: &mut Resolver<'_>,
    span: Span,
    written: Head,
    want: &Want,
) -> (Expr, Option<Bound>) {
    let (trigger, bound) = head(resolver, written, want, false);
    let ty = trigger.as_ref().and_then(|trigger| type_of_trigger(resolver, trigger));
    let kind = trigger.map_or(ExprKind::Unknown, |trigger| ExprKind::Await { trigger, late: None });
    (resolver.expr(span, kind, ty), bound)
}

/// The statement that waits, and the variable in which it leaves its value if that is bound.
fn take_value(
    resolver: &mut Resolver<'_>,
    waiting: Expr,
    bound: Option<Bound>,
) -> (Statement, Option<(Bound, VariableId)>) {
    let Some(bound) = bound else {
        return (Statement::Expr { expr: waiting, discards: true }, None);
    };
    let value = resolver.value(waiting.span, waiting.ty.clone(), false);
    (Statement::Evaluate(value, waiting), Some((bound, value)))
}

/// The wait, the body, and a pause if a signal would end the next wait at once.
fn round_of_every(resolver: &mut Resolver<'_>, span: Span, head: Head, body: tree::Block) -> Block {
    let (mut waiting, bound) = awaiting(resolver, span, head, &Want::default());
    let mut pause = None;
    if let ExprKind::Await { trigger: Trigger::Condition { condition, .. }, late } =
        &mut waiting.kind
        && condition.can_be_early(true)
    {
        *late = condition
            .can_be_late(true)
            .then(|| resolver.value(span, Some(Ty::Primitive("bool")), true));
        pause = Some(late.map_or(ExprKind::Pause, ExprKind::PauseIfEarly));
    }
    let (waiting, bound) = take_value(resolver, waiting, bound);
    // A `continue` must not skip the pause, so it only leaves the round.
    let (round, scope) = (resolver.tables.target(), resolver.open_scope());
    resolver.targets.innermost().body = Some(round);
    let bound = bound.map(|(bound, value)| bound.bind(resolver, value, None));
    let body = block_after(resolver, Vec::from_iter(bound), body, &Want::default());
    resolver.close_scope(scope);
    let expr = resolver.expr(span, ExprKind::Block(Some(round), body), None);
    let tail = pause.map(|pause| resolver.expr(span, pause, None));
    Block::of(span, vec![waiting, Statement::Expr { expr, discards: false }], tail)
}

fn par(
    resolver: &mut Resolver<'_>,
    span: Span,
    join: Join,
    branches: Vec<tree::Block>,
    want: &Want,
) -> Expr {
    if join == Join::And && want.bound {
        let advice = "`par … and` has no value; assign to variables that are declared before it";
        resolver.diagnostics.error(span, advice);
    }
    let want = if join == Join::Or { want } else { &Want::default() };
    let branches = Vec::from_iter(branches.into_iter().map(|it| block(resolver, it, want)));
    let ty = type_of(&branches);
    resolver.expr(span, ExprKind::Par(join, branches), ty)
}

fn when(
    resolver: &mut Resolver<'_>,
    span: Span,
    signal: &syntax::Trigger,
    body: tree::Block,
    want: &Want,
) -> Option<Expr> {
    let (condition, body) = (condition(resolver, signal, "`when`"), block(resolver, body, want));
    let Condition::Signal(guard) = condition? else {
        let advice = "`when` takes a single signal; to combine several, emit a local signal \
                      from an `every` beside it";
        resolver.diagnostics.error(signal.span(), advice);
        return None;
    };
    let ty = type_of([&body]);
    Some(resolver.expr(span, ExprKind::When(guard, body), ty))
}

fn timed(resolver: &mut Resolver<'_>, span: Span, body: tree::Block, want: &Want) -> Expr {
    let wanted = want.ty.as_ref().and_then(|pair| pair.tuple()?.into_iter().next());
    let body = block(resolver, body, &Want::value(wanted.clone()));
    let is_unit = body.tail.is_none() || !body.sequence().can_end();
    let ty = wanted.clone().or_else(|| type_of([&body])).or_else(|| is_unit.then(Ty::unit));
    let value = resolver.value(span, ty.clone(), wanted.is_some() || is_unit);
    let pair = [
        ty.unwrap_or_else(|| Ty::Written(syn::parse_quote!(_))),
        Ty::Written(syn::parse_quote!(::core::time::Duration)),
    ];
    resolver.expr(span, ExprKind::Timed(value, body), Some(Ty::Tuple(pair.into())))
}

fn preempt(
    resolver: &mut Resolver<'_>,
    span: Span,
    preempt: tree::Preempt,
    want: &Want,
) -> Option<Expr> {
    let tree::Preempt { head: watched, within_instant, body, otherwise } = preempt;
    let (trigger, bound) = if within_instant {
        let plain =
            |condition| Trigger::Condition { condition, binds: false, slot: None, guard: None };
        (condition(resolver, &watched.trigger, "`until`").map(plain), None)
    } else {
        head(resolver, watched, &Want::default(), true)
    };
    // The guard reads its variables for as long as the body lasts.
    let scope = resolver.open_scope();
    let read = trigger.iter().filter_map(Trigger::guard).flat_map(|guard| &guard.code.uses);
    resolver.locals.pinned.extend(read.map(|&id| resolver.tables.uses[id].variable));
    let body = block(resolver, body, want);
    resolver.close_scope(scope);
    let scope = resolver.open_scope();
    let bound = bound.map(|bound| {
        let slot = trigger.as_ref().and_then(Trigger::slot);
        let value = slot.unwrap_or_else(|| resolver.value(span, None, false));
        bound.bind(resolver, value, trigger.as_ref().and_then(Trigger::erased_future))
    });
    let otherwise = match otherwise {
        Some(otherwise) => Some(block_after(resolver, Vec::from_iter(bound), otherwise, want)),
        None => bound.map(|bound| Block::of(span, vec![bound], None)),
    };
    resolver.close_scope(scope);
    let ty = type_of([&body].into_iter().chain(&otherwise));
    Some(resolver.expr(
        span,
        ExprKind::Preempt { trigger: trigger?, within_instant, body, otherwise },
        ty,
    ))
}
