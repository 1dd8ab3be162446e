//! `present`, which waits until a condition is decided and then takes one of two ways.

use proc_macro2::Span;

use crate::lower::draft::Draft;
use crate::lower::nesting::labelled;
use crate::lower::ops::{Action, Label, Op, PointId, PointKind, Test};
use crate::lower::resuming::{resume, visit};
use crate::program::{Condition, Expr};

const OUTCOMES: [bool; 2] = [true, false];

pub fn present(
    draft: &mut Draft<'_>,
    expr: &Expr,
    condition: &Condition,
    then: impl FnOnce(&mut Draft<'_>),
    otherwise: impl FnOnce(&mut Draft<'_>),
) {
    let late =
        OUTCOMES.map(|it| condition.can_be_late(it).then(|| draft.points.add_late(expr.node)));
    let kind = PointKind::Present { condition: condition.clone(), late };
    let point = draft.points.add(kind, Some(expr.node));
    let text = format!("present {}", draft.program.condition_text(condition));
    draft.outline.leaf(text, expr.span, point);
    labelled(draft, "Join", |draft, join| {
        labelled(draft, "Else", |draft, if_false| {
            labelled(draft, "Then", |draft, if_true| {
                decide(draft, expr.span, point, condition, [if_true, if_false]);
            });
            then(draft);
            draft.ops.push(Op::Jump(join));
        });
        otherwise(draft);
    });
}

/// Waits at `point`, and jumps to the label of the outcome.
fn decide(
    draft: &mut Draft<'_>,
    span: Span,
    point: PointId,
    condition: &Condition,
    labels: [Label; 2],
) {
    draft.ops.act(Action::Arm(point));
    visit(draft, point, "Present", span);
    for (outcome, label) in OUTCOMES.into_iter().zip(labels) {
        if condition.can_be_early(outcome) {
            draft.ops.when(Test::Decided(condition.clone(), outcome), |ops| {
                ops.act(Action::Disarm(point));
                ops.push(Op::Jump(label));
            });
        }
    }
    draft.ops.push(Op::suspend(draft.points.next_place()));
    for (late, label) in draft.points[point].kind.late().into_iter().zip(labels) {
        let Some(late) = late else { continue };
        draft.points.place(late);
        resume(draft, late, "Decided", span);
        draft.ops.push(Op::Jump(label));
    }
}
