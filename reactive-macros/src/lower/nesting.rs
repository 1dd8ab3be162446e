//! Lists of ops inside others, and the jumps out of them.

use super::draft::Draft;
use super::ops::{Destination, Label, Op, Rust};
use crate::program::{Code, TargetId};

/// The ops that `body` adds, and what it gives.
pub fn nested<T>(draft: &mut Draft<'_>, body: impl FnOnce(&mut Draft<'_>) -> T) -> (Vec<Op>, T) {
    let outer = draft.ops.open_list();
    let outcome = body(draft);
    (draft.ops.close_list(outer), outcome)
}

/// Ops that may or may not run, so that control goes on as it did before them.
pub fn optional(draft: &mut Draft<'_>, body: impl FnOnce(&mut Draft<'_>)) -> Vec<Op> {
    let reachable = draft.ops.is_reachable();
    let (ops, ()) = nested(draft, body);
    draft.ops.set_reachable(reachable);
    ops
}

/// A block whose end `body` can jump to.
pub fn labelled(
    draft: &mut Draft<'_>,
    name: &'static str,
    body: impl FnOnce(&mut Draft<'_>, Label),
) {
    let label = draft.ops.label(name);
    let (ops, ()) = nested(draft, |draft| body(draft, label));
    draft.ops.block(label, ops);
}

/// A block that the user's code can leave as `target`.
pub fn breakable(
    draft: &mut Draft<'_>,
    name: &'static str,
    target: TargetId,
    destination: Destination,
    body: impl FnOnce(&mut Draft<'_>),
) {
    labelled(draft, name, |draft, end| {
        draft.exits.add_break(target, end, destination, draft.scopes.depth());
        body(draft);
    });
}

/// Runs `body`, and `leave` on each way out. That is told where a jump's value is going.
pub fn region<T>(
    draft: &mut Draft<'_>,
    body: impl FnOnce(&mut Draft<'_>) -> T,
    mut leave: impl FnMut(&mut Draft<'_>, &T, Option<Destination>),
) -> T {
    draft.exits.open_region();
    let (inner, outcome) = nested(draft, body);
    let detours = draft.exits.close_region();
    let end = draft.ops.label("Left");
    let (mut ops, ()) = nested(draft, |draft| {
        draft.ops.push(Op::Scope(inner));
        if draft.ops.is_reachable() {
            leave(draft, &outcome, None);
        }
        if !detours.is_empty() {
            draft.ops.push(Op::Jump(end));
        }
    });
    for detour in detours {
        draft.ops.set_reachable(true);
        (ops, ()) = nested(draft, |draft| {
            draft.ops.push(Op::Block(detour.label, ops));
            leave(draft, &outcome, Some(detour.exit.destination));
            let next = draft.exits.route(detour.exit, &mut draft.ops);
            draft.ops.push(Op::Jump(next));
        });
    }
    draft.ops.block(end, ops);
    outcome
}

/// The user's code, with a route for each jump in it. Its temporaries come into scope.
pub fn routed(draft: &mut Draft<'_>, code: &Code) -> Rust {
    code.temporaries.iter().for_each(|&temporary| draft.declare(temporary));
    let mut exits = Vec::new();
    for &hole in &code.holes {
        let Some(jump) = draft.program.holes[hole].jump() else { continue };
        let exit = draft.exits.of(jump).expect("a jump is inside its target");
        let label = draft.exits.route(exit, &mut draft.ops);
        draft.ops.note_jump(label);
        exits.push((hole, label, exit.destination));
    }
    Rust { code: code.clone(), exits }
}
