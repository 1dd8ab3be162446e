//! Stage 3: a checked program to points and jumps.
//!
//! What is left is still structured, so that Rust's own scopes hold wherever no wait is in the way.
//!
//! `walk` goes through the program and hands each construct to its file in `constructs`, with its
//! blocks as closures. Those add to a `Draft`, with the help of the other modules here.

mod cleanup;
mod constructs;
mod draft;
mod localize;
mod lowered;
mod nesting;
pub mod ops;
mod resuming;
mod triggers;
mod walk;

use self::cleanup::{scope, unwind};
use self::draft::Draft;
use self::nesting::breakable;
use self::ops::{Action, Destination, Label, Lowered, Op, PointKind, Shape};
use self::resuming::{entry, resume};
use crate::program::{BOOT, MACHINE, Program};

pub fn lower(program: &Program) -> Lowered {
    let mut draft = Draft::new(program);
    let abort = draft.ops.label("Abort");
    from_boot(&mut draft);
    from_abort(&mut draft, abort);
    let mut lowered = draft.finish(abort);
    // No unwinding ends a level, because the last instant still has to report it.
    for &(_, variable) in &program.levels {
        lowered.scopes.variables.push(variable);
        lowered.lives[variable].points = 1..lowered.order.len();
    }
    lowered
}

fn from_boot(draft: &mut Draft<'_>) {
    let (program, span) = (draft.program, draft.program.header.name.span());
    let result = program.result.map_or(Destination::Unit, Destination::Variable);
    let root = draft.outline.open(Shape::Sequence, String::new(), span, None);
    program.result.inspect(|&result| draft.declare(result));
    breakable(draft, "Finish", MACHINE, result, |draft| {
        scope(draft, result, true, |draft| {
            program.parameters.iter().for_each(|&parameter| draft.declare(parameter));
            let boot = draft.points.add(PointKind::Due, Some(BOOT));
            draft.outline.leaf("start", span, boot);
            resume(draft, boot, "Boot", span);
            walk::block(draft, &program.body, result, true);
        });
    });
    draft.ops.push_even_if_unreachable(Op::Finish);
    draft.outline.close(root);
}

fn from_abort(draft: &mut Draft<'_>, abort: Label) {
    entry(draft, abort, draft.program.header.name.span());
    draft.ops.act(Action::Silence(draft.points.since(0)));
    let cleanups = draft.scopes.cleanups_since(0).to_vec();
    unwind(draft, &cleanups, Destination::Discard);
    draft.ops.push(Op::Aborted);
}
