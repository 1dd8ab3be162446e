//! The numbers of points and signals, and who listens to what.

use std::ops::Range;

use crate::lower::ops::{Extent, Lowered, Point, PointId, PointKind};
use crate::program::{ChannelId, Kind, PartId, Program};
use crate::table::Table;

pub struct Points {
    /// The points that are in use, in source order. A point's number is its place here.
    pub order: Vec<PointId>,
    pub numbers: Table<PointId, usize>,
    /// How many points in use come before each place of [`Lowered::order`].
    before: Vec<usize>,
    /// The bit of each signal. A switch has the next too, for being turned off.
    pub signal_bits: Table<ChannelId, usize>,
    pub signal_count: usize,
    pub listeners: Table<ChannelId, Listeners>,
    /// The points that wait for each pool to be empty.
    pub awaiting_empty: Table<PartId, Vec<PointId>>,
}

/// The points that one signal or event concerns.
#[derive(Default)]
pub struct Listeners {
    /// Those that an emission can move at once.
    pub waiting: Vec<PointId>,
    /// Those that look at the signal when the instant ends.
    pub at_end: Vec<PointId>,
    /// Those behind a `when` of the signal.
    pub gated: Vec<PointId>,
    pub parts: Vec<PartId>,
}

impl Points {
    pub fn new(program: &Program, lowered: &Lowered) -> Self {
        let (mut order, mut before) = (Vec::new(), Vec::new());
        let mut numbers = lowered.points.map(|_| 0);
        for &point in &lowered.order {
            numbers[point] = order.len();
            before.push(order.len());
            if !matches!(lowered.points[point].kind, PointKind::Unused) {
                order.push(point);
            }
        }
        before.push(order.len());
        let mut signal_count = 0;
        let signal_bits = program.channels.map(|channel| {
            let bit = signal_count;
            signal_count +=
                usize::from(channel.kind == Kind::Signal) + usize::from(channel.is_switch());
            bit
        });
        let listeners = listeners(program, lowered, &order);
        let mut awaiting_empty = program.parts.map(|_| Vec::new());
        for &point in &order {
            if let PointKind::Empty { pool, .. } = lowered.points[point].kind {
                awaiting_empty[pool].push(point);
            }
        }
        Self { order, numbers, before, signal_bits, signal_count, listeners, awaiting_empty }
    }

    /// The number of the first point at or after `place`.
    pub fn at(&self, place: usize) -> usize {
        self.before[place]
    }

    /// Whether the point is a `sustain` that only the host can notice, as long as the machine stands
    /// alone. Its trail then needs no turns.
    pub fn is_only_reported(&self, program: &Program, point: &Point) -> bool {
        let PointKind::Sustain { signal, .. } = point.kind else { return false };
        let Listeners { waiting, at_end, gated, parts } = &self.listeners[signal];
        let is_heard =
            !(waiting.is_empty() && at_end.is_empty() && gated.is_empty() && parts.is_empty());
        program.channels[signal].is_level && point.gates.is_empty() && !is_heard
    }

    pub fn range(&self, extent: &Extent) -> Range<usize> {
        self.at(extent.start)..self.at(extent.end)
    }
}

fn listeners(
    program: &Program,
    lowered: &Lowered,
    order: &[PointId],
) -> Table<ChannelId, Listeners> {
    fn add<T: PartialEq>(list: &mut Vec<T>, member: T) {
        if list.last() != Some(&member) {
            list.push(member);
        }
    }
    let mut all = program.channels.map(|_| Listeners::default());
    for &id in order {
        let point = &lowered.points[id];
        point.gates.iter().for_each(|&gate| add(&mut all[gate].gated, id));
        for signal in point.kind.condition().into_iter().flat_map(|it| it.signals()) {
            add(&mut all[signal].at_end, id);
            if point.resume.is_some() {
                add(&mut all[signal].waiting, id);
            }
        }
        match &point.kind {
            PointKind::Final { signal, .. } => add(&mut all[*signal].at_end, id),
            PointKind::Suspend { condition, .. } => {
                condition.signals().into_iter().for_each(|signal| add(&mut all[signal].at_end, id));
            }
            PointKind::Sources(it) => it.events.iter().for_each(|&e| add(&mut all[e].waiting, id)),
            &PointKind::Part(part) => {
                program.parts[part].wires.iter().for_each(|&(_, it)| add(&mut all[it].parts, part));
            }
            _ => {}
        }
    }
    all
}
