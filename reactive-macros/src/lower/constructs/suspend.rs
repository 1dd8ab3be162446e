//! `suspend`. Its point comes after the body, whose trails the end of an instant may park.

use crate::lower::draft::Draft;
use crate::lower::nesting::region;
use crate::lower::ops::{Action, PointKind, Shape};
use crate::program::{Condition, Expr};

pub fn suspend(
    draft: &mut Draft<'_>,
    expr: &Expr,
    condition: &Condition,
    body: impl FnOnce(&mut Draft<'_>),
) {
    let (first, point) =
        (draft.points.next_place(), draft.points.add_unplaced(PointKind::Unused, Some(expr.node)));
    let text = format!("suspend {}", draft.program.condition_text(condition));
    let node = draft.outline.open(Shape::Suspension, text, expr.span, Some(point));
    draft.ops.act(Action::Arm(point));
    draft.points.enter_suspension();
    region(draft, body, |draft, (), _| draft.ops.act(Action::Disarm(point)));
    draft.points.leave_suspension();
    let body = draft.points.since(first);
    draft.points[point].kind = PointKind::Suspend { condition: condition.clone(), body };
    draft.points.place(point);
    draft.outline.close(node);
}
