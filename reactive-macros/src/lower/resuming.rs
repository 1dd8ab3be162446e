//! How a trail stops at a point, and how it goes on from there.

use proc_macro2::Span;

use super::draft::{Draft, OpBuilder, Points};
use super::ops::{Action, Label, Op, Point, PointId, PointKind, Test};
use crate::program::Condition;

/// Starts code that is reached from outside, after the wait at `wait`.
pub fn entry(draft: &mut Draft<'_>, label: Label, wait: Span) {
    draft.variables.note_wait(wait);
    draft.ops.entry(label);
}

/// Starts the code that runs when the scheduler picks `point`.
pub fn visit(draft: &mut Draft<'_>, point: PointId, name: &'static str, span: Span) {
    let label = draft.ops.label(name);
    draft.points[point].resume = Some(label);
    entry(draft, label, span);
    let Point { kind, gates, .. } = &draft.points[point];
    // The others are only ever marked while their gates are present.
    if !gates.is_empty() && !matches!(kind, PointKind::Passing | PointKind::Sources(_)) {
        draft.ops.when(Test::Closed(point), |ops| ops.push(Op::suspend(draft.points.next_place())));
    }
}

/// Starts the code with which a trail leaves `point`.
pub fn resume(draft: &mut Draft<'_>, point: PointId, name: &'static str, span: Span) {
    visit(draft, point, name, span);
    draft.ops.act(Action::Disarm(point));
}

/// Notes that the trail at `point` is done with the instant.
pub fn stop(ops: &mut OpBuilder, points: &Points, point: PointId) {
    ops.act(Action::Stop(point));
    prompt(ops, points[point].until);
}

/// Has an `until`, if there is one, look at its body again.
pub fn prompt(ops: &mut OpBuilder, until: Option<PointId>) {
    until.into_iter().for_each(|until| ops.act(Action::Prompt(until)));
}

/// Suspends a trail whose condition does not hold yet, and notes if it no longer can.
pub fn suspend_unmet(ops: &mut OpBuilder, points: &Points, point: PointId, condition: &Condition) {
    if condition.can_be_early(false) {
        ops.when(Test::Decided(condition.clone(), false), |ops| stop(ops, points, point));
    }
    ops.push(Op::suspend(points.next_place()));
}
