//! Programs that are legal but seldom meant.

use std::collections::HashSet;

use crate::diagnostics::{Diagnostics, Lint};
use crate::program::{
    Block, ChannelId, Condition, Declaring, Expr, ExprKind, Piece, Program, Repetition, Sequence,
    Statement, Trigger,
};
use crate::syntax::tokens::line;

pub fn warn(program: &Program, diagnostics: &mut Diagnostics) {
    let mut blocks = vec![&program.body];
    program.body.sequence().walk(&mut |piece| match piece {
        Piece::Expr(expr) => {
            blocks.extend(expr.blocks());
            if let ExprKind::Loop { body, repetition: Repetition::Finite { .. }, .. } = &expr.kind {
                idle_rounds(program, body, diagnostics);
            }
        }
        Piece::Statement(
            Statement::LetElse { otherwise: body, .. } | Statement::Finalize { body, .. },
        ) => blocks.push(body),
        _ => {}
    });
    for block in blocks {
        unreachable_code(block, diagnostics);
        awaited_twice(program, block, diagnostics);
        declaring_macros(program, block, diagnostics);
    }
    idle_channels(program, diagnostics);
    waits_in_when(program.body.sequence(), diagnostics);
}

fn expr_of(statement: &Statement) -> Option<&Expr> {
    match statement {
        Statement::Expr { expr, .. } | Statement::Evaluate(_, expr) => Some(expr),
        _ => None,
    }
}

fn exprs_of(block: &Block) -> impl Iterator<Item = &Expr> {
    block.statements.iter().filter_map(expr_of).chain(block.tail.as_deref())
}

fn unreachable_code(block: &Block, diagnostics: &mut Diagnostics) {
    let follows_end = |index: usize| {
        let before =
            block.statements[..index].iter().rfind(|it| !matches!(it, Statement::Release(_)));
        before.and_then(expr_of).is_some_and(|expr| !expr.can_end())
    };
    if let Some(start) = block.starts.iter().find(|start| follows_end(start.index)) {
        let message = "this is never reached, because the statement before it never ends";
        diagnostics.warn(Lint::UnreachableCode, start.allowed, start.span, message);
    }
}

/// A macro cannot be expanded from here, so what it declares cannot be kept.
fn declaring_macros(program: &Program, block: &Block, diagnostics: &mut Diagnostics) {
    for (index, statement) in block.statements.iter().enumerate() {
        let Statement::Code(code) = statement else { continue };
        let Some(Declaring { name, allowed, shadowed }) = &code.declaring_macro else { continue };
        let rest = Sequence { statements: &block.statements[index..], ..block.sequence() };
        let message = match (shadowed, rest.split().find_map(|it| it.first_wait(program))) {
            (Some(shadowed), _) => format!(
                "if `{name}!` declares a new `{shadowed}`, the machine takes it for the old one; \
                 write the `let` here"
            ),
            (None, Some(wait)) => format!(
                "any variable that `{name}!` declares is dropped at the wait on line {}, and not \
                 at the end of the block; write the `let` here, or put the call in braces if \
                 nothing has to last",
                line(wait)
            ),
            (None, None) => continue,
        };
        diagnostics.warn(Lint::DroppedAtWait, *allowed, name.span(), message);
    }
}

/// Warns of the locals that are never emitted or never awaited.
fn idle_channels(program: &Program, diagnostics: &mut Diagnostics) {
    let wired: HashSet<ChannelId> =
        program.parts.values().flat_map(|it| &it.wires).map(|it| it.1).collect();
    let (mut emitted, mut awaited, mut declared) = (HashSet::new(), HashSet::new(), Vec::new());
    program.body.sequence().walk(&mut |piece| match piece {
        Piece::Statement(&Statement::Declare(channel, allowed)) => {
            declared.push((channel, allowed))
        }
        Piece::Expr(Expr {
            kind: ExprKind::Emit(channel, _) | ExprKind::Sustain { signal: channel, .. },
            ..
        }) => {
            emitted.insert(*channel);
        }
        Piece::Expr(expr) => awaited.extend(expr.heard()),
        _ => {}
    });
    for (id, allowed) in declared {
        let channel = &program.channels[id];
        let (lint, verb) = match (emitted.contains(&id), awaited.contains(&id)) {
            _ if wired.contains(&id) || channel.name.to_string().starts_with('_') => continue,
            (false, _) => (Lint::NeverEmitted, "emitted"),
            (_, false) => (Lint::NeverAwaited, "awaited"),
            _ => continue,
        };
        let message = format!("{} `{}` is never {verb}", channel.noun(), channel.name);
        diagnostics.warn(lint, allowed, channel.name.span(), message);
    }
}

fn waits_in_when(body: Sequence<'_>, diagnostics: &mut Diagnostics) {
    // The nodes inside a construct are numbered before its own, and after those of all before it.
    let mut guarded_until = None;
    body.walk(&mut |piece| match piece {
        Piece::Expr(Expr { kind: ExprKind::When(..), node, .. }) => {
            guarded_until = guarded_until.max(Some(*node))
        }
        Piece::Expr(Expr {
            kind:
                ExprKind::Await { trigger: Trigger::Sources(sources), .. }
                | ExprKind::Preempt { trigger: Trigger::Sources(sources), .. },
            node,
            span,
            allowed,
            ..
        }) if Some(*node) < guarded_until => {
            let message = "the clock does not stop inside a `when`: if this timer expires while \
                           the signal is absent, its trail goes on when it is next present";
            for &span in &sources.timer_spans {
                diagnostics.warn(Lint::TimerInWhen, *allowed, span, message);
            }
            if !sources.futures.is_empty() && !sources.holds_instant {
                let message = "a `when` does not stop this future: it can take a message while the \
                               signal is absent, which an abort would then drop; `suspend` stops it";
                diagnostics.warn(Lint::FutureInWhen, *allowed, *span, message);
            }
        }
        _ => {}
    });
}

/// Warns of an `await s` that has nothing left to wait for.
fn awaited_twice(program: &Program, block: &Block, diagnostics: &mut Diagnostics) {
    let mut present = None;
    for expr in exprs_of(block) {
        match (&expr.kind, awaited_signal(expr)) {
            (_, Some(signal)) if present == Some(signal) => {
                warn_twice(program, expr, signal, diagnostics)
            }
            (ExprKind::Code(_) | ExprKind::Emit(..), _) => {}
            (_, signal) => present = signal,
        }
    }
}

/// Warns of a finite loop whose only wait is an `await s`.
fn idle_rounds(program: &Program, body: &Block, diagnostics: &mut Diagnostics) {
    let mut exprs = Vec::new();
    flatten(body, &mut exprs);
    exprs.retain(|expr| !matches!(expr.kind, ExprKind::Code(_) | ExprKind::Emit(..)));
    let is_fresh = |signal| {
        let mut statements =
            body.tail.iter().flat_map(|tail| tail.blocks()).flat_map(|it| &it.statements);
        statements.any(|it| matches!(it, Statement::Declare(declared, _) if *declared == signal))
    };
    if let [only] = exprs[..]
        && let Some(signal) = awaited_signal(only).filter(|&signal| !is_fresh(signal))
    {
        warn_twice(program, only, signal, diagnostics);
    }
}

fn warn_twice(program: &Program, expr: &Expr, signal: ChannelId, diagnostics: &mut Diagnostics) {
    let name = &program.channels[signal].name;
    let message = format!(
        "signal `{name}` stays present until the instant ends, so this does not wait again; \
         make `{name}` an event, or add a `pause;`"
    );
    diagnostics.warn(Lint::AwaitedTwice, expr.allowed, expr.span, message);
}

fn flatten<'b>(block: &'b Block, exprs: &mut Vec<&'b Expr>) {
    for expr in exprs_of(block) {
        match &expr.kind {
            ExprKind::Block(_, inner) => flatten(inner, exprs),
            _ => exprs.push(expr),
        }
    }
}

fn awaited_signal(expr: &Expr) -> Option<ChannelId> {
    match expr.kind {
        ExprKind::Await {
            trigger: Trigger::Condition { condition: Condition::Signal(signal), guard: None, .. },
            ..
        } => Some(signal),
        _ => None,
    }
}
