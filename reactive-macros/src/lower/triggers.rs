//! Waiting for events, timers, futures and `final`, as both `await` and `watching` do.

use proc_macro2::Span;

use super::draft::Draft;
use super::nesting::{labelled, routed};
use super::ops::{Action, Destination, Op, PointId, PointKind, Sources, Timer, Value};
use super::resuming::resume;
use crate::program::{self, NodeId, Trigger};

/// Starts to wait for a trigger that is not a condition.
pub fn arm(draft: &mut Draft<'_>, node: NodeId, trigger: &Trigger) -> PointId {
    trigger.slot().inspect(|&slot| draft.declare(slot));
    let point = match *trigger {
        Trigger::Sources(ref sources) => start_sources(draft, node, sources),
        Trigger::Final { signal, slot } => {
            let late = draft.points.add_late(node);
            draft.points.add(PointKind::Final { signal, slot, late }, Some(node))
        }
        Trigger::Condition { .. } | Trigger::Empty(_) => {
            unreachable!("it is tested where it stands")
        }
    };
    draft.points[point].kind.late()[0].inspect(|&late| draft.points.place(late));
    draft.guard(point, trigger.guard());
    draft.ops.act(Action::Arm(point));
    point
}

fn start_sources(draft: &mut Draft<'_>, node: NodeId, sources: &program::Sources) -> PointId {
    let (mut literal, mut computed) = (None::<u64>, Vec::new());
    for timer in &sources.timers {
        match timer {
            program::Timer::Literal(nanos) => {
                literal = Some(literal.map_or(*nanos, |shortest| shortest.min(*nanos)));
            }
            program::Timer::Computed(code) => computed.push(routed(draft, code)),
        }
    }
    let timer = (!sources.timers.is_empty()).then(|| Timer {
        deadline: draft.points.claim_deadline(),
        can_be_zero: !computed.is_empty(),
    });
    let is_outside = timer.is_some() || !sources.futures.is_empty() && !sources.holds_instant;
    let late = (is_outside && draft.points.is_gated()).then(|| draft.points.add_late(node));
    let futures = sources.futures.iter().map(|future| future.slot).collect();
    let (events, holds_instant, slot) =
        (sources.events.clone(), sources.holds_instant, sources.slot);
    let kind = PointKind::Sources(Sources { events, timer, futures, holds_instant, slot, late });
    let point = draft.points.add(kind, Some(node));
    match literal {
        _ if !computed.is_empty() => draft.ops.push(Op::Timer { point, literal, computed }),
        Some(nanos) => draft.ops.act(Action::StartTimer(point, nanos)),
        None => {}
    }
    for future in &sources.futures {
        draft.declare(future.slot);
        let value = Value::Future(future.slot, future.storage, routed(draft, &future.code));
        draft.ops.push(Op::Store(Destination::Variable(future.slot), value));
    }
    point
}

/// Starts the code that runs when what `arm` waits for has come.
pub fn wake(draft: &mut Draft<'_>, point: PointId, span: Span) {
    let (is_direct, futures) = match &draft.points[point].kind {
        PointKind::Sources(it) => (it.late.is_none() || !it.events.is_empty(), it.futures.clone()),
        _ => (false, Vec::new()),
    };
    labelled(draft, "Woken", |draft, end| {
        if is_direct {
            resume(draft, point, "Await", span);
        }
        if let Some(late) = draft.points[point].kind.late()[0] {
            draft.ops.push(Op::Jump(end));
            resume(draft, late, "Due", span);
        }
    });
    futures.into_iter().rev().for_each(|future| draft.ops.push(Op::Clear(future)));
}
