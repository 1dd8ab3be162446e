//! The breadth-first search.

use core::hash::Hash;
use core::time::Duration;
use std::string::String;
use std::vec::Vec;

use super::cycles::Debts;
use super::graph::{Edge, Graph, Timing};
use super::task::{Goal, Task, Times};
use super::timers::{self, Timers};
use super::witness::{Claim, Witness};
use super::world::{Judgement, Move, World, caught};
use super::zone::{Origin, Zone};
use super::{Bound, Gap, Progress, Transition, Verdict};
use crate::Status;
use crate::runtime::{LONGEST, Nanos, looks_at_frozen, nanos};
use crate::testing::Recordable;

const TRANSITIONS_PER_REPORT: u64 = 10_000;
/// After this many counter-examples that turn out not to be real, there is little hope in more.
const MOST_FALSE_ALARMS: u32 = 1000;

/// `Err` ends the search.
type Outcome<M, T = ()> =
    Result<T, Verdict<<M as crate::Machine>::Input, <M as crate::Machine>::Output>>;

pub(super) struct Search<'s, 't, M: Recordable, C, S> {
    task: &'s mut Task<'t, M, C, S>,
    times: Times,
    max_states: usize,
    graph: Graph<World<M, C, S>>,
    debts: Debts,
    /// The readings of the timers at the start.
    start: Vec<Origin>,
    pub(super) progress: Progress,
    /// The greatest common divisor of the durations that were met.
    pub(super) grain: Nanos,
    /// Why the search will not be a proof.
    gap: Option<Gap>,
    /// Whether the graph may have paths that no run can take.
    is_loose: bool,
    false_alarms: u32,
}

impl<'s, 't, 'c, M, C, S> Search<'s, 't, M, C, S>
where
    M: Recordable<Context<'c> = C> + Clone + Eq + Hash,
    C: Clone + Eq + Hash,
    S: Clone + Eq + Hash,
{
    pub(super) fn new(task: &'s mut Task<'t, M, C, S>, times: Times, max_states: usize) -> Self {
        Self {
            task,
            times,
            max_states,
            graph: Graph::new(!matches!(times, Times::All { merges: false })),
            debts: Debts::default(),
            start: Vec::new(),
            progress: Progress { states: 1, transitions: 0, depth: 0 },
            grain: 0,
            gap: None,
            is_loose: false,
            false_alarms: 0,
        }
    }

    pub(super) fn run(&mut self) -> Verdict<M::Input, M::Output> {
        let settled = self.visit_all().and_then(|()| self.look_for_cycles());
        settled.err().unwrap_or(self.gap.map_or(Verdict::Holds, Verdict::Incomplete))
    }

    fn visit_all(&mut self) -> Outcome<M> {
        let mut world = self.task.start.clone();
        let timers = self.timers_of(&mut world, 0)?;
        let mut timing = self.timing(&world, timers.is_running, false);
        // `advance` would boot the machine first. The empty instant covers that.
        timing.can_wait &= !self.task.needs_boot;
        self.start = timers.origins;
        let zone = waited(Zone::any(0).after(&self.start), &timing);
        self.graph.find_or_add((world, timing), zone, None);

        let mut level = 0..1;
        while !level.is_empty() {
            let (depth, end) = (self.progress.depth + 1, level.end);
            level.try_for_each(|from| self.expand(from, depth))?;
            level = end..self.graph.nodes.len();
        }
        Ok(())
    }

    /// Takes every transition from one node.
    fn expand(&mut self, from: usize, depth: usize) -> Outcome<M> {
        // A cycle may lead through a covered node.
        if self.graph.nodes[from].is_covered && self.task.goal != Goal::Eventually {
            return Ok(());
        }
        for (step, zone) in self.moves(from) {
            if depth > self.task.max_depth {
                return Err(Verdict::Stopped(Bound::Depth));
            }
            self.progress.depth = depth;
            self.progress.transitions += 1;
            self.take(Edge { from, step, origins: Vec::new() }, &zone)?;
            if self.progress.transitions.is_multiple_of(TRANSITIONS_PER_REPORT) {
                (self.task.on_progress)(self.progress);
            }
        }
        Ok(())
    }

    /// The moves from a node, each with the readings at which it can be made.
    fn moves(&self, from: usize) -> Vec<(Move, Zone)> {
        let (World { machine, .. }, timing) = self.graph.state(from);
        if machine.status() == Status::Done {
            return Vec::new();
        }
        let mut parts = self.graph.nodes[from].zone.split(timing.running());
        let between = parts.pop_if(|(expired, _)| expired.is_empty()).map(|(_, zone)| zone);
        parts.sort_by(|(left, _), (right, _)| (left.len(), left).cmp(&(right.len(), right)));
        let deadlines = parts.into_iter().map(|(expired, zone)| (Move::Expire(expired), zone));
        let Some(between) = between else { return deadlines.collect() };

        let has_booted = from > 0 || !self.task.needs_boot;
        let instants = self.task.instants.iter().enumerate();
        let reactions = instants
            .filter(|(_, inputs)| has_booted || !inputs.iter().any(M::is_event))
            .map(|(instant, _)| Move::React(instant));
        let wait = match self.times {
            Times::All { .. } => timing.is_overdue.then_some(Move::Overdue),
            Times::Grid(step) => {
                let wait = machine.next_deadline().into_iter().chain(step).min();
                wait.filter(|_| has_booted).map(Move::Advance)
            }
        };
        let abort = (self.task.goal == Goal::Invariant).then_some(Move::Abort);
        let any_time = |step| (step, between.clone());
        reactions.chain(wait).map(any_time).chain(deadlines).chain(abort.map(any_time)).collect()
    }

    fn take(&mut self, mut edge: Edge, zone: &Zone) -> Outcome<M> {
        let (mut world, before) = self.graph.state(edge.from).clone();
        let limit = self.task.goal.limit().filter(|_| before.is_owed);
        let known = before.is_running.len() - usize::from(limit.is_some());
        if matches!(&edge.step, Move::Expire(expired) if expired.contains(&known)) {
            return self.suspect(edge, Claim::Late);
        }
        let looks = looks_at_frozen();
        let judgement = self.judge(&mut world, &edge, &before)?;
        if known > 0 && looks != looks_at_frozen() {
            return Err(Verdict::Incomplete(Gap::FrozenTimers));
        }
        let is_owed = match judgement {
            Err(message) => return self.suspect(edge, Claim::Panics(message)),
            Ok(Judgement::Fails) => return self.suspect(edge, Claim::Fails),
            Ok(Judgement::Fine) => before.is_owed,
            Ok(other) => other == Judgement::Asks,
        };
        if is_owed && world.is_dead_end() {
            return self.suspect(edge, Claim::DeadEnd);
        }

        let mut timers = self.timers_of(&mut world, known)?;
        if let Some(limit) = self.task.goal.limit().filter(|_| is_owed) {
            // It runs out at the first moment that is too late.
            let origin = if before.is_owed { Origin::Kept(known) } else { Origin::Set(limit + 1) };
            timers.push(origin, true);
        }
        edge.origins = timers.origins;
        let is_advancing = matches!(edge.step, Move::Expire(_) | Move::Overdue);
        let mut timing = Timing { is_owed, ..self.timing(&world, timers.is_running, is_advancing) };
        let stays_owed = before.is_owed && is_owed && self.task.goal == Goal::Eventually;
        if stays_owed {
            timing.blockers = blockers(&before, &edge.origins, &timing);
        }
        let zone = waited(zone.after(&edge.origins), &timing);
        let to = self.graph.find_or_add((world, timing), zone, Some(&edge));
        if self.graph.nodes.len() > self.max_states.max(1) {
            return Err(Verdict::Stopped(Bound::States));
        }
        self.progress.states = self.graph.nodes.len();
        if stays_owed {
            self.debts.add(edge, to);
        }
        Ok(())
    }

    /// Makes the move and asks the property, or gives what a panic in either said.
    fn judge(
        &mut self,
        world: &mut World<M, C, S>,
        edge: &Edge,
        before: &Timing,
    ) -> Outcome<M, Result<Judgement, String>> {
        let (elapsed, longest) = self.waits_before(edge, before);
        let Task { instants, judge, .. } = &mut *self.task;
        let outputs = match caught(|| world.apply(&edge.step, instants)) {
            Ok(outputs) => outputs,
            Err(message) => return Ok(Err(message)),
        };
        let (inputs, status, context) =
            (edge.step.inputs(instants), world.machine.status(), &world.context);
        let mut ask = |memory: &mut S, elapsed| {
            caught(|| {
                judge(memory, &Transition { elapsed, inputs, outputs: &outputs, status, context })
            })
        };
        let mut other = (longest != elapsed).then(|| world.memory.clone());
        let judgement = ask(&mut world.memory, elapsed);
        // One transition stands for all waits, so the property must make the same of each.
        if other.as_mut().is_some_and(|it| ask(it, longest) != judgement || *it != world.memory) {
            return Err(Verdict::Incomplete(Gap::Elapsed));
        }
        Ok(judgement)
    }

    /// The shortest and the longest time that a property is told has passed before a move.
    fn waits_before(&mut self, edge: &Edge, before: &Timing) -> (Duration, Duration) {
        match edge.step {
            Move::Advance(elapsed) => {
                self.grain = common_divisor(self.grain, nanos(elapsed));
                (elapsed, elapsed)
            }
            _ if !before.can_wait => (Duration::ZERO, Duration::ZERO),
            _ => {
                let zone = &self.graph.nodes[edge.from].zone;
                let deadline = before.running().map(|timer| zone.most(timer) as Nanos).min();
                let longest = Duration::from_nanos(deadline.unwrap_or(LONGEST));
                (Duration::ZERO, longest.min(self.task.time_step.unwrap_or(longest)))
            }
        }
    }

    fn timers_of(&mut self, world: &mut World<M, C, S>, known: usize) -> Outcome<M, Timers> {
        if let Times::Grid(_) = self.times {
            return Ok(Timers::default());
        }
        let timers = timers::retag(world, known).map_err(Verdict::Incomplete)?;
        self.is_loose |= timers.measures || timers.is_running.contains(&false);
        self.gap = timers.measures.then_some(Gap::Timed).or(self.gap);
        for origin in &timers.origins {
            if let Origin::Set(left) = *origin {
                self.grain = common_divisor(self.grain, left);
            }
        }
        Ok(timers)
    }

    fn timing(&self, world: &World<M, C, S>, is_running: Vec<bool>, is_advancing: bool) -> Timing {
        if let Times::Grid(_) = self.times {
            return Timing::default();
        }
        let is_overdue = world.is_overdue();
        // A zero timer expires at the start of a call, so only the call that started it can go on.
        let is_held_up =
            is_overdue && !is_advancing || self.task.goal != Goal::Invariant && world.is_in_burst();
        Timing { is_running, can_wait: !is_held_up, is_overdue, ..Timing::default() }
    }

    /// Ends the search if a run bears out the claim about the path that ends with `last`.
    fn suspect(&mut self, last: Edge, claim: Claim) -> Outcome<M> {
        let mut path = self.graph.path_to(last.from);
        path.push(last);
        self.try_path(&path, &claim, Gap::StoppedTimers)
    }

    fn try_path(&mut self, path: &[Edge], claim: &Claim, otherwise: Gap) -> Outcome<M> {
        let legs = Vec::from_iter(path.iter().map(|edge| (&self.graph.state(edge.from).1, edge)));
        let witness = Witness { task: self.task, start: &self.start, legs: &legs };
        if let Some(verdict) = witness.bear_out(claim, self.is_loose) {
            return Err(verdict);
        }
        let gap = *self.gap.get_or_insert(otherwise);
        self.false_alarms += 1;
        if self.false_alarms < MOST_FALSE_ALARMS { Ok(()) } else { Err(Verdict::Incomplete(gap)) }
    }

    fn look_for_cycles(&mut self) -> Outcome<M> {
        for cycle in self.debts.cycles(|node| self.graph.state(node).1.is_time_free()) {
            let mut path = self.graph.path_to(cycle[0].from);
            let claim = Claim::Cycle { from: path.len(), length: cycle.len() };
            (0..Claim::LAPS).for_each(|_| path.extend_from_slice(&cycle));
            self.try_path(&path, &claim, Gap::Cycle)?;
        }
        Ok(())
    }
}

fn waited(mut zone: Zone, timing: &Timing) -> Zone {
    if timing.can_wait {
        zone.wait(&timing.is_running);
    }
    zone
}

/// The timers that have been running since time was last free.
fn blockers(before: &Timing, origins: &[Origin], after: &Timing) -> Vec<usize> {
    let blocked = |timer| {
        before.blockers.contains(&timer) || before.is_time_free() && before.is_running[timer]
    };
    after
        .running()
        .filter(|&timer| matches!(origins[timer], Origin::Kept(it) if blocked(it)))
        .collect()
}

fn common_divisor(left: Nanos, right: Nanos) -> Nanos {
    if right == 0 { left } else { common_divisor(right, left % right) }
}
