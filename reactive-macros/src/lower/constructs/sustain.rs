//! `sustain`, at which a trail emits a signal in every instant.

use crate::lower::cleanup::scope;
use crate::lower::draft::Draft;
use crate::lower::nesting::routed;
use crate::lower::ops::{Action, Destination, Op, PointKind, Shape, Value};
use crate::lower::resuming::visit;
use crate::program::{ChannelId, Code, Expr, VariableId};

pub fn sustain(
    draft: &mut Draft<'_>,
    expr: &Expr,
    signal: ChannelId,
    value: Option<&(VariableId, Code)>,
) {
    scope(draft, Destination::Discard, false, |draft| {
        if let Some((slot, code)) = value {
            draft.declare(*slot);
            let value = Value::Rust(routed(draft, code));
            draft.ops.push(Op::Store(Destination::Variable(*slot), value));
        }
        let value = value.map(|it| it.0);
        let point = draft.points.add(PointKind::Sustain { signal, value }, Some(expr.node));
        let text = format!("sustain {}", draft.program.channel_name(signal));
        draft.outline.open(Shape::Sustain, text, expr.span, Some(point));
        draft.ops.act(Action::Arm(point));
        visit(draft, point, "Sustain", expr.span);
        draft.ops.push(Op::Sustain { point, signal, value });
        draft.ops.push(Op::suspend(draft.points.next_place()));
    });
}
