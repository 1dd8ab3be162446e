//! `pause`, `halt` and `await`, at which a single trail waits.

use proc_macro2::Span;

use crate::lower::cleanup::scope;
use crate::lower::draft::{Draft, OpBuilder};
use crate::lower::nesting::labelled;
use crate::lower::ops::{Action, Destination, Op, PointKind, Shape, Test, Value};
use crate::lower::resuming::{resume, stop, suspend_unmet, visit};
use crate::lower::triggers::{arm, wake};
use crate::program::{Condition, Expr, NodeId, PartId, Trigger, VariableId};

pub fn pause(draft: &mut Draft<'_>, span: Span, node: NodeId) {
    let point = draft.points.add(PointKind::Pause, Some(node));
    draft.outline.leaf("pause", span, point);
    draft.ops.act(Action::Arm(point));
    stop(&mut draft.ops, &draft.points, point);
    draft.ops.push(Op::suspend(draft.points.next_place()));
    resume(draft, point, "Pause", span);
}

pub fn pause_if_early(draft: &mut Draft<'_>, span: Span, node: NodeId, was_late: VariableId) {
    draft.variables.note_flag_read(was_late);
    labelled(draft, "Paused", |draft, end| {
        draft.ops.when(Test::Take(was_late), |ops| ops.push(Op::Jump(end)));
        pause(draft, span, node);
    });
}

pub fn halt(draft: &mut Draft<'_>, span: Span, node: NodeId) {
    let point = draft.points.add(PointKind::Halt, Some(node));
    draft.outline.leaf("halt", span, point);
    draft.variables.note_wait(span);
    draft.ops.act(Action::Arm(point));
    draft.ops.push(Op::suspend(draft.points.next_place()));
}

/// If there is a `was_late`, it is set to whether absence ended the wait.
pub fn awaiting(
    draft: &mut Draft<'_>,
    expr: &Expr,
    trigger: &Trigger,
    was_late: Option<VariableId>,
    destination: Destination,
) {
    let deliver = |ops: &mut OpBuilder| match value_of(trigger) {
        Some(value) => ops.push(Op::Store(destination, value)),
        None => ops.store_unit(destination, expr.span),
    };
    if let Trigger::Condition { condition, .. } = trigger {
        await_condition(draft, expr, trigger, condition, was_late);
        return deliver(&mut draft.ops);
    }
    if let &Trigger::Empty(pool) = trigger {
        await_empty(draft, expr, trigger, pool);
        return deliver(&mut draft.ops);
    }
    scope(draft, destination, false, |draft| {
        let point = arm(draft, expr.node, trigger);
        let is_extern = matches!(trigger, Trigger::Sources(sources) if sources.holds_instant);
        let keyword = if is_extern { "extern" } else { "await" };
        draft.outline.open_trigger(
            draft.program,
            Shape::Wait,
            (keyword, trigger),
            expr.span,
            point,
        );
        draft.ops.push(Op::suspend(draft.points.next_place()));
        wake(draft, point, expr.span);
        deliver(&mut draft.ops);
    });
}

fn value_of(trigger: &Trigger) -> Option<Value> {
    match *trigger {
        Trigger::Condition { condition: Condition::Signal(signal), binds: true, .. } => {
            Some(Value::Signal(signal))
        }
        Trigger::Condition { .. } => None,
        _ => {
            let slot = trigger.slot()?;
            Some(trigger.erased_future().map_or(Value::Take(slot), |it| Value::Unerase(slot, it)))
        }
    }
}

fn await_empty(draft: &mut Draft<'_>, expr: &Expr, trigger: &Trigger, pool: PartId) {
    let late = draft.points.can_be_suspended().then(|| draft.points.add_late(expr.node));
    let point = draft.points.add(PointKind::Empty { pool, late }, Some(expr.node));
    draft.outline.open_trigger(draft.program, Shape::Wait, ("await", trigger), expr.span, point);
    if let Some(late) = late {
        labelled(draft, "Looking", |draft, look| {
            draft.ops.push(Op::Jump(look));
            draft.points.place(late);
            resume(draft, late, "Released", expr.span);
        });
    }
    draft.ops.act(Action::Arm(point));
    visit(draft, point, "Await", expr.span);
    draft.ops.when(Test::Occupied(pool), |ops| ops.push(Op::suspend(draft.points.next_place())));
    draft.ops.act(Action::Disarm(point));
}

fn await_condition(
    draft: &mut Draft<'_>,
    expr: &Expr,
    trigger: &Trigger,
    condition: &Condition,
    was_late: Option<VariableId>,
) {
    let Expr { span, node, .. } = *expr;
    if let Some(flag) = was_late {
        draft.declare(flag);
        draft.variables.note_flag_set(flag);
    }
    let set_was_late = |ops: &mut OpBuilder, value| {
        if let Some(flag) = was_late {
            ops.push(Op::Store(Destination::Variable(flag), Value::Bool(value)));
        }
    };
    let late = condition.can_be_late(true).then(|| draft.points.add_late(node));
    let point =
        draft.points.add(PointKind::Await { condition: condition.clone(), late }, Some(node));
    draft.outline.open_trigger(draft.program, Shape::Wait, ("await", trigger), span, point);
    draft.guard(point, trigger.guard());
    labelled(draft, "Awaited", |draft, end| {
        draft.ops.act(Action::Arm(point));
        visit(draft, point, "Await", span);
        if condition.can_be_early(true) {
            let is_unmet = Test::Not(Box::new(Test::Decided(condition.clone(), true)));
            draft.ops.when(is_unmet, |ops| suspend_unmet(ops, &draft.points, point, condition));
            if let (Some(_), &Condition::Signal(signal)) = (trigger.guard(), condition) {
                draft.ops.when(Test::Refuses(point, signal), |ops| {
                    stop(ops, &draft.points, point);
                    ops.push(Op::suspend(draft.points.next_place()));
                });
            }
            draft.ops.act(Action::Disarm(point));
            set_was_late(&mut draft.ops, false);
        } else {
            suspend_unmet(&mut draft.ops, &draft.points, point, condition);
        }
        if let Some(late) = late {
            draft.ops.push(Op::Jump(end));
            draft.points.place(late);
            resume(draft, late, "Absent", span);
            set_was_late(&mut draft.ops, true);
        }
    });
}
