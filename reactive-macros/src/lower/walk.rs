//! Goes through blocks, statements and expressions. All the recursion of lowering is here.
//!
//! `is_last` says that the innermost scope ends when the block, statement or expression does.

use proc_macro2::Span;

use super::cleanup::{bind, scope};
use super::constructs::control::{self, Case};
use super::constructs::{
    emit, finalize, par, parts, preempt, present, suspend, sustain, timed, wait, when,
};
use super::draft::Draft;
use super::localize::localize;
use super::nesting::{breakable, routed};
use super::ops::{Action, Branching, Definition, Destination, Op, Value};
use crate::program::{
    Binding, Block, Expr, ExprKind, Kind, Piece, Placement, Program, Sequence, Statement,
};

pub fn block(draft: &mut Draft<'_>, block: &Block, destination: Destination, is_last: bool) {
    scope(draft, destination, is_last, |draft| {
        let items = block
            .items
            .filter(|&it| draft.program.items[it].placed(Placement::Repeated).next().is_some());
        if let Some(items) = items {
            draft.scopes.define(Definition::Items(items));
            draft.ops.push(Op::Items(items));
        }
        let after_waits = after_last_wait(draft.program, block.sequence());
        sequence(draft, block.sequence(), after_waits, block.span, destination);
    });
}

fn sequence(
    draft: &mut Draft<'_>,
    whole: Sequence<'_>,
    after_waits: usize,
    span: Span,
    destination: Destination,
) {
    let from = |index| Sequence { statements: &whole.statements[index..], ..whole };
    for (index, current) in whole.statements.iter().enumerate() {
        if index == after_waits {
            localize(draft, from(index));
        }
        let rest = from(index + 1);
        if let Statement::Finalize { body, .. } = current
            && index >= after_waits
        {
            return finalize::after_rest(
                draft,
                destination,
                |draft| sequence(draft, rest, 0, span, destination),
                |draft| block(draft, body, Destination::Unit, false),
            );
        }
        statement(draft, current, rest.statements.is_empty() && rest.tail.is_none());
    }
    let Some(tail) = whole.tail else { return draft.ops.store_unit(destination, span) };
    if after_waits == whole.statements.len() {
        localize(draft, from(after_waits));
    }
    expr(draft, tail, destination, true);
}

fn statement(draft: &mut Draft<'_>, statement: &Statement, is_last: bool) {
    match statement {
        Statement::Code(code) => {
            if code.is_macro_definition() {
                draft.scopes.define(Definition::Macro(code.clone()));
            }
            let rust = routed(draft, code);
            draft.ops.push(Op::Rust(rust));
        }
        Statement::Let(Binding { code, variables }) => {
            let rust = routed(draft, code);
            draft.ops.push(Op::Let(rust, variables.clone()));
            bind(draft, variables);
        }
        Statement::Deferred(variables, code) => {
            let rust = routed(draft, code);
            draft.ops.push(Op::Deferred(rust, variables.clone()));
            bind(draft, variables);
        }
        Statement::LetElse { binding, otherwise } => {
            control::let_else(draft, binding, |draft| {
                block(draft, otherwise, Destination::Never, false);
            });
        }
        Statement::Expr { expr: inner, discards } => {
            let destination = if *discards { Destination::Discard } else { Destination::Unit };
            expr(draft, inner, destination, is_last);
        }
        Statement::Evaluate(value, inner) => {
            draft.declare(*value);
            expr(draft, inner, Destination::Variable(*value), false);
        }
        Statement::Declare(channel, _) if draft.program.channels[*channel].kind == Kind::Signal => {
            draft.ops.act(Action::Declare(*channel));
        }
        Statement::Declare(..) => {}
        Statement::Release(temporaries) => {
            temporaries.iter().rev().for_each(|&it| draft.ops.push(Op::Clear(it)))
        }
        Statement::Finalize { node, body } => {
            finalize::as_subroutine(draft, body.span, *node, |draft| {
                block(draft, body, Destination::Unit, false);
            });
        }
        Statement::Pool { node, part } => parts::pool(draft, *node, *part),
    }
}

fn expr(draft: &mut Draft<'_>, expr: &Expr, destination: Destination, is_last: bool) {
    let Expr { span, node, .. } = *expr;
    let block_or_unit = |draft: &mut Draft<'_>, body: Option<&Block>, is_last| match body {
        Some(body) => block(draft, body, destination, is_last),
        None => draft.ops.store_unit(destination, span),
    };
    // For a block that has a scope of the construct's own around it.
    let arm = |draft: &mut Draft<'_>, body: Option<&Block>| block_or_unit(draft, body, true);
    match &expr.kind {
        ExprKind::Code(code) => {
            let rust = routed(draft, code);
            draft.ops.push(Op::Store(destination, Value::Rust(rust)));
            if code.diverges {
                draft.ops.set_reachable(false);
            }
        }
        ExprKind::Block(None, body) => block(draft, body, destination, is_last),
        ExprKind::Block(Some(target), body) => {
            breakable(draft, "Block", *target, destination, |draft| {
                block(draft, body, destination, is_last);
            });
        }
        ExprKind::If { head, then, otherwise } => {
            let cases = Case::of_if(head, then, otherwise.as_ref());
            control::choice(draft, Branching::If, &head.code, cases, destination, is_last, arm);
        }
        ExprKind::Match { head, arms } => {
            let cases = Case::of_match(arms);
            control::choice(draft, Branching::Match, head, cases, destination, is_last, arm);
        }
        ExprKind::Loop { target, body, .. } => {
            control::looping(draft, *target, destination, |draft| {
                block(draft, body, Destination::Unit, false);
            });
        }
        ExprKind::Pause => {
            wait::pause(draft, span, node);
            draft.ops.store_unit(destination, span);
        }
        ExprKind::PauseIfEarly(late) => wait::pause_if_early(draft, span, node, *late),
        ExprKind::Halt | ExprKind::Unknown => wait::halt(draft, span, node),
        ExprKind::Emit(channel, value) => {
            emit::emit(draft, span, *channel, value.as_ref());
            draft.ops.store_unit(destination, span);
        }
        ExprKind::Sustain { signal, value } => {
            sustain::sustain(draft, expr, *signal, value.as_ref())
        }
        ExprKind::Await { trigger, late } => {
            wait::awaiting(draft, expr, trigger, *late, destination)
        }
        ExprKind::Par(join, branches) => {
            par::par(draft, expr, *join, branches, destination, |draft, branch, destination| {
                block(draft, branch, destination, false);
            });
        }
        ExprKind::Present { condition, then, otherwise } => present::present(
            draft,
            expr,
            condition,
            |draft| block(draft, then, destination, is_last),
            |draft| block_or_unit(draft, otherwise.as_ref(), is_last),
        ),
        ExprKind::When(gate, body) => {
            when::when(draft, expr, *gate, |draft| block(draft, body, destination, is_last));
        }
        ExprKind::Suspend(condition, body) => {
            suspend::suspend(draft, expr, condition, |draft| {
                block(draft, body, destination, false)
            });
        }
        ExprKind::Timed(value, body) => {
            timed::timed(draft, expr, *value, destination, |draft| {
                block(draft, body, Destination::Variable(*value), false);
            });
        }
        ExprKind::Preempt { trigger, within_instant, body, otherwise } => {
            scope(draft, destination, is_last, |draft| {
                let body = |draft: &mut Draft<'_>| arm(draft, Some(body));
                let otherwise = |draft: &mut Draft<'_>| arm(draft, otherwise.as_ref());
                preempt::preempt(draft, expr, trigger, *within_instant, body, otherwise);
            });
        }
        ExprKind::Run { part, machine, resumes, freeze } => {
            parts::run(draft, expr, *part, machine, *resumes, freeze.as_ref(), destination);
        }
        ExprKind::Spawn { part, machine } => parts::spawn(draft, span, *part, machine, destination),
    }
}

/// The index from which on nothing waits, counting the tail as a statement.
fn after_last_wait(program: &Program, whole: Sequence<'_>) -> usize {
    if waits(program, Sequence { statements: &[], ..whole }) {
        return whole.statements.len() + 1;
    }
    let waits = |statement| {
        waits(program, Sequence { statements: std::slice::from_ref(statement), tail: None })
    };
    whole.statements.iter().rposition(waits).map_or(0, |last| last + 1)
}

fn waits(program: &Program, sequence: Sequence<'_>) -> bool {
    let mut is_nested = false;
    // Copies of finalizers inside copies of finalizers would multiply.
    sequence.walk(&mut |piece| {
        if let Piece::Statement(Statement::Finalize { body, .. }) = piece {
            is_nested |= has_finalizer(body);
        }
    });
    is_nested || sequence.first_wait(program).is_some()
}

fn has_finalizer(block: &Block) -> bool {
    let mut found = false;
    block
        .sequence()
        .walk(&mut |piece| found |= matches!(piece, Piece::Statement(Statement::Finalize { .. })));
    found
}
