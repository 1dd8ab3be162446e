//! From the trails that may be marked at a site to the tests that find the next.

use std::collections::{BTreeMap, HashMap};

use super::effects::{Starts, decided_tests};
use super::facts::Facts;
use super::flow::{Flow, Flows, Place};
use super::pending::{Depth, Members, Pending};
use super::plan::{
    Cause, Choice, ChoiceId, Cue, Descent, Entry, Fork, IDLE, Reason, Setting, Site,
};
use crate::lower::ops::{PointId, PointKind};
use crate::program::ChannelId;
use crate::table::Table;

/// The choices so far. Equal ones are made once, so lists that end alike share their ends.
pub struct Choices<'f> {
    facts: &'f Facts<'f>,
    tests_signals: bool,
    choices: Table<ChoiceId, Choice>,
    ids: HashMap<Choice, ChoiceId>,
}

fn listed(members: &Members) -> &[usize] {
    members.listed().expect("a site with too many candidates is dynamic")
}

/// For each place from which control can get to the run-time scheduler, a site at which it does.
fn crowded_sites(flow: &Flow) -> BTreeMap<Place, Site> {
    let mut found = BTreeMap::from_iter(flow.dynamic.iter().map(|&site| (Place::Site(site), site)));
    let mut pending = Vec::from_iter(found.clone());
    while let Some((place, site)) = pending.pop() {
        for &source in flow.sources.get(&place).into_iter().flatten() {
            found.entry(source).or_insert_with(|| {
                pending.push((source, site));
                site
            });
        }
    }
    found
}

impl<'f> Choices<'f> {
    pub fn new(facts: &'f Facts<'f>, tests_signals: bool) -> Self {
        let mut choices =
            Self { facts, tests_signals, choices: Table::default(), ids: HashMap::new() };
        choices.add(Choice::Idle { none_ready: true, none_woken: true });
        choices
    }

    pub fn finish(self) -> Table<ChoiceId, Choice> {
        self.choices
    }

    fn add(&mut self, choice: Choice) -> ChoiceId {
        *self.ids.entry(choice).or_insert_with_key(|choice| self.choices.push(choice.clone()))
    }

    pub fn of_entries(&mut self, flows: &Flows) -> Vec<Entry> {
        let (alone, nested) = (&flows.alone, flows.nested.as_ref());
        let (facts, is_quiet) = (self.facts, Starts::new(self.facts, Setting::Alone).is_quiet());
        let is_asked = facts.program.header.options.dynamic;
        let crowded = [Some(alone), nested].map(|flow| flow.map(crowded_sites).unwrap_or_default());
        let entry = |cause: Cause| {
            let (site, is_turn) = (Site::Entry(cause), cause == Cause::Turn);
            let first = match (cause, nested) {
                (Cause::Boot, _) => self.add(Choice::Go(facts.layout.segments[0].label)),
                (Cause::Abort, _) => self.add(Choice::Go(facts.layout.lowered.abort)),
                (Cause::Resume, _) => self.resumption(&alone.stopped),
                (Cause::Turn, Some(nested)) => self.turn(nested),
                (Cause::Input(event), _)
                    if is_quiet
                        && !alone.dynamic.contains(&site)
                        && self.has_one_listener(event) =>
                {
                    self.tries(&Vec::from_iter(facts.listeners(event)), |_| Cue::Input(event), IDLE)
                }
                _ => self.of_site(alone, Setting::Alone, site).unwrap_or(IDLE),
            };
            let searches = matches!(self.choices[first], Choice::Search { .. }).then_some(site);
            let crowded =
                searches.or(crowded[usize::from(is_turn)].get(&Place::Site(site)).copied());
            let dynamic = if is_asked { Some(Reason::Asked) } else { crowded.map(Reason::Crowded) };
            let can_tick = matches!(cause, Cause::Instant | Cause::Input(_));
            let first = if can_tick { self.or_in_tick(flows, site, first) } else { first };
            Entry { cause, first, dynamic }
        };
        facts.causes().into_iter().chain(nested.map(|_| Cause::Turn)).map(entry).collect()
    }

    /// The choice `otherwise`, unless a tick needs another one at the site.
    fn or_in_tick(&mut self, flows: &Flows, site: Site, otherwise: ChoiceId) -> ChoiceId {
        match flows.tick.as_ref().and_then(|flow| self.of_site(flow, Setting::Tick, site)) {
            Some(tick) if tick != otherwise => self.add(Choice::IfTick { tick, otherwise }),
            _ => otherwise,
        }
    }

    pub fn of_sites(&mut self, flows: &Flows) -> BTreeMap<Site, ChoiceId> {
        let mut after = BTreeMap::new();
        for &place in flows.iter().flat_map(|(flow, _)| flow.states.keys()) {
            let Place::Site(site) = place else { continue };
            if matches!(site, Site::Entry(_)) || after.contains_key(&site) {
                continue;
            }
            let nested =
                flows.nested.as_ref().and_then(|it| self.of_site(it, Setting::Nested, site));
            let alone = self.of_site(&flows.alone, Setting::Alone, site);
            let choice = match (alone.map(|it| self.or_in_tick(flows, site, it)), nested) {
                (Some(alone), Some(nested)) if alone != nested => {
                    self.add(Choice::IfAlone { alone, nested })
                }
                (alone, nested) => alone.or(nested).unwrap_or(IDLE),
            };
            after.insert(site, choice);
        }
        after
    }

    fn of_site(&mut self, flow: &Flow, setting: Setting, site: Site) -> Option<ChoiceId> {
        let (state, cursor) = (flow.states.get(&Place::Site(site))?, self.facts.cursor(site));
        if flow.dynamic.contains(&site) {
            return Some(self.add(Choice::Search { cursor }));
        }
        let sweep = state.get(Depth::Sweep).map(|it| self.sweep(&it.ready, setting, cursor));
        let is_deep = state.get(Depth::Any).is_some();
        match (sweep, state.above_sweep().map(|it| self.nested_reaction(&it, setting, is_deep))) {
            (Some(sweep), Some(nested_reaction)) if sweep != nested_reaction => {
                Some(self.add(Choice::IfSweep { sweep, nested_reaction }))
            }
            (sweep, nested_reaction) => sweep.or(nested_reaction),
        }
    }

    /// Whether one trail at most can be waiting for the event, with nothing to hold it back.
    fn has_one_listener(&self, event: ChannelId) -> bool {
        let listeners = Vec::from_iter(self.facts.listeners(event));
        let is_plain = |&it: &usize| {
            let point = self.facts.point(it);
            point.gates.is_empty() && matches!(point.kind, PointKind::Sources(_))
        };
        listeners.iter().all(is_plain) && self.facts.branches.exclusive_runs(&listeners).len() <= 1
    }

    fn tries(&mut self, points: &[usize], cue: impl Fn(usize) -> Cue, last: ChoiceId) -> ChoiceId {
        let facts = self.facts;
        let runs = facts.branches.exclusive_runs(points).into_iter();
        let runs = runs.flat_map(|run| run.chunk_by(|&left, &right| cue(left) == cue(right)));
        runs.rev().fold(last, |otherwise, run| {
            let points: Vec<PointId> = run.iter().map(|&number| facts.id(number)).collect();
            self.add(Choice::Try { points, cue: cue(run[0]), otherwise })
        })
    }

    /// Only the outermost machine wraps round.
    fn sweep(&mut self, ready: &Members, setting: Setting, cursor: usize) -> ChoiceId {
        let (facts, ready) = (self.facts, listed(ready));
        let (passed, ahead) = ready.split_at(ready.partition_point(|&point| point < cursor));
        let tests_signals = self.tests_signals && setting != Setting::Nested;
        let cue = |point: usize| match facts.point(point).plain_await() {
            Some(_) if tests_signals => Cue::Condition,
            _ => Cue::Ready,
        };
        let last = match setting {
            Setting::Alone | Setting::Tick => self.tries(passed, cue, IDLE),
            Setting::Nested => {
                self.add(Choice::Idle { none_ready: passed.is_empty(), none_woken: true })
            }
        };
        self.tries(ahead, cue, last)
    }

    /// Finds the first of the `woken` at the current level, which is the highest that any has.
    fn first_woken(&mut self, woken: &[usize], last: ChoiceId) -> ChoiceId {
        let branches = &self.facts.branches;
        let has_rival = |point| woken.iter().any(|&other| branches.are_parallel(point, other));
        self.tries(
            woken,
            |point| if has_rival(point) { Cue::WokenAtLevel } else { Cue::Woken },
            last,
        )
    }

    fn nested_reaction(&mut self, pending: &Pending, setting: Setting, is_deep: bool) -> ChoiceId {
        let below = listed(&pending.below);
        let (none_ready, none_woken) = (pending.ready.is_empty(), below.is_empty());
        let descend = match setting {
            Setting::Alone | Setting::Tick => {
                // If the emitter in the sweep has been aborted, the sweep starts again.
                let again = self.sweep(&pending.ready, setting, 0);
                match is_deep && !below.is_empty() {
                    true => {
                        Choice::Descend { to: Descent::Top, then: self.first_woken(below, again) }
                    }
                    false => Choice::Descend {
                        to: Descent::Sweep,
                        then: self.tries(below, |_| Cue::Interrupted, again),
                    },
                }
            }
            Setting::Nested if below.is_empty() || !self.facts.raises_level => {
                Choice::Idle { none_ready, none_woken }
            }
            Setting::Nested => {
                Choice::Descend { to: Descent::TopAboveFloor, then: self.first_woken(below, IDLE) }
            }
        };
        let last = self.add(descend);
        let cue =
            |point| if pending.below.contains(point) { Cue::WokenAtLevel } else { Cue::Woken };
        self.tries(listed(&pending.top), cue, last)
    }

    fn resumption(&mut self, stopped: &Members) -> ChoiceId {
        let choice = match stopped.listed() {
            Some(woken) if !self.facts.program.header.options.dynamic => {
                Choice::Descend { to: Descent::Top, then: self.first_woken(woken, IDLE) }
            }
            _ => Choice::Search { cursor: 0 },
        };
        self.add(choice)
    }

    /// The enclosing machine calls in a nested reaction only if a trail is woken at its level.
    fn turn(&mut self, flow: &Flow) -> ChoiceId {
        let site = Site::Entry(Cause::Turn);
        match flow.states[&Place::Site(site)].get(Depth::Any) {
            Some(pending) if !flow.dynamic.contains(&site) => {
                let sweep = self.sweep(&pending.ready, Setting::Nested, 0);
                self.first_woken(listed(&pending.below), sweep)
            }
            _ => self.add(Choice::Search { cursor: 0 }),
        }
    }

    pub fn of_forks(&self, flows: &Flows) -> BTreeMap<PointId, Fork> {
        let mut forks = BTreeMap::<PointId, Fork>::new();
        for (flow, setting) in flows.iter() {
            for (starts, state) in &flow.forks {
                let fork = forks.entry(starts[0]).or_default();
                fork.is_in_nested_reaction |= state.above_sweep().is_some();
                let Some(pending) = state.get(Depth::Sweep) else { continue };
                let mut tests = decided_tests(self.facts, pending, starts);
                if setting == Setting::Nested {
                    fork.tests_nested = tests;
                    continue;
                }
                let points = &self.facts.layout.lowered.points;
                tests.retain(|&it| !self.tests_signals || points[it].plain_await().is_none());
                tests.retain(|it| !fork.tests_alone.contains(it));
                fork.tests_alone.extend(tests);
            }
        }
        forks
    }
}
