//! `par`: how its branches start, and how they join.

use proc_macro2::Span;

use crate::lower::cleanup::{abortable, close_scope, unwind};
use crate::lower::draft::{Draft, OpBuilder, Points};
use crate::lower::nesting::{labelled, nested, region};
use crate::lower::ops::{Action, Destination, Extent, Label, Op, PointId, PointKind, Shape, Test};
use crate::lower::resuming::{entry, prompt};
use crate::program::{Block, Expr, Join};

struct Branch {
    start: PointId,
    entry: Label,
    extent: Extent,
    ops: Vec<Op>,
    can_end: bool,
}

/// How a branch begins.
enum Opening {
    /// It waits at once, after these actions.
    Waits(Vec<Action>),
    /// With an `await` of a condition, whose point can stand for the start.
    Tests(PointId),
    Runs,
}

pub fn par(
    draft: &mut Draft<'_>,
    expr: &Expr,
    join: Join,
    blocks: &[Block],
    destination: Destination,
    lower_block: impl Fn(&mut Draft<'_>, &Block, Destination),
) {
    let (shape, text, of_branch) = match join {
        Join::And => (Shape::And, "par … and", Destination::Unit),
        Join::Or => (Shape::Or, "par … or", destination),
    };
    let (node, span) = (draft.outline.open_par(shape, text, expr), expr.span);
    let fork_and_join = |draft: &mut Draft<'_>| {
        let first = draft.points.next_place();
        labelled(draft, "Join", |draft, end| {
            draft.variables.note_wait(span);
            let branches = branches(draft, blocks, |draft, it| lower_block(draft, it, of_branch));
            fork(draft, span, join, branches, draft.points.since(first), end);
        });
    };
    let scoped = |draft: &mut Draft<'_>| {
        draft.scopes.open_parallel();
        let branches = abortable(draft, fork_and_join);
        close_scope(draft);
        branches
    };
    region(draft, scoped, |draft, branches, jump| {
        if join == Join::Or || jump.is_some() {
            draft.ops.act(Action::Silence(branches.extent.clone()));
            unwind(draft, &branches.cleanups, jump.unwrap_or(destination));
        }
    });
    draft.outline.close(node);
    if join == Join::And {
        draft.ops.store_unit(destination, span);
    }
}

/// Suspends the last trail of `branch`, unless it is the last of the `whole` construct too.
fn wait_for_others(ops: &mut OpBuilder, points: &Points, branch: &Extent, whole: &Extent) {
    ops.when(Test::Live(whole.clone(), branch.end - 1), |ops| {
        prompt(ops, points.until());
        ops.push(Op::suspend(branch.end));
    });
}

/// Lowers the branches to the side, since how they start depends on their ops.
fn branches(
    draft: &mut Draft<'_>,
    blocks: &[Block],
    lower_block: impl Fn(&mut Draft<'_>, &Block),
) -> Vec<Branch> {
    let (reachable, before) = (draft.ops.is_reachable(), draft.points.begin_branches());
    let branch = |block: &Block| {
        let (first, start) = (draft.points.next_place(), draft.points.add(PointKind::Unused, None));
        let node = draft.outline.open(Shape::Sequence, String::new(), block.span, None);
        draft.ops.set_reachable(true);
        let (ops, ()) = nested(draft, |draft| lower_block(draft, block));
        draft.outline.close(node);
        draft.points.end_branch();
        let (entry, extent) = (draft.ops.label("Branch"), draft.points.since(first));
        Branch { start, entry, extent, ops, can_end: draft.ops.is_reachable() }
    };
    let branches: Vec<Branch> = blocks.iter().map(branch).collect();
    draft.points.add_parallel(branches.iter().map(|branch| branch.extent.clone()).collect());
    draft.points.end_branches(before);
    draft.ops.set_reachable(reachable);
    branches
}

/// Starts the branches and adds their ops. Each goes to `end` when it has ended.
fn fork(
    draft: &mut Draft<'_>,
    span: Span,
    join: Join,
    branches: Vec<Branch>,
    whole: Extent,
    end: Label,
) {
    let falls_in = start(&mut draft.ops, &mut draft.points, &branches);
    for (index, branch) in branches.into_iter().enumerate() {
        if index > 0 || !falls_in {
            entry(draft, branch.entry, span);
            if draft.points[branch.start].resume.is_some() {
                draft.ops.act(Action::Disarm(branch.start));
            }
        }
        draft.ops.push(Op::Scope(branch.ops));
        draft.ops.set_reachable(branch.can_end);
        if join == Join::And {
            wait_for_others(&mut draft.ops, &draft.points, &branch.extent, &whole);
        }
        draft.ops.push(Op::Jump(end));
    }
}

/// Starts the branches, and says whether control goes on into the first.
///
/// Leading branches that only wait are armed on the spot. The first that runs code does so
/// next in any case, so only those after it have to be listed.
fn start(ops: &mut OpBuilder, points: &mut Points, branches: &[Branch]) -> bool {
    let (mut listed, mut next) = (Vec::new(), None);
    for (index, branch) in branches.iter().enumerate() {
        let is_leading = listed.is_empty() && next.is_none();
        match opening(points, &branch.ops) {
            Opening::Waits(actions) if is_leading => actions.into_iter().for_each(|it| ops.act(it)),
            Opening::Tests(point) => listed.push(point),
            _ if is_leading => next = Some(index),
            _ => {
                let start = &mut points[branch.start];
                (start.kind, start.resume) = (PointKind::Passing, Some(branch.entry));
                listed.push(branch.start);
            }
        }
    }
    if !listed.is_empty() {
        ops.act(Action::Fork(listed));
    }
    match next {
        Some(0) => return true,
        Some(index) => ops.push(Op::Jump(branches[index].entry)),
        None => ops.push(Op::suspend(branches[0].extent.start)),
    }
    false
}

fn opening(points: &Points, ops: &[Op]) -> Opening {
    let (mut actions, mut pending) = (Vec::new(), vec![ops.iter()]);
    // The end of a list is never reached in an opening, because something waits before it.
    while let Some(op) = pending.last_mut().and_then(Iterator::next) {
        match (op, &actions[..]) {
            (Op::Scope(inner) | Op::Block(_, inner) | Op::Loop(_, inner), _) => {
                pending.push(inner.iter());
            }
            (Op::Items(_), _) => {}
            // Either lets another trail run before the next branch.
            (Op::Act(Action::Fork(_) | Action::Prompt(_)), _) => break,
            (Op::Act(action), _) => actions.push(action.clone()),
            (Op::Suspend(_), _) => return Opening::Waits(actions),
            (Op::Entry(_), &[Action::Arm(point)])
                if matches!(
                    points[point].kind,
                    PointKind::Await { .. } | PointKind::Present { .. }
                ) =>
            {
                return Opening::Tests(point);
            }
            _ => break,
        }
    }
    Opening::Runs
}
