//! What an exploration found.

use core::fmt::{self, Debug};
use std::string::String;

use crate::testing::Recording;

/// The result of [`Explorer::check`](super::Explorer::check). `Display` puts it in words, with the
/// timing diagram of a counter-example.
#[derive(Clone, Debug)]
#[must_use = "look at the verdict, or call `assert_holds`"]
#[non_exhaustive]
pub struct Exploration<I, O> {
    /// How it ended.
    pub verdict: Verdict<I, O>,
    /// How far it had got by then.
    pub progress: Progress,
}

/// How an exploration ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict<I, O> {
    /// Every reachable state was visited, and the invariant held on every transition.
    Holds,
    /// The invariant failed at the end of this recording, and fails on no shorter path.
    Violated(Recording<I, O>),
    /// The machine or the invariant panicked.
    #[non_exhaustive]
    Panicked {
        /// What the panic said.
        message: String,
        /// A shortest path to it.
        recording: Recording<I, O>,
    },
    /// States were left unvisited, so nothing is proved.
    Stopped(Bound),
}

/// The limit at which an exploration stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Bound {
    /// [`Explorer::max_states`](super::Explorer::max_states).
    States,
    /// [`Explorer::max_depth`](super::Explorer::max_depth).
    Depth,
}

/// How far an exploration has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Progress {
    /// The different states found.
    pub states: usize,
    /// The transitions taken.
    pub transitions: u64,
    /// The transitions on the longest path followed.
    pub depth: usize,
}

impl<I: Debug, O: Debug> Exploration<I, O> {
    /// Asserts that the verdict is [`Verdict::Holds`].
    ///
    /// # Panics
    ///
    /// With the whole report if it is anything else, a stop at a bound included.
    #[track_caller]
    pub fn assert_holds(&self) {
        assert!(matches!(self.verdict, Verdict::Holds), "{self}");
    }
}

impl<I: Debug, O: Debug> fmt::Display for Exploration<I, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let progress = self.progress;
        let recording = match &self.verdict {
            Verdict::Holds => {
                return write!(f, "the invariant holds in every reachable state ({progress})");
            }
            Verdict::Stopped(bound) => {
                let bound = match bound {
                    Bound::States => "max_states",
                    Bound::Depth => "max_depth",
                };
                return write!(
                    f,
                    "not finished, so nothing is proved: `{bound}` was reached ({progress})"
                );
            }
            Verdict::Violated(recording) => {
                write!(f, "the invariant fails")?;
                recording
            }
            Verdict::Panicked { message, recording } => {
                write!(f, "there is a panic, {message:?},")?;
                recording
            }
        };
        write!(f, " at the end of this run ({progress})\n\n")?;
        fmt::Display::fmt(recording, f)
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { states, transitions, depth } = self;
        write!(f, "states: {states}, transitions: {transitions}, depth: {depth}")
    }
}
