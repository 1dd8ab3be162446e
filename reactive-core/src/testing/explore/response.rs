//! Properties of the form "after this, that".

use core::fmt;
use core::time::Duration;
use std::boxed::Box;

use super::Transition;
use super::task::Goal;
use super::world::{Judge, Judgement};
use crate::runtime::nanos;

/// The property that one thing is always followed by another, for
/// [`Explorer::check_response`](super::Explorer::check_response).
///
/// One answer settles all that was asked before it, and also what is asked in its own transition.
#[must_use = "a property does nothing until an explorer checks it"]
pub struct Response<'a, I, O, C = (), S = ()> {
    pub(super) memory: S,
    pub(super) judge: Box<Judge<'a, I, O, C, S>>,
    pub(super) goal: Goal,
}

impl<'a, I, O, C> Response<'a, I, O, C> {
    /// After each transition for which `asks` is true comes one for which `answers` is.
    pub fn new(
        mut asks: impl FnMut(&Transition<'_, I, O, C>) -> bool + 'a,
        mut answers: impl FnMut(&Transition<'_, I, O, C>) -> bool + 'a,
    ) -> Self {
        Self::with_memory((), move |(), step| asks(step), move |(), step| answers(step))
    }
}

impl<'a, I, O, C, S> Response<'a, I, O, C, S> {
    /// Like [`new`](Response::new), with a `memory` such as an invariant has. On every transition,
    /// `asks` is called first and then `answers`.
    pub fn with_memory(
        memory: S,
        mut asks: impl FnMut(&mut S, &Transition<'_, I, O, C>) -> bool + 'a,
        mut answers: impl FnMut(&mut S, &Transition<'_, I, O, C>) -> bool + 'a,
    ) -> Self {
        let judge = move |memory: &mut S, step: &Transition<'_, I, O, C>| match (
            asks(memory, step),
            answers(memory, step),
        ) {
            (_, true) => Judgement::Answers,
            (true, false) => Judgement::Asks,
            (false, false) => Judgement::Fine,
        };
        Self { memory, judge: Box::new(judge), goal: Goal::Eventually }
    }

    /// Demands that the answer comes at most `limit` after the first request that is still open.
    pub fn within(mut self, limit: Duration) -> Self {
        self.goal = Goal::Within(nanos(limit));
        self
    }
}

impl<I, O, C, S: fmt::Debug> fmt::Debug for Response<'_, I, O, C, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Response")
            .field("memory", &self.memory)
            .field("within", &self.goal.limit().map(Duration::from_nanos))
            .finish_non_exhaustive()
    }
}
