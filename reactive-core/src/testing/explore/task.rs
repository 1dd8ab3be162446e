//! One property to check, and which searches it takes to settle it.

use core::hash::Hash;
use core::time::Duration;
use std::boxed::Box;
use std::vec::Vec;

use super::report::Coverage;
use super::search::Search;
use super::world::{Judge, World};
use super::{Exploration, Gap, Progress, Verdict, waits};
use crate::runtime::Nanos;
use crate::testing::Recordable;

/// A search that cannot prove anything is worth only so many states.
const STATES_OF_A_SAMPLE: usize = 30_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    Invariant,
    Eventually,
    Within(Nanos),
}

impl Goal {
    pub(super) fn limit(self) -> Option<Nanos> {
        if let Self::Within(limit) = self { Some(limit) } else { None }
    }
}

/// When inputs are tried.
#[derive(Clone, Copy)]
pub(super) enum Times {
    /// At every moment. Merging a zone into a larger one can close a cycle that no run takes.
    All { merges: bool },
    /// At each deadline, and after each step of this length.
    Grid(Option<Duration>),
}

pub(super) struct Task<'t, M: Recordable, C, S> {
    pub(super) start: World<M, C, S>,
    pub(super) needs_boot: bool,
    /// The first is the empty one.
    pub(super) instants: Vec<Vec<M::Input>>,
    pub(super) goal: Goal,
    pub(super) judge: &'t mut Judge<'t, M::Input, M::Output, C, S>,
    pub(super) time_step: Option<Duration>,
    pub(super) max_states: usize,
    pub(super) max_depth: usize,
    pub(super) on_progress: Box<dyn FnMut(Progress) + 't>,
}

/// What one search came to, with the common divisor of the durations that it met.
type Finding<I, O> = (Exploration<I, O>, Nanos);

impl<'c, M, C, S> Task<'_, M, C, S>
where
    M: Recordable<Context<'c> = C> + Clone + Eq + Hash,
    C: Clone + Eq + Hash,
    S: Clone + Eq + Hash,
{
    pub(super) fn settle(mut self) -> Exploration<M::Input, M::Output> {
        let (mut exploration, seen) =
            waits::watch(self.start.machine.clone(), || match (self.goal, self.time_step) {
                (Goal::Invariant, None) => self.check_invariant(),
                (Goal::Invariant, Some(step)) => self.check_on_grid(step),
                _ => self.check_response(),
            });
        if let Verdict::Holds = exploration.verdict {
            (exploration.never_reached, exploration.never_left) = waits::unused(&seen);
        }
        exploration
    }

    fn search(&mut self, times: Times, max_states: usize) -> Finding<M::Input, M::Output> {
        let goal = self.goal;
        let mut search = Search::new(self, times, max_states);
        let (verdict, progress, grain) = (search.run(), search.progress, search.grain);
        // The counts of a later search would start again from zero.
        self.on_progress = Box::new(|_| {});
        (Exploration::new(verdict, progress, goal), grain)
    }

    fn check_invariant(&mut self) -> Exploration<M::Input, M::Output> {
        let (exact, mut grain) = self.search(Times::All { merges: true }, self.max_states);
        if !matches!(exact.verdict, Verdict::Incomplete(_)) {
            return exact;
        }
        // There will be no proof, but a counter-example would tell the user more than none.
        let max_states = self.max_states.min(STATES_OF_A_SAMPLE);
        for is_fine in [false, true] {
            let step = (is_fine && grain > 0).then(|| Duration::from_nanos(grain.div_ceil(2)));
            let (sample, found) = self.search(Times::Grid(step), max_states);
            if sample.verdict.counter_example().is_some() {
                return sample;
            }
            grain = if grain == 0 { found } else { grain };
        }
        exact
    }

    fn check_on_grid(&mut self, step: Duration) -> Exploration<M::Input, M::Output> {
        let (mut grid, _) = self.search(Times::Grid(Some(step)), self.max_states);
        if !matches!(grid.verdict, Verdict::Holds) {
            grid.coverage = Coverage::Grid(step);
            return grid;
        }
        let (exact, _) = self.search(Times::All { merges: true }, self.max_states);
        grid.coverage = match exact.verdict {
            Verdict::Holds => Coverage::GridAndAll(step),
            Verdict::Stopped(_) | Verdict::Incomplete(Gap::Elapsed | Gap::HiddenTimers) => {
                Coverage::Grid(step)
            }
            _ => return exact,
        };
        grid
    }

    fn check_response(&mut self) -> Exploration<M::Input, M::Output> {
        let (merged, _) = self.search(Times::All { merges: true }, self.max_states);
        if !matches!(merged.verdict, Verdict::Incomplete(Gap::Cycle)) {
            return merged;
        }
        self.search(Times::All { merges: false }, self.max_states).0
    }
}
