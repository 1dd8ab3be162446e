//! `watching` and `until`, which run a trigger beside a body.

use proc_macro2::Span;

use crate::lower::cleanup::{Abortable, abortable, unwind};
use crate::lower::draft::Draft;
use crate::lower::nesting::{labelled, region};
use crate::lower::ops::{Action, Destination, Extent, Label, Op, PointId, PointKind, Shape, Test};
use crate::lower::resuming::{resume, suspend_unmet, visit};
use crate::lower::triggers::{arm, wake};
use crate::program::{Condition, Expr, Guard, Trigger, VariableId};

/// A `watching`, `until` or `freezable` whose trigger is a condition.
pub struct Watch<'w> {
    pub keyword: &'static str,
    pub condition: &'w Condition,
    pub within_instant: bool,
    pub slot: Option<VariableId>,
    pub guard: Option<&'w Guard>,
    /// What has to be done first if it strikes within the instant.
    pub early: Option<Op>,
}

/// The trigger's variables go in the innermost scope, which has to end with the construct.
pub fn preempt(
    draft: &mut Draft<'_>,
    expr: &Expr,
    trigger: &Trigger,
    within_instant: bool,
    body: impl FnOnce(&mut Draft<'_>),
    otherwise: impl FnOnce(&mut Draft<'_>),
) {
    labelled(draft, "Join", |draft, join| {
        let body = match *trigger {
            Trigger::Condition { ref condition, slot, .. } => {
                let keyword = if within_instant { "until" } else { "watching" };
                let guard = trigger.guard();
                let watch = Watch { keyword, condition, within_instant, slot, guard, early: None };
                by_condition(draft, expr, watch, join, body)
            }
            _ => by_source(draft, expr, trigger, join, body),
        };
        unwind(draft, &body.cleanups, Destination::Discard);
        otherwise(draft);
    });
}

/// Runs `body` beside one more trail, and goes to `join` if it ends. It also gives the extent of
/// that trail.
fn beside(
    draft: &mut Draft<'_>,
    join: Label,
    timers: usize,
    body: impl FnOnce(&mut Draft<'_>) -> (Abortable, Extent),
) -> Abortable {
    draft.points.hold_deadlines(timers);
    let (body, own) =
        region(draft, body, |draft, (_, own), _| draft.ops.act(Action::Silence(own.clone())));
    draft.points.release_deadlines(timers);
    let mut branches = vec![own, body.extent.clone()];
    branches.sort_by_key(|branch| (branch.start, branch.end));
    draft.points.add_parallel(branches);
    draft.ops.push(Op::Jump(join));
    body
}

/// A preemption by an event, a timer or a future. Control goes on where it strikes.
fn by_source(
    draft: &mut Draft<'_>,
    expr: &Expr,
    trigger: &Trigger,
    join: Label,
    body: impl FnOnce(&mut Draft<'_>),
) -> Abortable {
    let first = draft.points.next_place();
    let point = arm(draft, expr.node, trigger);
    let own = draft.points.since(first);
    let words = ("watching", trigger);
    let node = draft.outline.open_trigger(draft.program, Shape::Beside, words, expr.span, point);
    let timers = usize::from(matches!(trigger, Trigger::Sources(it) if !it.timers.is_empty()));
    let body = beside(draft, join, timers, |draft| (abortable(draft, body), own));
    draft.outline.close(node);
    wake(draft, point, expr.span);
    draft.ops.act(Action::Silence(body.extent.clone()));
    body
}

/// A preemption by a condition. Its point comes after the body, where an `until` decides. Control
/// goes on where it strikes.
pub fn by_condition(
    draft: &mut Draft<'_>,
    expr: &Expr,
    watch: Watch<'_>,
    join: Label,
    body: impl FnOnce(&mut Draft<'_>),
) -> Abortable {
    let Watch { keyword, condition, within_instant, slot, guard, .. } = watch;
    let point = draft.points.add_unplaced(PointKind::Unused, Some(expr.node));
    let late = draft.points.add_late(expr.node);
    let text = format!("{keyword} {}", draft.program.condition_text(condition));
    let node = draft.outline.open(Shape::Preemption, text, expr.span, Some(point));
    draft.outline.show_guard(node, guard);
    draft.guard(point, guard);
    slot.inspect(|&slot| draft.declare(slot));
    draft.ops.act(Action::Arm(point));
    let body = beside(draft, join, 0, |draft| {
        draft.points.enter_preemption(within_instant.then_some(point), late);
        let body = abortable(draft, body);
        draft.points.leave_preemption();
        draft.points.place(point);
        let own = draft.points.since(body.extent.end);
        (body, own)
    });
    draft.outline.close(node);
    draft.points.place(late);
    draft.points[point].kind = PointKind::Preempt {
        condition: condition.clone(),
        within_instant,
        slot,
        body: body.extent.clone(),
        late,
    };
    labelled(draft, "Preempted", |draft, struck| {
        if within_instant {
            decide_within_instant(draft, expr.span, point, watch, &body.extent, struck);
        }
        resume(draft, late, "Preempt", expr.span);
    });
    body
}

/// Goes to `struck` if the condition is known to hold once the body is done with the instant.
fn decide_within_instant(
    draft: &mut Draft<'_>,
    span: Span,
    point: PointId,
    Watch { condition, early, .. }: Watch<'_>,
    body: &Extent,
    struck: Label,
) {
    visit(draft, point, "Until", span);
    let suspend = Op::suspend(draft.points.next_place());
    draft.ops.when(Test::Not(Box::new(Test::Stopped(body.clone()))), |ops| ops.push(suspend));
    if condition.can_be_early(true) {
        draft.ops.when(Test::Decided(condition.clone(), true), |ops| {
            early.into_iter().for_each(|op| ops.push(op));
            ops.act(Action::Silence(body.start..body.end + 1));
            ops.push(Op::Jump(struck));
        });
    }
    suspend_unmet(&mut draft.ops, &draft.points, point, condition);
}
