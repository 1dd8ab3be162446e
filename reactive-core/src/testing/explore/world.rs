//! A machine with all that goes with it, and the moves that a host can make.

use core::any::Any;
use core::time::Duration;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::string::String;
use std::vec::Vec;

use super::{Transition, timers};
use crate::Status;
use crate::runtime::Timers;
use crate::testing::Recordable;

/// How many reactions in a row make a machine count as one that never comes to rest.
const LONGEST_BURST: u32 = 10_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct World<M, C, S> {
    pub(super) machine: M,
    pub(super) context: C,
    /// What the property knows of the path so far.
    pub(super) memory: S,
}

/// Something a host can do. Each causes at most one reaction.
#[derive(Clone, Debug)]
pub(super) enum Move {
    /// Runs the instant that has this index.
    React(usize),
    /// Waits until the timers that have these numbers run out.
    Expire(Vec<usize>),
    /// Has the timers expire that were started with a zero duration.
    Overdue,
    /// On a grid of times.
    Advance(Duration),
    Abort,
}

/// What a property makes of one transition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Judgement {
    Fine,
    Fails,
    /// A response is owed from here on.
    Asks,
    Answers,
}

pub(super) type Judge<'j, I, O, C, S> =
    dyn FnMut(&mut S, &Transition<'_, I, O, C>) -> Judgement + 'j;

impl<'c, M: Recordable<Context<'c> = C>, C, S> World<M, C, S> {
    /// Makes the move, and gives its outputs.
    pub(super) fn apply(&mut self, step: &Move, instants: &[Vec<M::Input>]) -> Vec<M::Output> {
        let (Self { machine, context, .. }, mut outputs) = (self, Vec::new());
        let output = |output| outputs.push(output);
        match step {
            Move::React(_) => _ = machine.react_in(context, step.inputs(instants).to_vec(), output),
            Move::Expire(expired) => {
                timers::expire(machine, expired);
                machine.react_to_deadline(context, Timers::Running, output);
            }
            Move::Overdue => machine.react_to_deadline(context, Timers::All, output),
            Move::Advance(elapsed) => _ = machine.advance_in(context, *elapsed, output),
            Move::Abort => machine.abort_in(context, output),
        }
        outputs
    }

    pub(super) fn is_overdue(&self) -> bool {
        self.machine.next_deadline() == Some(Duration::ZERO)
    }

    /// Whether nothing more happens without an input.
    pub(super) fn is_dead_end(&self) -> bool {
        self.machine.status() != Status::Busy && self.machine.next_deadline().is_none()
    }

    /// What a driver does next without waiting, if anything.
    fn urgent_move(&self) -> Option<Move> {
        match self.machine.status() {
            Status::Busy => Some(Move::React(0)),
            _ => self.is_overdue().then_some(Move::Overdue),
        }
    }
}

impl<'c, M, C, S> World<M, C, S>
where
    M: Recordable<Context<'c> = C> + Clone + Eq,
    C: Clone + Eq,
    S: Clone + Eq,
{
    /// Whether a driver has reactions to run at once, and then comes to rest.
    pub(super) fn is_in_burst(&self) -> bool {
        if self.urgent_move().is_none() {
            return false;
        }
        let (mut world, mut earlier) = (self.clone(), self.clone());
        let burst = || {
            for reactions in 1..=LONGEST_BURST {
                let Some(step) = world.urgent_move() else { return true };
                world.apply(&step, &[Vec::new()]);
                if world == earlier {
                    break;
                } else if reactions.is_power_of_two() {
                    earlier = world.clone();
                }
            }
            false
        };
        // The search will come to the panic.
        caught(burst).unwrap_or(true)
    }
}

impl Move {
    pub(super) fn inputs<'i, I>(&self, instants: &'i [Vec<I>]) -> &'i [I] {
        if let Self::React(instant) = *self { &instants[instant] } else { &[] }
    }
}

/// The value of `work`, or what its panic said.
pub(super) fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| message(&*panic))
}

fn message(panic: &(dyn Any + Send)) -> String {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("(not a string)").into()
}
