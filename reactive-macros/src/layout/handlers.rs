//! Listeners that can be called like functions.
//!
//! A *handler* is a trail that answers an event or a timer with ordinary Rust alone, and then waits
//! at the same point again. It leaves the control state as it was, so it needs no turn from the
//! scheduler.

use std::collections::HashSet;

use super::{Points, Segment, Storage};
use crate::lower::ops::{Action, Label, Lowered, Op, PointId, PointKind, Value};
use crate::program::{ChannelId, Kind, Program, VariableId};
use crate::table::Table;

pub struct Handlers {
    /// The segments that are handlers.
    pub segments: HashSet<Label>,
    /// Whether all of an event's own listeners are handlers. Its parts have their own say.
    pub serve: Table<ChannelId, bool>,
}

pub fn find(
    program: &Program,
    lowered: &Lowered,
    points: &Points,
    segments: &[Segment],
    storage: &Table<VariableId, Storage>,
) -> Handlers {
    // The code of the other forms is one closure, which cannot share its captures with another.
    let is_item = program.header.is_item();
    let candidates = lowered.points.iter().filter(|(_, point)| {
        let PointKind::Sources(it) = &point.kind else { return false };
        let has_one_cause = (it.timer.is_none() || it.events.is_empty()) && it.futures.is_empty();
        is_item && has_one_cause && point.guards.is_empty()
    });
    let resumed: std::collections::HashMap<Label, PointId> =
        candidates.filter_map(|(id, it)| Some((it.resume?, id))).collect();
    let all: HashSet<Label> = segments.iter().map(|segment| segment.label).collect();
    let is_handler = |segment: &&Segment| {
        resumed
            .get(&segment.label)
            .is_some_and(|&point| Search { point, segments: &all, storage }.stays(&segment.ops))
    };
    let handlers: HashSet<Label> =
        segments.iter().filter(is_handler).map(|segment| segment.label).collect();
    let serves = |(id, channel): (ChannelId, &crate::program::Channel)| {
        let listeners = &points.listeners[id];
        let is_handler = |&point: &PointId| {
            lowered.points[point].resume.is_some_and(|it| handlers.contains(&it))
        };
        // The listeners of two ports of one part would have to take turns.
        let is_plain = |&part: &crate::program::PartId| {
            lowered.points[lowered.part_points[part]].guards.is_empty()
                && program.parts[part].wires.iter().filter(|wire| wire.1 == id).count() == 1
        };
        is_item
            && channel.kind == Kind::Event
            && listeners.waiting.iter().all(is_handler)
            && listeners.parts.iter().all(is_plain)
    };
    let serve = program.channels.iter().map(serves).collect();
    Handlers { segments: handlers, serve }
}

struct Search<'s> {
    point: PointId,
    segments: &'s HashSet<Label>,
    storage: &'s Table<VariableId, Storage>,
}

impl Search<'_> {
    /// Whether the only way out of `ops` is to wait at the point again.
    fn stays(&self, ops: &[Op]) -> bool {
        ops.iter().enumerate().all(|(index, op)| {
            let is_plain = match op {
                Op::Act(Action::Disarm(point) | Action::StartTimer(point, _)) => {
                    *point == self.point
                }
                Op::Act(Action::Arm(point)) => {
                    *point == self.point && matches!(ops.get(index + 1), Some(Op::Suspend))
                }
                Op::Suspend => matches!(ops[..index].last(), Some(Op::Act(Action::Arm(_)))),
                Op::Store(_, Value::Take(source)) => self.storage[*source] != Storage::Transient,
                Op::Store(_, value) => matches!(value, Value::Rust(_) | Value::Unit(_)),
                Op::Rust(_) | Op::Let(..) | Op::Deferred(..) | Op::Clear(_) | Op::Localize(_) => {
                    true
                }
                Op::Scope(_) | Op::Block(..) | Op::Loop(..) | Op::Choice { .. } => true,
                Op::Items(_) | Op::Jump(_) | Op::Unreachable => true,
                _ => false,
            };
            is_plain
                && op.targets().iter().all(|label| !self.segments.contains(label))
                && op.stored().all(|variable| self.storage[variable] != Storage::Transient)
                && op.bodies().into_iter().all(|body| self.stays(body))
        })
    }
}
