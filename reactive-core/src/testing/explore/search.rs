//! The breadth-first search.

use core::any::Any;
use core::hash::Hash;
use core::time::Duration;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::string::String;
use std::vec::Vec;

use indexmap::IndexMap;
use indexmap::map::Entry;

use super::{Bound, Exploration, Explorer, Progress, Transition, Verdict};
use crate::testing::{Recordable, Recorder, Recording};
use crate::{Machine, Status};

const TRANSITIONS_PER_REPORT: u64 = 10_000;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State<M, C, S> {
    machine: M,
    context: C,
    memory: S,
}

/// Something a host can do. Each causes at most one reaction.
#[derive(Clone, Copy)]
enum Move {
    /// An index into [`Search::instants`].
    React(usize),
    Advance(Duration),
    Abort,
}

/// The index of a state, and a move from it.
type Edge = (usize, Move);

pub(super) struct Search<'a, M: Machine, C, S> {
    explorer: Explorer<'a, M>,
    instants: Vec<Vec<M::Input>>,
    /// Each state with the edge that first led to it. In order of discovery, so it is the queue
    /// too.
    states: IndexMap<State<M, C, S>, Option<Edge>>,
    progress: Progress,
}

impl<'a, 'c, M, C, S> Search<'a, M, C, S>
where
    M: Recordable<Context<'c> = C> + Clone + Eq + Hash,
    C: Clone + Eq + Hash,
    S: Clone + Eq + Hash,
{
    pub(super) fn new(
        explorer: Explorer<'a, M>,
        instants: Vec<Vec<M::Input>>,
        context: C,
        memory: S,
    ) -> Self {
        let start = State { machine: explorer.machine.clone(), context, memory };
        let progress = Progress { states: 1, transitions: 0, depth: 0 };
        Self { explorer, instants, states: IndexMap::from([(start, None)]), progress }
    }

    pub(super) fn run(
        mut self,
        mut invariant: impl FnMut(&mut S, &Transition<'_, M::Input, M::Output, C>) -> bool,
    ) -> Exploration<M::Input, M::Output> {
        let mut level = 0..1;
        let verdict = loop {
            if level.is_empty() {
                break Verdict::Holds;
            }
            let depth = self.progress.depth + 1;
            let end = level.end;
            if let Err(verdict) =
                level.try_for_each(|from| self.expand(from, depth, &mut invariant))
            {
                break verdict;
            }
            level = end..self.states.len();
        };
        Exploration { verdict, progress: self.progress }
    }

    /// Takes every transition from one state, unless one of them settles the verdict.
    fn expand(
        &mut self,
        from: usize,
        depth: usize,
        invariant: &mut impl FnMut(&mut S, &Transition<'_, M::Input, M::Output, C>) -> bool,
    ) -> Result<(), Verdict<M::Input, M::Output>> {
        let mut outputs = Vec::new();
        for step in self.moves(from) {
            if depth > self.explorer.max_depth {
                return Err(Verdict::Stopped(Bound::Depth));
            }
            self.progress.depth = depth;
            self.progress.transitions += 1;

            let mut next = self.state(from).clone();
            let holds = catch_unwind(AssertUnwindSafe(|| {
                let State { machine, context, memory } = &mut next;
                outputs.clear();
                self.apply(step, machine, context, |output| outputs.push(output));
                let (elapsed, inputs) = match step {
                    Move::React(instant) => (Duration::ZERO, &self.instants[instant][..]),
                    Move::Advance(elapsed) => (elapsed, &[][..]),
                    Move::Abort => (Duration::ZERO, &[][..]),
                };
                let status = machine.status();
                invariant(
                    memory,
                    &Transition { elapsed, inputs, outputs: &outputs, status, context },
                )
            }));
            match holds {
                Ok(true) => self.visit(next, (from, step))?,
                Ok(false) => return Err(Verdict::Violated(self.record((from, step)))),
                Err(panic) => {
                    let recording = self.record((from, step));
                    return Err(Verdict::Panicked { message: message(&*panic), recording });
                }
            }
            if self.progress.transitions.is_multiple_of(TRANSITIONS_PER_REPORT) {
                (self.explorer.on_progress)(self.progress);
            }
        }
        Ok(())
    }

    fn state(&self, index: usize) -> &State<M, C, S> {
        self.states.get_index(index).expect("states are never removed").0
    }

    fn moves(&mut self, from: usize) -> Vec<Move> {
        // An event or `advance` would boot the machine first. The empty instant covers that.
        let booted = from > 0 || !self.explorer.machine.needs_boot();
        let machine = &self.state(from).machine;
        if machine.status() == Status::Done {
            return Vec::new();
        }
        let instants = self.instants.iter().enumerate();
        let reactions = instants
            .filter(|(_, inputs)| booted || !inputs.iter().any(M::is_event))
            .map(|(instant, _)| Move::React(instant));
        let wait = machine.next_deadline().into_iter().chain(self.explorer.time_step).min();
        reactions.chain(wait.filter(|_| booted).map(Move::Advance)).chain([Move::Abort]).collect()
    }

    fn apply(
        &self,
        step: Move,
        machine: &mut impl Machine<Input = M::Input, Output = M::Output, Context<'c> = C>,
        context: &mut C,
        output: impl FnMut(M::Output),
    ) {
        match step {
            Move::React(instant) => {
                machine.react_in(context, self.instants[instant].iter().cloned(), output);
            }
            Move::Advance(elapsed) => _ = machine.advance_in(context, elapsed, output),
            Move::Abort => machine.abort_in(context, output),
        }
    }

    fn visit(
        &mut self,
        state: State<M, C, S>,
        edge: Edge,
    ) -> Result<(), Verdict<M::Input, M::Output>> {
        if let Entry::Vacant(entry) = self.states.entry(state) {
            if self.progress.states >= self.explorer.max_states {
                return Err(Verdict::Stopped(Bound::States));
            }
            entry.insert(Some(edge));
            self.progress.states += 1;
        }
        Ok(())
    }

    /// Runs the path that ends with `last` once more, under a recorder.
    fn record(&self, last: Edge) -> Recording<M::Input, M::Output> {
        let path: Vec<Edge> =
            core::iter::successors(Some(last), |&(from, _)| self.states[from]).collect();
        let State { machine, mut context, .. } = self.state(0).clone();
        let mut recorder = Recorder::new(machine);
        // If the last reaction panics again, the recording shows that.
        _ = catch_unwind(AssertUnwindSafe(|| {
            for &(_, step) in path.iter().rev() {
                self.apply(step, &mut recorder, &mut context, drop);
            }
        }));
        recorder.into_recording()
    }
}

fn message(panic: &(dyn Any + Send)) -> String {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("(not a string)").into()
}
