//! The points so far, their order, and what the constructs around the next one mean for it.

use std::ops::{Index, IndexMut};

use crate::lower::ops::{Extent, Point, PointId, PointKind};
use crate::program::{ChannelId, NodeId, PartId, Program};
use crate::table::Table;

pub struct Points {
    points: Table<PointId, Point>,
    order: Vec<PointId>,
    of_parts: Table<PartId, PointId>,
    gates: Vec<ChannelId>,
    preemptions: Vec<Preemption>,
    suspensions: usize,
    /// The deadlines that the constructs around the current one keep in use.
    held: usize,
    peak: usize,
    parallels: Vec<Vec<Extent>>,
}

struct Preemption {
    /// Its point, if it can strike within the instant.
    until: Option<PointId>,
    late: PointId,
}

/// The deadlines in use from before a `par`.
#[must_use]
pub struct BeforeBranches {
    held: usize,
    peak: usize,
}

/// The fields of `Lowered` that come from here.
pub struct Finished {
    pub points: Table<PointId, Point>,
    pub order: Vec<PointId>,
    pub part_points: Table<PartId, PointId>,
    pub deadlines: usize,
    pub parallels: Vec<Vec<Extent>>,
}

impl Points {
    pub fn new(program: &Program) -> Self {
        Self {
            points: Table::default(),
            order: Vec::new(),
            of_parts: program.parts.map(|_| PointId(0)),
            gates: Vec::new(),
            preemptions: Vec::new(),
            suspensions: 0,
            held: 0,
            peak: 0,
            parallels: Vec::new(),
        }
    }

    pub fn add(&mut self, kind: PointKind, node: Option<NodeId>) -> PointId {
        let point = self.add_unplaced(kind, node);
        self.place(point);
        point
    }

    pub fn add_part(&mut self, part: PartId, node: NodeId) -> PointId {
        self.of_parts[part] = self.add(PointKind::Part(part), Some(node));
        self.of_parts[part]
    }

    /// A point that has no place in the order yet.
    pub fn add_unplaced(&mut self, kind: PointKind, node: Option<NodeId>) -> PointId {
        let (gates, until) = (self.gates.clone(), self.until());
        let (resume, guard, definitions) = Default::default();
        self.points.push(Point { kind, gates, until, resume, node, guard, definitions })
    }

    /// A late point, which has no place in the order yet.
    pub fn add_late(&mut self, node: NodeId) -> PointId {
        self.add_unplaced(PointKind::Due, Some(node))
    }

    pub fn place(&mut self, point: PointId) {
        self.order.push(point);
    }

    pub fn next_place(&self) -> usize {
        self.order.len()
    }

    /// The places that have been given out from `first` on.
    pub fn since(&self, first: usize) -> Extent {
        first..self.order.len()
    }

    pub fn enter_gate(&mut self, signal: ChannelId) {
        self.gates.push(signal);
    }

    pub fn leave_gate(&mut self) {
        self.gates.pop();
    }

    pub fn is_gated(&self) -> bool {
        !self.gates.is_empty()
    }

    pub fn enter_suspension(&mut self) {
        self.suspensions += 1;
    }

    pub fn leave_suspension(&mut self) {
        self.suspensions -= 1;
    }

    pub fn can_be_suspended(&self) -> bool {
        self.suspensions > 0
    }

    pub fn enter_preemption(&mut self, until: Option<PointId>, late: PointId) {
        self.preemptions.push(Preemption { until, late });
    }

    pub fn leave_preemption(&mut self) {
        self.preemptions.pop();
    }

    /// The innermost open `until`.
    pub fn until(&self) -> Option<PointId> {
        self.preemptions.iter().rev().find_map(|preemption| preemption.until)
    }

    /// The late points of the open preemptions.
    pub fn preemptions(&self) -> Vec<PointId> {
        self.preemptions.iter().map(|preemption| preemption.late).collect()
    }

    /// Notes that the trails of these consecutive extents are live together.
    pub fn add_parallel(&mut self, branches: Vec<Extent>) {
        self.parallels.push(branches);
    }

    /// Keeps this many deadlines in use, until they are released.
    pub fn hold_deadlines(&mut self, count: usize) {
        self.held += count;
    }

    pub fn release_deadlines(&mut self, count: usize) {
        self.held -= count;
    }

    /// The first deadline that no construct around holds.
    pub fn claim_deadline(&mut self) -> usize {
        self.peak = self.peak.max(self.held + 1);
        self.held
    }

    pub fn begin_branches(&mut self) -> BeforeBranches {
        let before = BeforeBranches { held: self.held, peak: self.peak };
        self.peak = self.held;
        before
    }

    /// The next branch runs beside the most that those before it can need.
    pub fn end_branch(&mut self) {
        self.held = self.peak;
    }

    pub fn end_branches(&mut self, before: BeforeBranches) {
        self.held = before.held;
        self.peak = self.peak.max(before.peak);
    }

    pub fn finish(self) -> Finished {
        let Self { points, order, of_parts, peak, parallels, .. } = self;
        Finished { points, order, part_points: of_parts, deadlines: peak, parallels }
    }
}

impl Index<PointId> for Points {
    type Output = Point;

    fn index(&self, point: PointId) -> &Point {
        &self.points[point]
    }
}

impl IndexMut<PointId> for Points {
    fn index_mut(&mut self, point: PointId) -> &mut Point {
        &mut self.points[point]
    }
}
