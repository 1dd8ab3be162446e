//! The structs of version 1. Each is generic over its lists, which saving borrows and loading owns.

use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Status;
use crate::testing::Cause;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Run<I, O, Steps, States> {
    pub forgotten: u64,
    pub start: Duration,
    pub end: Duration,
    pub levels: Option<Levels<I, O>>,
    pub steps: Steps,
    pub states: Option<States>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Levels<I, O> {
    pub inputs: I,
    pub outputs: O,
    pub are_at_rest: bool,
    pub carried_inputs: I,
    pub carried_outputs: O,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Step<I, O, Locals> {
    Reaction(Reaction<I, O, Locals>),
    Advance(Duration),
    /// An `advance` that goes on after a deadline, and so leaves zero timers alone.
    Pass(Duration),
    Tick(Duration),
    Idle(Duration),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Reaction<I, O, Locals> {
    pub time: Duration,
    pub cause: Cause,
    pub inputs: I,
    pub outputs: O,
    pub locals: Locals,
    pub status: Outcome,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Outcome {
    Busy,
    Waiting,
    Done,
    Panicked,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Excerpt<R, M> {
    pub recording: R,
    pub snapshot: M,
}

impl From<Option<Status>> for Outcome {
    fn from(status: Option<Status>) -> Self {
        match status {
            Some(Status::Busy) => Self::Busy,
            Some(Status::Waiting) => Self::Waiting,
            Some(Status::Done) => Self::Done,
            None => Self::Panicked,
        }
    }
}

impl Outcome {
    pub fn status(self) -> Option<Status> {
        match self {
            Self::Busy => Some(Status::Busy),
            Self::Waiting => Some(Status::Waiting),
            Self::Done => Some(Status::Done),
            Self::Panicked => None,
        }
    }
}
