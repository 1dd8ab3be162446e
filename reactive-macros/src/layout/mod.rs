//! Stage 4: where everything goes. Points get their bits, code its segments, variables their
//! places.

pub mod doubts;
mod frames;
mod inline;
mod objections;
mod points;
mod segments;
mod storage;
mod tidy;

pub use self::frames::{Frame, FrameId, Home, ROOT};
pub use self::points::{Listeners, Points};
pub use self::segments::Segment;
pub use self::storage::{Slot, Storage, mentions_of};
use crate::diagnostics::Diagnostics;
use crate::lower::ops::{Lowered, Op};
use crate::program::{PartId, Program, VariableId};
use crate::table::Table;

pub struct Layout {
    pub lowered: Lowered,
    pub points: Points,
    /// In source order.
    pub segments: Vec<Segment>,
    pub storage: Table<VariableId, Storage>,
    pub doubts: doubts::Doubts,
    pub frames: Table<FrameId, Frame>,
    pub homes: Table<VariableId, Home>,
    /// Values without a written type, each with a part whose abort it can outlast only if that
    /// emits nothing.
    pub quiet_aborts: Vec<(VariableId, PartId)>,
}

pub fn lay_out(program: &Program, mut lowered: Lowered, diagnostics: &mut Diagnostics) -> Layout {
    let points = Points::new(program, &lowered);
    let mut segments = segments::split(std::mem::take(&mut lowered.ops));
    let (storage, quiet_aborts) = storage::decide(program, &lowered, &segments);
    objections::report(program, &lowered, &storage, diagnostics);
    let doubts = doubts::find(program, &lowered, &storage);
    segments.iter_mut().for_each(|segment| tidy::drop_idle_clears(&mut segment.ops, &storage));
    let (frames, homes) = frames::arrange(program, &lowered.scopes, &storage);
    let (infers, mut waits) = (!program.header.is_item(), 0);
    inline::short_segments(&mut segments, &lowered, infers);
    for segment in &mut segments {
        tidy::tidy(&mut segment.ops, infers);
        number_waits(&mut segment.ops, &mut waits);
    }
    Layout { lowered, points, segments, storage, doubts, frames, homes, quiet_aborts }
}

/// Tells the copies of a wait apart, so that each can have a schedule of its own.
fn number_waits(ops: &mut [Op], count: &mut usize) {
    for op in ops {
        if let Op::Suspend(wait) = op {
            wait.copy = *count;
            *count += 1;
        }
        op.bodies_mut().into_iter().for_each(|body| number_waits(body, count));
    }
}
