//! Visiting every state that a machine can reach.

mod cycles;
mod delays;
mod graph;
mod instants;
mod report;
mod response;
mod search;
mod task;
mod timers;
mod waits;
mod witness;
mod world;
mod zone;

use core::fmt;
use core::hash::Hash;
use core::time::Duration;
use std::boxed::Box;
use std::vec::Vec;

pub use report::{Bound, Ending, Exploration, Gap, Progress, Verdict};
pub use response::Response;
use task::{Goal, Task};
pub use waits::Wait;
use world::{Judge, Judgement, World};

use super::Recordable;
use crate::{Machine, Status};

const DEFAULT_MAX_STATES: usize = 1_000_000;

/// Checks a property in every state that a machine can reach.
///
/// In each state it tries an empty instant, each instant that the [`inputs`](Self::inputs) can
/// make, and [`abort`](Machine::abort), at every moment up to the next deadline. It keeps the times
/// left on timers as ranges, so long durations cost no more than short ones. It goes breadth first, so the
/// counter-example it finds has the fewest transitions. States are kept whole and compared with
/// `Eq`, so a hash collision cannot hide one.
#[must_use = "an explorer does nothing until `check` is called"]
pub struct Explorer<'a, M: Machine> {
    machine: M,
    inputs: Vec<M::Input>,
    instants: Vec<Vec<M::Input>>,
    time_step: Option<Duration>,
    max_states: usize,
    max_depth: usize,
    on_progress: Box<dyn FnMut(Progress) + 'a>,
}

/// One step from a state, as a property sees it: a reaction, or time passing, or both.
///
/// There is no absolute time here, because states that differ only in that count as one.
#[derive(Debug)]
#[non_exhaustive]
pub struct Transition<'a, I, O, C = ()> {
    /// The time that passed first. Without [`Explorer::time_step`] one transition stands for many
    /// waits, and a property that depends on this gets [`Gap::Elapsed`]. To bound a response time,
    /// use [`Response::within`].
    pub elapsed: Duration,
    /// The inputs of the reaction.
    pub inputs: &'a [I],
    /// Its outputs, in order.
    pub outputs: &'a [O],
    /// The machine's status afterwards.
    pub status: Status,
    /// The context afterwards.
    pub context: &'a C,
}

impl<'a, M: Recordable + Clone + Eq + Hash> Explorer<'a, M> {
    /// Starts from the state that `machine` is in.
    pub fn new(machine: M) -> Self {
        Self {
            machine,
            inputs: Vec::new(),
            instants: Vec::new(),
            time_step: None,
            max_states: DEFAULT_MAX_STATES,
            max_depth: usize::MAX,
            on_progress: Box::new(|_| {}),
        }
    }

    /// Adds inputs to try, alone and together: every set of the signals, each with at most one of
    /// its values, along with any one of the events or none.
    pub fn inputs(mut self, inputs: impl IntoIterator<Item = M::Input>) -> Self {
        self.inputs.extend(inputs);
        self
    }

    /// Adds one instant to try, with exactly these inputs. Use it for inputs that cannot coincide,
    /// or to give a signal with `combine` several values at once.
    ///
    /// # Panics
    ///
    /// If an event is followed by another input, since that would be two instants.
    #[track_caller]
    pub fn instant(mut self, inputs: impl IntoIterator<Item = M::Input>) -> Self {
        let inputs: Vec<_> = inputs.into_iter().collect();
        assert!(
            !inputs.iter().rev().skip(1).any(M::is_event),
            "an instant has at most one event, which comes after its signals"
        );
        self.instants.push(inputs);
        self
    }

    /// Lets time pass by at most `step` at once, for an invariant that reads
    /// [`Transition::elapsed`]. Such an invariant is checked only with inputs at these times, and
    /// the report says so. Any other is checked at all times as well. A [`Response`] ignores it.
    ///
    /// # Panics
    ///
    /// If `step` is zero.
    #[track_caller]
    pub fn time_step(mut self, step: Duration) -> Self {
        assert!(!step.is_zero(), "the time step must be longer than zero");
        self.time_step = Some(step);
        self
    }

    /// Stops rather than keep more than this many states. The default is a million.
    pub fn max_states(mut self, states: usize) -> Self {
        self.max_states = states;
        self
    }

    /// Follows no path beyond this many transitions. The default is no limit.
    pub fn max_depth(mut self, transitions: usize) -> Self {
        self.max_depth = transitions;
        self
    }

    /// Calls `report` after every 10,000 transitions.
    pub fn on_progress(mut self, report: impl FnMut(Progress) + 'a) -> Self {
        self.on_progress = Box::new(report);
        self
    }

    /// Calls `invariant` on every transition, until it returns `false` or none is left.
    ///
    /// `memory` is what the invariant knows of the path so far, such as the last value of an
    /// output; pass `()` if it needs nothing. It is part of the state, and each path has its own
    /// copy. The invariant is called twice where the wait before a move can vary, to see that this
    /// makes no difference to it.
    ///
    /// # Panics
    ///
    /// If the [`inputs`](Self::inputs) make more than 65,536 different instants. A panic in the
    /// machine or the invariant is caught, and becomes [`Verdict::Panicked`].
    #[track_caller]
    pub fn check<S: Clone + Eq + Hash>(
        self,
        memory: S,
        invariant: impl FnMut(&mut S, &Transition<'_, M::Input, M::Output>) -> bool,
    ) -> Exploration<M::Input, M::Output>
    where
        M: Machine<Context<'static> = ()>,
    {
        self.check_in((), memory, invariant)
    }

    /// Like [`check`](Self::check), starting from `context`, which is part of the state too.
    ///
    /// # Panics
    ///
    /// As `check` does.
    #[track_caller]
    pub fn check_in<'c, C: Clone + Eq + Hash, S: Clone + Eq + Hash>(
        self,
        context: C,
        memory: S,
        mut invariant: impl FnMut(&mut S, &Transition<'_, M::Input, M::Output, C>) -> bool,
    ) -> Exploration<M::Input, M::Output>
    where
        M: Machine<Context<'c> = C>,
    {
        let mut judge = |memory: &mut S, step: &Transition<'_, M::Input, M::Output, C>| {
            if invariant(memory, step) { Judgement::Fine } else { Judgement::Fails }
        };
        self.settle(context, memory, Goal::Invariant, &mut judge)
    }

    /// Checks that whatever `response` asks for is answered, for every host that acts as a driver
    /// does: it runs at once the instants that [`Status::Busy`] asks for, lets time go on, and does
    /// not abort. It may give any inputs at any times, or none ever again.
    ///
    /// # Panics
    ///
    /// As [`check`](Self::check) does.
    #[track_caller]
    pub fn check_response<S: Clone + Eq + Hash>(
        self,
        response: Response<'_, M::Input, M::Output, (), S>,
    ) -> Exploration<M::Input, M::Output>
    where
        M: Machine<Context<'static> = ()>,
    {
        self.check_response_in((), response)
    }

    /// Like [`check_response`](Self::check_response), starting from `context`.
    ///
    /// # Panics
    ///
    /// As [`check`](Self::check) does.
    #[track_caller]
    pub fn check_response_in<'c, C: Clone + Eq + Hash, S: Clone + Eq + Hash>(
        self,
        context: C,
        mut response: Response<'_, M::Input, M::Output, C, S>,
    ) -> Exploration<M::Input, M::Output>
    where
        M: Machine<Context<'c> = C>,
    {
        let explorer = Self { time_step: None, ..self };
        explorer.settle(context, response.memory, response.goal, &mut *response.judge)
    }

    #[track_caller]
    fn settle<'c, C: Clone + Eq + Hash, S: Clone + Eq + Hash>(
        self,
        context: C,
        memory: S,
        goal: Goal,
        judge: &mut Judge<'_, M::Input, M::Output, C, S>,
    ) -> Exploration<M::Input, M::Output>
    where
        M: Machine<Context<'c> = C>,
    {
        let Self { mut machine, time_step, max_states, max_depth, on_progress, .. } = self;
        let mut instants = instants::combinations(&self.inputs, M::is_event);
        instants.extend(self.instants);
        let (needs_boot, start) = (machine.needs_boot(), World { machine, context, memory });
        Task {
            start,
            needs_boot,
            instants,
            goal,
            judge,
            time_step,
            max_states,
            max_depth,
            on_progress,
        }
        .settle()
    }
}

impl<M: Machine<Input: fmt::Debug>> fmt::Debug for Explorer<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Explorer")
            .field("inputs", &self.inputs)
            .field("instants", &self.instants)
            .field("time_step", &self.time_step)
            .field("max_states", &self.max_states)
            .field("max_depth", &self.max_depth)
            .finish_non_exhaustive()
    }
}
