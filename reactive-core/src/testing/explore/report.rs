//! What an exploration found.

use core::fmt::{self, Debug};
use core::time::Duration;
use std::string::String;
use std::vec::Vec;

use super::Wait;
use super::task::Goal;
use crate::testing::Recording;

/// The result of a check by an [`Explorer`](super::Explorer). `Display` puts it in words, with the
/// timing diagram of a counter-example.
#[derive(Clone, Debug)]
#[must_use = "look at the verdict, or call `assert_holds`"]
#[non_exhaustive]
pub struct Exploration<I, O> {
    /// How it ended.
    pub verdict: Verdict<I, O>,
    /// How far it had got by then.
    pub progress: Progress,
    /// If the property holds, the waits that no trail ever came to.
    pub never_reached: Vec<Wait>,
    /// If it holds, the waits that a trail came to, but never got what it waited for.
    pub never_left: Vec<Wait>,
    goal: Goal,
    pub(super) coverage: Coverage,
}

/// When inputs were tried.
#[derive(Clone, Copy, Debug)]
pub(super) enum Coverage {
    All,
    Grid(Duration),
    GridAndAll(Duration),
}

/// How an exploration ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict<I, O> {
    /// Every reachable state was visited, and the property held throughout.
    Holds,
    /// The invariant failed at the end of this recording.
    Violated(Recording<I, O>),
    /// A [`Response`](super::Response) was asked for and did not come.
    #[non_exhaustive]
    Unanswered {
        /// The run.
        recording: Recording<I, O>,
        /// The reaction that asked, as an index into [`Recording::reactions`].
        asked: usize,
        /// Why no answer can be expected after the last.
        ending: Ending,
    },
    /// The machine or the property panicked.
    #[non_exhaustive]
    Panicked {
        /// What the panic said.
        message: String,
        /// A path to it.
        recording: Recording<I, O>,
    },
    /// States were left unvisited, so nothing is proved.
    Stopped(Bound),
    /// No counter-example was found, but not all timings were covered, so nothing is proved.
    Incomplete(Gap),
}

impl<I, O> Verdict<I, O> {
    /// The run that goes wrong, if one was found.
    pub fn counter_example(&self) -> Option<&Recording<I, O>> {
        match self {
            Self::Violated(recording)
            | Self::Unanswered { recording, .. }
            | Self::Panicked { recording, .. } => Some(recording),
            Self::Holds | Self::Stopped(_) | Self::Incomplete(_) => None,
        }
    }
}

/// How a run ends in which a response is owed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// The machine has ended, or does nothing more unless it gets an input.
    DeadEnd,
    /// The last reactions take time, and can be repeated for ever.
    #[non_exhaustive]
    Cycle {
        /// The first of them, as an index into [`Recording::reactions`].
        from: usize,
    },
    /// The limit has passed.
    Late,
}

/// What keeps an exploration from covering all timings. `Display` explains it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Gap {
    /// The machine measures time with `timed`.
    Timed,
    /// The property depends on [`Transition::elapsed`](super::Transition::elapsed).
    Elapsed,
    /// Timers stand still while others run, and a failure could be neither shown nor ruled out.
    StoppedTimers,
    /// The program's own code drives, compares, prints or saves a frozen machine.
    FrozenTimers,
    /// The machine has `Eq` and `Hash` without deriving them.
    HiddenTimers,
    /// A cycle without an answer could be neither shown nor ruled out.
    Cycle,
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timed => "not all the durations that `timed` can give were covered",
            Self::Elapsed => {
                "the property depends on `elapsed`, and not all its values were covered; \
                 use `Response::within`, or set `time_step`"
            }
            Self::StoppedTimers => {
                "a failure that depends on the time left on suspended or frozen timers \
                 was neither shown nor ruled out"
            }
            Self::FrozenTimers => {
                "the program looks at the timers of a frozen machine, \
                 and not all the times left on them were covered"
            }
            Self::HiddenTimers => {
                "not all the times left on timers were covered, since the machine does not \
                 derive `Hash`"
            }
            Self::Cycle => "a cycle without an answer was neither shown nor ruled out",
        })
    }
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

impl<I, O> Exploration<I, O> {
    pub(super) fn new(verdict: Verdict<I, O>, progress: Progress, goal: Goal) -> Self {
        let (never_reached, never_left) = Default::default();
        Self { verdict, progress, never_reached, never_left, goal, coverage: Coverage::All }
    }

    fn write_success(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.goal {
            Goal::Invariant => write!(f, "the invariant holds in every reachable state")?,
            Goal::Eventually => write!(f, "the response always comes")?,
            Goal::Within(limit) => {
                write!(f, "the response always comes within {:?}", Duration::from_nanos(limit))?;
            }
        }
        write!(f, " ({})", self.progress)?;
        self.write_coverage(f)?;
        self.never_reached.iter().try_for_each(|wait| write!(f, "\nnever reached: {wait}"))?;
        self.never_left.iter().try_for_each(|wait| write!(f, "\nnever left: {wait}"))
    }

    fn write_coverage(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (step, rest) = match self.coverage {
            Coverage::All => return Ok(()),
            Coverage::Grid(step) => (step, "times in between were not covered"),
            Coverage::GridAndAll(step) => (step, "then at all times in between"),
        };
        write!(f, "\ninputs were tried at deadlines and after each `time_step` of {step:?}; {rest}")
    }
}

impl<I: Debug, O: Debug> Exploration<I, O> {
    /// Asserts that the verdict is [`Verdict::Holds`].
    ///
    /// # Panics
    ///
    /// With the whole report if it is anything else, an unfinished or incomplete search included.
    #[track_caller]
    pub fn assert_holds(&self) {
        assert!(matches!(self.verdict, Verdict::Holds), "{self}");
    }
}

impl<I: Debug, O: Debug> fmt::Display for Exploration<I, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let progress = self.progress;
        let recording = match &self.verdict {
            Verdict::Holds => return self.write_success(f),
            Verdict::Stopped(bound) => {
                let (bound, depth) = match bound {
                    Bound::States => ("max_states", progress.depth.saturating_sub(1)),
                    Bound::Depth => ("max_depth", progress.depth),
                };
                write!(
                    f,
                    "not finished, so nothing is proved: `{bound}` was reached ({progress})"
                )?;
                write!(f, "\nruns of more than {depth} transitions were not covered")?;
                return self.write_coverage(f);
            }
            Verdict::Incomplete(gap) => {
                return write!(f, "not exhaustive, so nothing is proved: {gap} ({progress})");
            }
            Verdict::Unanswered { recording, asked, ending } => {
                write!(f, "instant {asked} gets no response")?;
                match ending {
                    Ending::DeadEnd => write!(f, ", and nothing more happens")?,
                    Ending::Late => write!(f, " in time, and the limit has passed")?,
                    Ending::Cycle { from } => {
                        write!(f, ", and all from instant {from} on can repeat for ever")?;
                    }
                }
                recording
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
