//! What the schedule has to know of the points, by their numbers.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::branches::{Branches, trails};
use super::plan::{Cause, Site, Trails};
use crate::layout::{Layout, Segment, Slot, Storage};
use crate::lower::ops::{Definition, Label, Op, Point, PointId, PointKind, for_each_op};
use crate::program::{ChannelId, Direction, Kind, PartId, Program, VariableId};

pub struct Facts<'f> {
    pub program: &'f Program,
    pub layout: &'f Layout,
    pub branches: Branches,
    pub trails: Trails,
    pub segments: HashMap<Label, &'f Segment>,
    /// The `emit`s beside which a trail or a part can be listening.
    pub heard_emits: BTreeSet<PointId>,
    /// Whether the machine can start a nested reaction of its own.
    pub raises_level: bool,
}

impl<'f> Facts<'f> {
    pub fn new(program: &'f Program, layout: &'f Layout) -> Self {
        let (points, lowered) = (&layout.points, &layout.lowered);
        let in_numbers = |branches: &Vec<_>| branches.iter().map(|it| points.range(it)).collect();
        let parallels: Vec<Vec<Range<usize>>> = lowered.parallels.iter().map(in_numbers).collect();
        let can_be_woken = |&point: &PointId| match &lowered.points[point] {
            Point { kind: PointKind::Sources(sources), .. } => !sources.events.is_empty(),
            other => other.resume.is_some(),
        };
        let mut emits = Vec::new();
        for segment in &layout.segments {
            for_each_op(&segment.ops, &mut |op| {
                if let Op::Event { channel, emitter, .. } = op {
                    emits.push((emitter.point, *channel));
                }
            });
        }
        let mut facts = Self {
            program,
            layout,
            branches: Branches::new(&parallels, points.order.len()),
            trails: trails(&parallels, &Vec::from_iter(points.order.iter().map(can_be_woken))),
            segments: layout.segments.iter().map(|segment| (segment.label, segment)).collect(),
            heard_emits: BTreeSet::new(),
            raises_level: false,
        };
        let is_heard = |&(emitter, event): &(PointId, ChannelId)| {
            facts.listeners(event).any(|it| facts.branches.are_parallel(facts.number(emitter), it))
        };
        facts.heard_emits = emits.into_iter().filter(is_heard).map(|it| it.0).collect();
        facts.raises_level = !facts.heard_emits.is_empty() || !program.parts.is_empty();
        facts
    }

    pub fn number(&self, point: PointId) -> usize {
        self.layout.points.numbers[point]
    }

    pub fn id(&self, number: usize) -> PointId {
        self.layout.points.order[number]
    }

    pub fn point(&self, number: usize) -> &'f Point {
        &self.layout.lowered.points[self.id(number)]
    }

    pub fn part(&self, part: PartId) -> usize {
        self.number(self.layout.lowered.part_points[part])
    }

    /// The points that have code to go on with, and pass `test`.
    pub fn resumable(&self, test: impl Fn(&Point) -> bool) -> Vec<usize> {
        let passes =
            |&number: &usize| self.point(number).resume.is_some() && test(self.point(number));
        (0..self.layout.points.order.len()).filter(passes).collect()
    }

    /// The points that a deadline marks. Behind a `when`, it only moves a trail to a late point.
    pub fn open_timers(&self) -> Vec<usize> {
        self.resumable(|it| it.kind.timer().is_some() && it.gates.is_empty())
    }

    /// The points that an emission of the signal or event can mark.
    pub fn listeners(&self, channel: ChannelId) -> impl Iterator<Item = usize> {
        let listeners = &self.layout.points.listeners[channel];
        let points = &self.layout.lowered.points;
        let gated = listeners.gated.iter().filter(|&&it| points[it].opens_with_gate());
        let own = listeners.waiting.iter().chain(gated).map(|&point| self.number(point));
        own.chain(listeners.parts.iter().map(|&part| self.part(part)))
    }

    /// The variables with inferred types that have to be read to wake the listeners of an event,
    /// each with the point that reads it.
    pub fn inferred_reads(&self, event: ChannelId) -> Vec<(PointId, VariableId)> {
        let (program, layout, mut reads) = (self.program, self.layout, Vec::new());
        for number in self.listeners(event).filter(|_| !program.header.is_item()) {
            let point = self.point(number);
            let context = match point.kind {
                PointKind::Part(part) => program.parts[part].context.as_ref().map(|it| &it.1),
                _ => None,
            };
            let macros = point.definitions.iter().filter_map(Definition::as_macro);
            let code = point.guard.iter().map(|guard| &guard.code).chain(context).chain(macros);
            let variables = code.flat_map(|it| &it.uses).map(|&id| program.uses[id].variable);
            let inferred = variables.filter(|&it| layout.storage[it] != Storage::Kept(Slot::Plain));
            reads.extend(inferred.map(|variable| (self.id(number), variable)));
        }
        reads
    }

    /// The channels of this kind that a part may emit.
    pub fn emitted_by(&self, part: PartId, kind: Kind) -> impl Iterator<Item = ChannelId> {
        let channels = &self.program.channels;
        let wired = self.program.parts[part].wires.iter().map(|wire| wire.1);
        wired.filter(move |&it| {
            channels[it].kind == kind && channels[it].direction != Direction::Input
        })
    }

    /// The number of the point from which the sweep goes on.
    pub fn cursor(&self, site: Site) -> usize {
        match site {
            Site::Wait(wait) => self.layout.points.at(wait.next),
            Site::Part(part) => self.part(part) + 1,
            Site::Entry(_) | Site::Spawn(_) | Site::Wake(_) => 0,
        }
    }

    /// The parts of the `run`s outside suspensions, and outside preemptions by a signal, which
    /// abort an instant late.
    pub fn plain_parts(&self) -> BTreeSet<PartId> {
        let (mut plain, mut preempted_from) = (BTreeSet::new(), usize::MAX);
        // The point of either comes right after its body.
        for number in (0..self.layout.points.order.len()).rev() {
            match &self.point(number).kind {
                PointKind::Preempt { body, .. } | PointKind::Suspend { body, .. } => {
                    preempted_from = self.layout.points.range(body).start.min(preempted_from);
                }
                PointKind::Part(part) if number < preempted_from => {
                    plain.extend((!self.program.parts[*part].is_pool).then_some(*part));
                }
                _ => {}
            }
        }
        plain
    }

    /// The entries that the machine has when it stands alone.
    pub fn causes(&self) -> Vec<Cause> {
        let events = self.program.channels.iter().filter(|(_, it)| it.kind == Kind::Event);
        let inputs = events.clone().filter(|(_, it)| it.is_input()).map(|it| Cause::Input(it.0));
        let has_timers = self.layout.lowered.deadlines > 0 || !self.program.parts.is_empty();
        let others = [
            has_timers.then_some(Cause::Deadline),
            events.clone().any(|(_, it)| it.is_output()).then_some(Cause::Resume),
            self.program.header.is_async.then_some(Cause::Extern),
            Some(Cause::Abort),
        ];
        [Cause::Boot, Cause::Instant]
            .into_iter()
            .chain(inputs)
            .chain(others.into_iter().flatten())
            .collect()
    }
}
