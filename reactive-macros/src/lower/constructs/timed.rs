//! `timed`. Its start is stored as a deadline, and so stands still whenever timers do.

use crate::lower::cleanup::scope;
use crate::lower::draft::Draft;
use crate::lower::nesting::region;
use crate::lower::ops::{Action, Destination, Op, PointKind, Shape, Value};
use crate::program::{Expr, VariableId};

/// `body` leaves its value in `value`.
pub fn timed(
    draft: &mut Draft<'_>,
    expr: &Expr,
    value: VariableId,
    destination: Destination,
    body: impl FnOnce(&mut Draft<'_>),
) {
    scope(draft, destination, false, |draft| {
        draft.declare(value);
        let deadline = draft.points.claim_deadline();
        let point = draft.points.add(PointKind::Stopwatch { deadline }, Some(expr.node));
        let node = draft.outline.open(Shape::Stopwatch, "timed".to_owned(), expr.span, Some(point));
        draft.ops.act(Action::StartTimer(point, 0));
        draft.ops.act(Action::Arm(point));
        draft.points.hold_deadlines(1);
        region(draft, body, |draft, (), _| draft.ops.act(Action::Disarm(point)));
        draft.points.release_deadlines(1);
        draft.outline.close(node);
        // Only this tells rustc the type of the pair.
        draft.ops.push_even_if_unreachable(Op::Store(
            destination,
            Value::Timed { value, deadline, span: expr.span },
        ));
    });
}
