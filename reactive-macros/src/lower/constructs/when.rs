//! `when`, whose body runs only in instants in which a signal is present.

use crate::lower::draft::Draft;
use crate::lower::ops::{Action, PointKind, Shape};
use crate::lower::resuming::resume;
use crate::program::{ChannelId, Expr};

pub fn when(
    draft: &mut Draft<'_>,
    expr: &Expr,
    gate: ChannelId,
    body: impl FnOnce(&mut Draft<'_>),
) {
    draft.points.enter_gate(gate);
    let start = draft.points.add(PointKind::Due, Some(expr.node));
    let text = format!("when {}", draft.program.channel_name(gate));
    let node = draft.outline.open(Shape::Gate, text, expr.span, Some(start));
    draft.ops.act(Action::Arm(start));
    resume(draft, start, "When", expr.span);
    body(draft);
    draft.outline.close(node);
    draft.points.leave_gate();
}
