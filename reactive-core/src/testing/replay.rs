//! Running a recording again.

use core::error::Error;
use core::fmt;
use std::boxed::Box;

use super::recording::Call;
use super::{Cause, Reaction, Recordable, Recorder, Recording};
use crate::runtime::nanos;
use crate::{Machine, NoContext};

/// The first reaction in which a replay departed from its recording.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference<I, O> {
    /// Its index in [`Recording::reactions`].
    pub instant: usize,
    /// What the recording has there, or `None` if it had ended.
    pub recorded: Option<Box<Reaction<I, O>>>,
    /// What the machine did instead, or `None` if it did not react again.
    pub replayed: Option<Box<Reaction<I, O>>>,
}

impl<I: Clone, O: Clone + PartialEq> Recording<I, O> {
    /// Gives `machine` the same inputs at the same times, and checks that it reacts the same way.
    ///
    /// The machine has to be as the recorded one was at the start, which for a bounded recorder is
    /// the snapshot of its [`Excerpt`](super::Excerpt). It cannot be an `async machine`, since a
    /// recording does not have the values of futures.
    ///
    /// # Errors
    ///
    /// Stops at the first reaction that is missing, is surplus, or differs in time, cause, outputs
    /// or status. Local signals and events are not compared.
    ///
    /// # Panics
    ///
    /// If the machine does, so that a recorded panic can be had again under a debugger.
    pub fn replay<M>(&self, machine: M) -> Result<(), Difference<I, O>>
    where
        M: Recordable<Input = I, Output = O>,
        M::Context<'static>: NoContext,
    {
        self.replay_in(&mut <M::Context<'static>>::none(), machine)
    }

    /// Like [`replay`](Self::replay), lending `context`. A recording does not hold the context, so
    /// it has to start out as it did then.
    ///
    /// # Errors
    ///
    /// As `replay`.
    pub fn replay_in<M>(
        &self,
        context: &mut M::Context<'_>,
        machine: M,
    ) -> Result<(), Difference<I, O>>
    where
        M: Recordable<Input = I, Output = O>,
    {
        let mut replay = Recorder::plain(machine, self.start());
        let (mut recorded, mut tick, mut compared) = (self.reactions.iter(), None, 0);
        let mut compare_new = |replay: &Recorder<M>| {
            for replayed in &replay.recording().reactions[compared..] {
                self.compare(compared, Some(replayed))?;
                compared += 1;
            }
            Ok(())
        };
        for &call in &self.calls {
            match call {
                Call::Advance(elapsed, timers) => {
                    // A machine that differs may have any number of deadlines on the way.
                    let mut rest = Some((nanos(elapsed), timers));
                    while let Some(advance) = rest {
                        rest = replay.advance_once(context, advance, &mut drop);
                        compare_new(&replay)?;
                    }
                }
                Call::Tick(elapsed) => tick = Some(elapsed),
                Call::Idle(elapsed) => replay.idle(elapsed),
                Call::Reaction => {
                    let Reaction { cause, inputs, .. } = recorded.next().expect("one for each");
                    let inputs = inputs.iter().cloned();
                    match (cause, tick.take()) {
                        (Cause::Instant, Some(time)) => {
                            _ = replay.tick_in(context, time, inputs, drop)
                        }
                        (Cause::Instant, None) => _ = replay.react_in(context, inputs, drop),
                        (Cause::Abort, _) => replay.abort_in(context, drop),
                        (Cause::Timer, _) => {}
                        (Cause::Future, _) => break,
                    }
                    compare_new(&replay)?;
                }
            }
        }
        self.compare(compared, None)
    }

    fn compare(
        &self,
        instant: usize,
        replayed: Option<&Reaction<I, O>>,
    ) -> Result<(), Difference<I, O>> {
        let recorded = self.reactions.get(instant);
        let [expected, actual] = [recorded, replayed].map(|reaction| {
            reaction
                .map(|Reaction { time, cause, outputs, status, .. }| (time, cause, outputs, status))
        });
        if expected == actual {
            return Ok(());
        }
        Err(Difference {
            instant,
            recorded: recorded.cloned().map(Box::new),
            replayed: replayed.cloned().map(Box::new),
        })
    }
}

impl<I: fmt::Debug, O: fmt::Debug> fmt::Display for Difference<I, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the replay differs in instant {}", self.instant)?;
        for (side, reaction) in [("recorded", &self.recorded), ("replayed", &self.replayed)] {
            match reaction {
                Some(reaction) => write!(f, "\n  {side}: {reaction}")?,
                None => write!(f, "\n  {side}: no further reaction")?,
            }
        }
        Ok(())
    }
}

impl<I: fmt::Debug, O: fmt::Debug> Error for Difference<I, O> {}
