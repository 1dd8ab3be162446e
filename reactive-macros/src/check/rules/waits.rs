//! Where a trail cannot wait, and how many trails there can be.

use proc_macro2::Span;

use crate::diagnostics::Diagnostics;
use crate::program::{Block, Expr, ExprKind, Piece, Program, Repetition, Statement};

/// The most trails that one machine may have.
const MAX_TRAILS: usize = 10_000;

const IN_EVERY: &str = "the body of `every` cannot wait, or it would miss what comes meanwhile; \
                        write `loop { await …; … }` if that is acceptable";
const IN_FINALIZER: &str =
    "a finalizer cannot wait, because an abort takes no time; wait before the end of the block";

pub fn refuse_misplaced(program: &Program, diagnostics: &mut Diagnostics) {
    Placement { program, diagnostics }.block(&program.body, None);
}

struct Placement<'p> {
    program: &'p Program,
    diagnostics: &'p mut Diagnostics,
}

/// `reason` says why the code cannot wait.
impl Placement<'_> {
    fn refuse(&mut self, span: Span, reason: Option<&str>) {
        reason.inspect(|reason| self.diagnostics.error(span, reason));
    }

    fn block(&mut self, block: &Block, reason: Option<&str>) {
        for statement in &block.statements {
            match statement {
                Statement::Expr { expr, .. } | Statement::Evaluate(_, expr) => {
                    self.expr(expr, reason)
                }
                Statement::LetElse { otherwise, .. } => self.block(otherwise, reason),
                Statement::Finalize { body, .. } => self.block(body, Some(IN_FINALIZER)),
                Statement::Pool { part, .. } => self.refuse(self.program.parts[*part].span, reason),
                _ => {}
            }
        }
        block.tail.iter().for_each(|tail| self.expr(tail, reason));
    }

    /// A construct that waits is refused once, for all that is inside it.
    fn expr(&mut self, expr: &Expr, mut reason: Option<&str>) {
        use ExprKind::{Block, Code, Emit, If, Loop, Match, Spawn, Unknown};
        match &expr.kind {
            Loop { body, repetition: Repetition::Every, .. } => {
                self.refuse(expr.span, reason);
                if let Some(Statement::Expr { expr: round, .. }) = body.statements.get(1) {
                    self.expr(round, Some(IN_EVERY));
                }
                return;
            }
            Block(..) | Code(_) | Emit(..) | If { .. } | Loop { .. } => {}
            Match { .. } | Spawn { .. } | Unknown => {}
            _ => self.refuse(expr.span, reason.take()),
        }
        expr.blocks().into_iter().for_each(|block| self.block(block, reason));
    }
}

pub fn count_trails(program: &Program, diagnostics: &mut Diagnostics) {
    let mut count = 1;
    program.body.sequence().walk(&mut |piece| {
        let (more, span) = match piece {
            Piece::Statement(Statement::Pool { part, .. }) => (1, program.parts[*part].span),
            Piece::Expr(Expr { kind: ExprKind::Preempt { .. }, span, .. }) => (1, *span),
            Piece::Expr(Expr { kind: ExprKind::Par(_, all), span, .. }) => (all.len() - 1, *span),
            _ => return,
        };
        if count <= MAX_TRAILS && count + more > MAX_TRAILS {
            let advice = "a machine can have at most 10,000 trails; \
                          move some into a machine of their own, and `run` it or use a `pool`";
            diagnostics.error(span, advice);
        }
        count += more;
    });
}
