//! Follows control from every entry, until it is known which trails may be marked at each site.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::mem::take;

use super::effects::{self, Starts, nest};
use super::facts::Facts;
use super::pending::{Depth, Members, Pending, State};
use super::plan::{Cause, Setting, Site};
use crate::lower::ops::{Action, Branching, Emitter, Label, Op, PointId, PointKind};
use crate::program::{ChannelId, Kind, PartId};

/// Beyond this many tests in a row, the run-time scheduler's search of the marks is quicker.
const MOST_TESTS: usize = 16;

/// Where states meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Label(Label),
    Site(Site),
    /// The run-time scheduler.
    Search,
}

/// What was found for one setting.
#[derive(Default)]
pub struct Flow {
    pub states: BTreeMap<Place, State>,
    /// The sites that are left to the run-time scheduler.
    pub dynamic: BTreeSet<Site>,
    /// The places from which control gets to each.
    pub sources: BTreeMap<Place, BTreeSet<Place>>,
    /// The state in which each `par` starts, by the points that it marks.
    pub forks: BTreeMap<Vec<PointId>, State>,
    /// The trails that may be woken when the machine stops to hand over an output.
    pub stopped: Members,
}

/// The flows of the settings that a machine can be in.
pub struct Flows {
    pub alone: Flow,
    /// There is none where it would be the same as `alone`.
    pub tick: Option<Flow>,
    pub nested: Option<Flow>,
}

struct Follower<'f> {
    facts: &'f Facts<'f>,
    setting: Setting,
    most_tests: usize,
    flow: Flow,
    queue: VecDeque<Place>,
    queued: BTreeSet<Place>,
    current: Place,
}

impl Flows {
    pub fn new<'f>(facts: &'f Facts<'f>) -> Self {
        let (header, alone) = (&facts.program.header, follow(facts, Setting::Alone, MOST_TESTS));
        // A host that never ticks must not be given the run-time scheduler for it.
        let most_tests = if alone.dynamic.is_empty() { usize::MAX } else { MOST_TESTS };
        let can_tick = !header.is_async && !facts.open_timers().is_empty();
        let tick = can_tick.then(|| follow(facts, Setting::Tick, most_tests));
        let nested = header.is_item().then(|| follow(facts, Setting::Nested, MOST_TESTS));
        Self { alone, tick, nested }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Flow, Setting)> {
        let others = [(&self.tick, Setting::Tick), (&self.nested, Setting::Nested)];
        let others =
            others.into_iter().filter_map(|(flow, setting)| Some((flow.as_ref()?, setting)));
        [(&self.alone, Setting::Alone)].into_iter().chain(others)
    }

    /// Whether the machine never needs the run-time scheduler while a host drives it.
    pub fn is_static_alone(&self) -> bool {
        self.iter().all(|(flow, setting)| setting == Setting::Nested || flow.dynamic.is_empty())
    }
}

fn follow<'f>(facts: &'f Facts<'f>, setting: Setting, most_tests: usize) -> Flow {
    let ((flow, queue, queued), current) = (Default::default(), Place::Search);
    let mut follower = Follower { facts, setting, most_tests, flow, queue, queued, current };
    let starts = Starts::new(facts, setting);
    let causes = match setting {
        Setting::Alone | Setting::Tick => facts.causes(),
        Setting::Nested => vec![Cause::Turn, Cause::Abort],
    };
    for cause in causes {
        follower.join(Place::Site(Site::Entry(cause)), &starts.of(facts, cause));
    }
    while let Some(place) = follower.queue.pop_front() {
        follower.queued.remove(&place);
        follower.current = place;
        follower.leave(place, follower.flow.states[&place].clone());
    }
    follower.flow
}

/// Whether the trails that may be next are too many to try one by one.
fn is_crowded(facts: &Facts<'_>, state: &State, most_tests: usize) -> bool {
    let is_long = |members: &Members| {
        members.listed().is_none_or(|it| facts.branches.exclusive_runs(it).len() > most_tests)
    };
    let is_crowded = |it: &Pending| [&it.ready, &it.top, &it.below].into_iter().any(is_long);
    state.get(Depth::Sweep).is_some_and(is_crowded)
        || state.above_sweep().as_ref().is_some_and(is_crowded)
}

impl Follower<'_> {
    fn join(&mut self, place: Place, state: &State) {
        if !state.is_reached() {
            return;
        }
        let known = self.flow.states.entry(place).or_default();
        let before = known.clone();
        known.join(state);
        // A label inside a segment is followed with that segment.
        let is_inner = matches!(place, Place::Label(it) if !self.facts.segments.contains_key(&it));
        let changed = if is_inner { self.current } else { place };
        if *known != before && self.queued.insert(changed) {
            self.queue.push_back(changed);
        }
    }

    fn go(&mut self, place: Place, state: &State) {
        if state.is_reached() {
            self.flow.sources.entry(place).or_default().insert(self.current);
            self.join(place, state);
        }
    }

    fn leave(&mut self, place: Place, mut state: State) {
        let (facts, is_forced) = (self.facts, self.facts.program.header.options.dynamic);
        match place {
            Place::Label(label) => self.ops(&facts.segments[&label].ops, &mut state),
            Place::Site(Site::Entry(Cause::Boot)) => {
                self.go(Place::Label(facts.layout.segments[0].label), &state)
            }
            Place::Site(Site::Entry(Cause::Abort)) => {
                if self.setting == Setting::Nested {
                    state.join(&State::at(Depth::Any, Pending::default()));
                }
                self.go(Place::Label(facts.layout.lowered.abort), &state);
            }
            // It only goes on with what an output has interrupted.
            Place::Site(Site::Entry(Cause::Resume)) => {}
            Place::Site(site)
                if is_forced
                    || self.flow.dynamic.contains(&site)
                    || is_crowded(facts, &state, self.most_tests) =>
            {
                self.flow.dynamic.insert(site);
                self.go(Place::Search, &state);
            }
            Place::Site(site) => self.pick(&state, Some(facts.cursor(site))),
            Place::Search => self.pick(&state, None),
        }
    }

    /// Goes to each trail that may be next. With a `cursor`, those before it were not marked.
    fn pick(&mut self, state: &State, cursor: Option<usize>) {
        for (depth, pending) in state.iter() {
            if depth == Depth::Sweep {
                self.sweep(pending, cursor);
                continue;
            }
            self.wake_in_order(depth, pending, cursor.is_some());
            let lower = Pending { top: pending.below.clone(), ..pending.clone() };
            if depth == Depth::Any {
                self.wake_in_order(depth, &lower, cursor.is_some());
            }
            let swept = Pending { top: Members::default(), below: Members::default(), ..lower };
            for emitter in self.points(&pending.below) {
                if matches!(self.facts.point(emitter).kind, PointKind::Passing | PointKind::Part(_))
                {
                    self.resume(emitter, Depth::Sweep, &swept);
                }
            }
            if self.setting != Setting::Nested
                || self.current == Place::Site(Site::Entry(Cause::Turn))
                || cursor.is_none()
            {
                self.sweep(&swept, cursor.map(|_| 0));
            }
            self.give_way(&Pending { top: Members::default(), ..pending.clone() });
        }
    }

    fn points(&self, members: &Members) -> Vec<usize> {
        members.listed().map_or_else(|| self.facts.resumable(|_| true), <[usize]>::to_vec)
    }

    fn resume(&mut self, point: usize, depth: Depth, pending: &Pending) {
        if let Some(label) = self.facts.point(point).resume {
            self.go(Place::Label(label), &State::at(depth, pending.beside(self.facts, point)));
        }
    }

    fn wake_in_order(&mut self, depth: Depth, pending: &Pending, is_ordered: bool) {
        let mut rest = pending.clone();
        for point in self.points(&pending.top) {
            rest.top.remove(&(0..if is_ordered { point } else { 0 }));
            self.resume(point, depth, &rest);
        }
    }

    fn sweep(&mut self, pending: &Pending, cursor: Option<usize>) {
        let (mut rest, points) = (pending.clone(), self.points(&pending.ready));
        let (passed, ahead) =
            points.split_at(points.partition_point(|&it| it < cursor.unwrap_or(0)));
        let wrapped = if self.setting == Setting::Nested { &[] } else { passed };
        for &point in ahead.iter().chain(wrapped) {
            if cursor.is_some() {
                rest.ready.remove(&(point..point + 1));
            }
            self.resume(point, Depth::Sweep, &rest);
        }
        self.give_way(&rest);
    }

    /// Returns to the enclosing machine, if there is one. What is pending waits for the next turn.
    fn give_way(&mut self, pending: &Pending) {
        if self.setting == Setting::Nested {
            let turn = Place::Site(Site::Entry(Cause::Turn));
            self.join(turn, &State::at(Depth::Any, pending.lowered()));
        }
    }

    /// Notes the ways in which the emission of a port can interrupt the machine.
    fn hand_out(&mut self, event: ChannelId, nested: &State) {
        if !self.facts.program.channels[event].is_port() {
            return;
        }
        for (_, pending) in nested.iter() {
            self.flow.stopped.join(&pending.lowered().below);
            self.give_way(pending);
        }
    }

    fn emit(&mut self, event: ChannelId, emitter: usize, state: &State) {
        let listeners = Vec::from_iter(self.facts.listeners(event));
        let nested = nest(self.facts, state, emitter, &listeners);
        self.hand_out(event, &nested);
        self.go(Place::Site(Site::Wake(event)), &nested);
    }

    /// Follows a list of ops, and leaves in `state` what holds at its end.
    fn ops(&mut self, ops: &[Op], state: &mut State) {
        for op in ops {
            op.targets().into_iter().for_each(|label| self.go(Place::Label(label), state));
            self.op(op, state);
            if op.is_terminal() {
                *state = State::default();
            }
        }
    }

    /// The state after `ops`, which are only one of the ways on from `state`.
    fn branch(&mut self, ops: &[Op], state: &State) -> State {
        let mut state = state.clone();
        self.ops(ops, &mut state);
        state
    }

    fn add_jumps_to(&self, label: Label, state: &mut State) {
        self.flow.states.get(&Place::Label(label)).inspect(|jumps| state.join(jumps));
    }

    fn op(&mut self, op: &Op, state: &mut State) {
        let facts = self.facts;
        match op {
            Op::Act(action) => {
                if let Action::Fork(starts) = action {
                    self.flow.forks.entry(starts.clone()).or_default().join(state);
                }
                effects::act(facts, state, action);
            }
            Op::Signal(signal, _) | Op::Sustain { signal, .. } => {
                effects::emit_signal(facts, self.setting, state, *signal)
            }
            Op::Scope(ops) => self.ops(ops, state),
            Op::Block(label, ops) => {
                self.ops(ops, state);
                self.add_jumps_to(*label, state);
            }
            Op::Loop(label, ops) => {
                self.add_jumps_to(*label, state);
                self.ops(ops, state);
                self.go(Place::Label(*label), &take(state));
            }
            Op::Choice { branching, arms, .. } => {
                let before =
                    if *branching == Branching::LetElse { state.clone() } else { take(state) };
                arms.iter().for_each(|arm| state.join(&self.branch(&arm.ops, &before)));
            }
            Op::If(_, ops) | Op::Start { ended: ops, .. } => state.join(&self.branch(ops, state)),
            Op::Suspend(wait) => self.go(Place::Site(Site::Wait(*wait)), state),
            Op::Event { channel, emitter: Emitter { point, .. }, .. }
                if facts.heard_emits.contains(point) =>
            {
                self.emit(*channel, facts.number(*point), state);
            }
            Op::Event { channel, emitter: Emitter { point, .. }, .. } => {
                self.hand_out(*channel, &nest(facts, state, facts.number(*point), &[]));
                state
                    .clone()
                    .iter()
                    .for_each(|(depth, it)| self.resume(facts.number(*point), depth, it));
            }
            Op::Spawn { part, emitter, refused, .. } => {
                self.branch(refused, state);
                let nested = nest(facts, state, facts.number(emitter.point), &[facts.part(*part)]);
                self.go(Place::Site(Site::Spawn(emitter.point)), &nested);
            }
            Op::Run(part) => self.run(*part, state),
            Op::Abort(part, emitter) => {
                effects::hear_part(facts, self.setting, state, *part);
                for (event, emitter) in
                    facts.emitted_by(*part, Kind::Event).zip(emitter.iter().cycle())
                {
                    self.emit(event, facts.number(emitter.point), state);
                }
            }
            Op::Return(finalizer) => {
                for &(_, caller) in &facts.layout.lowered.finalizers[*finalizer].callers {
                    self.go(Place::Label(caller), state);
                }
            }
            _ => {}
        }
    }

    /// The turn of a part, which may leave any of its trails marked and the level higher.
    fn run(&mut self, part: PartId, state: &mut State) {
        let (facts, point) = (self.facts, self.facts.part(part));
        effects::hear_part(facts, self.setting, state, part);
        for (_, pending) in state.clone().iter() {
            state.join(&State::at(Depth::Any, pending.lowered()));
        }
        let mut waiting = state.clone();
        waiting.change(|depth, pending| {
            pending.ready.add(
                [point].into_iter().chain(facts.point(point).until.map(|it| facts.number(it))),
            );
            pending.below.add((depth != Depth::Sweep).then_some(point));
        });
        let mut emptied = waiting.clone();
        emptied.change(|depth, pending| {
            let woken =
                || facts.layout.points.awaiting_empty[part].iter().map(|&it| facts.number(it));
            pending.ready.add(woken());
            pending.top.add(woken().filter(|_| depth != Depth::Sweep));
        });
        self.go(Place::Site(Site::Part(part)), &emptied);
        facts.emitted_by(part, Kind::Event).for_each(|event| self.emit(event, point, &waiting));
    }
}
