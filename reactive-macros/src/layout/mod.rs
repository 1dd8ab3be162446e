//! Stage 4: where everything goes. Points get their bits, code its segments, variables their
//! places.

mod frames;
mod handlers;
mod inline;
mod points;
mod segments;
mod storage;
mod tidy;

pub use self::frames::{Frame, FrameId, ROOT};
pub use self::points::{Listeners, Points};
pub use self::segments::Segment;
pub use self::storage::{Slot, Storage};
use std::collections::HashMap;

use self::handlers::Handlers;
use crate::diagnostics::Diagnostics;
use crate::lower::ops::{Label, Lowered, Op, for_each_op};
use crate::program::{ChannelId, Direction, Kind, PartId, Program, VariableId};
use crate::table::Table;

pub struct Layout {
    pub lowered: Lowered,
    pub points: Points,
    /// In source order, which is the order that type inference needs.
    pub segments: Vec<Segment>,
    /// For each event that is emitted, the segment that wakes its listeners.
    pub wakes: Table<ChannelId, Option<Label>>,
    pub handlers: Handlers,
    /// The segment that follows each `emit` of an event.
    pub after_emits: HashMap<Label, ChannelId>,
    pub storage: Table<VariableId, Storage>,
    pub frames: Table<FrameId, Frame>,
    /// The frame of each kept variable.
    pub homes: Table<VariableId, FrameId>,
    /// Values without a written type, each with a part whose abort it can outlast only if that
    /// emits nothing.
    pub quiet_aborts: Vec<(VariableId, PartId)>,
    /// Whether the machine can have a nested reaction when it stands alone.
    pub has_levels: bool,
}

pub fn lay_out(program: &Program, mut lowered: Lowered, diagnostics: &mut Diagnostics) -> Layout {
    let points = Points::new(program, &lowered);
    let mut segments = segments::split(std::mem::take(&mut lowered.ops));
    let (storage, quiet_aborts) = storage::decide(program, &lowered, &segments, diagnostics);
    let (frames, homes) = frames::arrange(&lowered.scopes, &storage);
    let infers = !program.header.is_item();
    inline::short_segments(&mut segments, &lowered, infers);

    for segment in &mut segments {
        tidy::tidy(&mut segment.ops, infers);
    }
    let handlers = handlers::find(program, &lowered, &points, &segments, &storage);

    let mut after_emits = HashMap::new();
    let mut is_emitted = program.channels.map(|_| false);
    for segment in &segments {
        for_each_op(&segment.ops, &mut |op| {
            if let Op::Event { channel, emitter, .. } = *op {
                after_emits.extend(lowered.points[emitter.point].resume.map(|it| (it, channel)));
                is_emitted[channel] = true;
            }
        });
    }
    let mut wakes = program.channels.map(|_| None);
    let mut has_levels = !program.parts.is_empty();
    for (event, channel) in program.channels.iter().filter(|(_, it)| it.kind == Kind::Event) {
        let listeners = &points.listeners[event];
        let needs_wake = match listeners.parts.is_empty() {
            true => is_emitted[event] && (channel.is_port() || !handlers.serve[event]),
            false => channel.direction != Direction::Input,
        };
        if needs_wake {
            let label = lowered.labels.push("Wake");
            wakes[event] = Some(label);
            segments.push(Segment { label, ops: vec![Op::Wake(event)] });
            has_levels |= !listeners.waiting.is_empty();
        }
    }
    Layout {
        lowered,
        points,
        segments,
        wakes,
        handlers,
        after_emits,
        storage,
        frames,
        homes,
        quiet_aborts,
        has_levels,
    }
}
