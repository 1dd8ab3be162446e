//! `emit`. That of an event waits while its listeners react.

use proc_macro2::Span;

use crate::lower::draft::{AfterEmit, Draft, OpBuilder};
use crate::lower::nesting::routed;
use crate::lower::ops::{Action, Emitter, Op, PointKind};
use crate::lower::resuming::resume;
use crate::program::{ChannelId, Code, Kind};

pub fn emit(draft: &mut Draft<'_>, span: Span, channel: ChannelId, value: Option<&Code>) {
    let value = value.map(|value| routed(draft, value));
    match draft.program.channels[channel].kind {
        Kind::Signal => draft.ops.push(Op::Signal(channel, value)),
        Kind::Event => {
            nested_reaction(draft, span, |_, emitter| Op::Event { channel, value, emitter })
        }
    }
}

/// Has the trail wait, at the op that `op` makes, until others have reacted to it.
pub fn nested_reaction(
    draft: &mut Draft<'_>,
    span: Span,
    op: impl FnOnce(&mut OpBuilder, Emitter) -> Op,
) {
    let point = draft.points.add(PointKind::Passing, None);
    let flag = draft.finalizers.is_inside_one().then(|| draft.ops.flag());
    draft.variables.note_emit();
    let op = op(&mut draft.ops, Emitter { point, flag });
    draft.ops.push(op);
    resume(draft, point, "Emitted", span);
    if let Some((flag, label)) = flag.zip(draft.points[point].resume) {
        draft.finalizers.note_emit(AfterEmit { flag, label });
        draft.ops.act(Action::Unset(flag));
    }
}
