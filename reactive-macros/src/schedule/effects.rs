//! What entries and single ops do to the trails that may be marked.

use super::facts::Facts;
use super::pending::{Depth, Members, Pending, State};
use super::plan::{Cause, Setting};
use crate::lower::ops::{Action, Point, PointId, PointKind};
use crate::program::{ChannelId, Kind, PartId};

fn ports(facts: &Facts<'_>, kind: Kind, setting: Setting) -> Vec<ChannelId> {
    let ports = facts.program.channels.iter().filter(|(_, it)| {
        it.kind == kind && if setting == Setting::Nested { it.is_port() } else { it.is_input() }
    });
    ports.map(|(id, _)| id).collect()
}

fn raise(facts: &Facts<'_>, pending: &mut Pending, signal: ChannelId) {
    pending.present.add([signal.0]);
    pending.ready.add(facts.listeners(signal));
}

/// What entries start from. It is worked out once, because a machine may have thousands of them.
pub struct Starts {
    /// What any instant can begin with.
    due: Pending,
    /// The same with any signals from outside.
    with_signals: Pending,
    timers: Vec<usize>,
    futures: Vec<usize>,
}

impl Starts {
    pub fn new(facts: &Facts<'_>, setting: Setting) -> Self {
        let is_open_part =
            |it: &Point| matches!(it.kind, PointKind::Part(_)) && it.gates.is_empty();
        let is_idle = |it: &Point| {
            setting != Setting::Nested && facts.layout.points.is_only_reported(facts.program, it)
        };
        let due = facts
            .resumable(|it| it.begins_marked() && !is_idle(it) || is_open_part(it))
            .into_iter();
        let mut due = Pending { ready: due.filter(|&it| it > 0).collect(), ..Pending::default() };
        for (level, _) in facts.program.channels.iter().filter(|(_, it)| it.is_input_level()) {
            raise(facts, &mut due, level);
        }
        let mut with_signals = due.clone();
        for signal in ports(facts, Kind::Signal, setting) {
            raise(facts, &mut with_signals, signal);
        }
        let timers = facts.open_timers();
        if setting == Setting::Tick {
            with_signals.ready.add(timers.iter().copied());
        }
        let futures = facts.resumable(|it| match &it.kind {
            PointKind::Sources(sources) => !sources.futures.is_empty(),
            other => matches!(other, PointKind::Part(_)) && facts.program.header.is_async,
        });
        Self { due, with_signals, timers, futures }
    }

    /// Whether nothing but the listeners of an input can move when it comes.
    pub fn is_quiet(&self) -> bool {
        self.with_signals.ready.is_empty()
    }

    /// What may be marked on entry. What a machine has left pending is added to its `Turn` later.
    pub fn of(&self, facts: &Facts<'_>, cause: Cause) -> State {
        let with = |start: &Pending, points: &mut dyn Iterator<Item = usize>| {
            let mut pending = start.clone();
            pending.ready.add(points);
            pending
        };
        let (timers, futures) =
            (&mut self.timers.iter().copied(), &mut self.futures.iter().copied());
        let present = |present| Pending { present, ..Pending::default() };
        let pending = match cause {
            Cause::Boot => present(self.with_signals.present.clone()),
            Cause::Instant => with(&self.with_signals, futures),
            Cause::Input(event) => with(&self.with_signals, &mut facts.listeners(event)),
            Cause::Deadline => with(&self.due, timers),
            Cause::Extern => with(&present(Members::Any), futures),
            Cause::Abort | Cause::Resume => Pending::default(),
            Cause::Turn => {
                // A machine that starts or resumes in a nested reaction has all that woken there.
                let events = ports(facts, Kind::Event, Setting::Nested);
                let listeners = events.into_iter().flat_map(|event| facts.listeners(event));
                let mut pending = with(&self.with_signals, &mut listeners.chain([0]));
                pending.below = pending.ready.clone();
                return State::at(Depth::Any, with(&pending, &mut timers.chain(futures)));
            }
        };
        State::at(Depth::Sweep, pending)
    }
}

pub fn emit_signal(facts: &Facts<'_>, setting: Setting, state: &mut State, signal: ChannelId) {
    // Other ports may be wired to the same signal.
    let is_wired = setting == Setting::Nested && facts.program.channels[signal].is_port();
    let signals = if is_wired { ports(facts, Kind::Signal, setting) } else { vec![signal] };
    state.change(|_, pending| signals.iter().for_each(|&signal| raise(facts, pending, signal)));
}

/// Notes the signals that a part may have emitted in its turn.
pub fn hear_part(facts: &Facts<'_>, setting: Setting, state: &mut State, part: PartId) {
    for signal in facts.emitted_by(part, Kind::Signal) {
        emit_signal(facts, setting, state, signal);
    }
}

/// The state at the level above, once the trail at `emitter` has woken `listeners`.
pub fn nest(facts: &Facts<'_>, state: &State, emitter: usize, listeners: &[usize]) -> State {
    let is_part = |point: usize| matches!(facts.point(point).kind, PointKind::Part(_));
    let can_hear = |&it: &usize| it == emitter || facts.branches.are_parallel(emitter, it);
    let woken = listeners.iter().copied().filter(can_hear);
    let mut nested = State::default();
    for (depth, pending) in state.iter() {
        let mut pending = Pending { top: woken.clone().collect(), ..pending.lowered() };
        pending.below.add([emitter]);
        pending.ready.add(woken.clone().filter(|&it| is_part(it)));
        nested.join(&State::at(
            if depth == Depth::Sweep { Depth::First } else { Depth::Any },
            pending,
        ));
    }
    nested
}

/// Those of the branches that begin with a test which may be decided already.
pub fn decided_tests(facts: &Facts<'_>, pending: &Pending, starts: &[PointId]) -> Vec<PointId> {
    let is_decided = |&point: &PointId| {
        let condition = facts.layout.lowered.points[point].kind.condition();
        condition.is_some_and(|it| it.signals().iter().any(|it| pending.present.contains(it.0)))
    };
    starts.iter().copied().filter(is_decided).collect()
}

pub fn act(facts: &Facts<'_>, state: &mut State, action: &Action) {
    let points = &facts.layout.lowered.points;
    state.change(|depth, pending| match action {
        // A trail that unwinds can stand at a passing point outside the scope that it is leaving.
        Action::Arm(point) if !matches!(points[*point].kind, PointKind::Passing) => {
            *pending = pending.beside(facts, facts.number(*point));
        }
        Action::Prompt(until) => pending.ready.add([facts.number(*until)]),
        Action::Silence(extent) => {
            let range = facts.layout.points.range(extent);
            for marked in [&mut pending.ready, &mut pending.top, &mut pending.below] {
                marked.remove(&range);
            }
        }
        Action::Fork(starts) if depth == Depth::Sweep => {
            let running =
                starts.iter().copied().filter(|&it| points[it].kind.condition().is_none());
            let marked = running.chain(decided_tests(facts, pending, starts));
            pending.ready.add(marked.map(|point| facts.number(point)));
        }
        Action::Fork(starts) => pending.top.add(starts.iter().map(|&point| facts.number(point))),
        Action::Declare(signal) => pending.present.remove(&(signal.0..signal.0 + 1)),
        _ => {}
    });
}
