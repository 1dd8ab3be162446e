//! Programs that are legal but seldom meant.

use proc_macro2::Span;

use super::Checker;
use crate::diagnostics::Lint;
use crate::program::{Block, ChannelId, Condition, Expr, ExprKind, Statement, Trigger};

impl Checker<'_> {
    /// Warns of the locals of a finished block that are never emitted or never awaited.
    pub(super) fn warn_of_idle_channels(&mut self, statements: &[Statement]) {
        for statement in statements {
            let Statement::Declare(id) = *statement else { continue };
            let (channel, traffic) = (&self.channels[id], &self.traffic[id]);
            let (lint, verb) = match (traffic.emitters.is_empty(), traffic.is_awaited) {
                _ if traffic.is_wired || channel.name.to_string().starts_with('_') => continue,
                (true, _) => (Lint::NeverEmitted, "emitted"),
                (_, false) => (Lint::NeverAwaited, "awaited"),
                _ => continue,
            };
            if !traffic.allowed.contains(&lint) {
                let message = format!("{} `{}` is never {verb}", channel.kind.noun(), channel.name);
                self.warn(lint, channel.name.span(), message);
            }
        }
    }

    /// Warns of an `await s` that has nothing left to wait for. `awaited` is what is present.
    pub(super) fn note_awaited(&mut self, expr: &Expr, awaited: &mut Vec<ChannelId>) {
        match (&expr.kind, awaited_signal(expr)) {
            (_, Some(signal)) if awaited.contains(&signal) => self.warn_twice(expr.span, signal),
            (_, Some(signal)) => *awaited = vec![signal],
            (ExprKind::Code(_) | ExprKind::Emit(..), _) => {}
            _ => awaited.clear(),
        }
    }

    /// Warns of a finite loop whose only wait is an `await s`.
    pub(super) fn warn_of_idle_rounds(&mut self, body: &Block) {
        let mut exprs = Vec::new();
        flatten(body, &mut exprs);
        exprs.retain(|expr| !matches!(expr.kind, ExprKind::Code(_) | ExprKind::Emit(..)));
        let is_fresh = |block: &Block, signal| {
            let inner = block.tail.iter().filter_map(|tail| match &tail.kind {
                ExprKind::Block(_, inner) => Some(inner),
                _ => None,
            });
            let mut statements = inner.flat_map(|inner| &inner.statements);
            statements.any(|it| matches!(it, Statement::Declare(declared) if *declared == signal))
        };
        if let [only] = exprs[..]
            && let Some(signal) = awaited_signal(only).filter(|&signal| !is_fresh(body, signal))
        {
            self.warn_twice(only.span, signal);
        }
    }

    fn warn_twice(&mut self, span: Span, signal: ChannelId) {
        let name = &self.channels[signal].name;
        let message = format!(
            "signal `{name}` stays present until the instant ends, so this does not wait again; \
             make `{name}` an event, or add a `pause;`"
        );
        self.warn(Lint::AwaitedTwice, span, message);
    }
}

pub fn expr_of(statement: &Statement) -> Option<&Expr> {
    match statement {
        Statement::Expr { expr, .. } | Statement::Evaluate(_, expr) => Some(expr),
        _ => None,
    }
}

fn flatten<'b>(block: &'b Block, exprs: &mut Vec<&'b Expr>) {
    for expr in block.statements.iter().filter_map(expr_of).chain(block.tail.as_deref()) {
        match &expr.kind {
            ExprKind::Block(_, inner) => flatten(inner, exprs),
            _ => exprs.push(expr),
        }
    }
}

fn awaited_signal(expr: &Expr) -> Option<ChannelId> {
    match expr.kind {
        ExprKind::Await {
            trigger: Trigger::Condition { condition: Condition::Signal(signal), .. },
            ..
        } => Some(signal),
        _ => None,
    }
}
