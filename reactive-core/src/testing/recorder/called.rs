//! A recorder as a [`Machine`], which splits each call into its reactions.

use core::mem;
use core::time::Duration;
use std::vec::Vec;

use super::Recorder;
use crate::runtime::{LONGEST, Nanos, Timers, nanos};
use crate::testing::recording::Time;
use crate::testing::{Cause, Recordable};
use crate::{Machine, NoContext, Status};

/// How many reactions [`Recorder::run_until`] runs at one time before it gives up.
const MOST_REACTIONS_AT_ONE_TIME: u32 = 10_000;

impl<M: Recordable> Recorder<M> {
    /// Does what a driver would until the recording is `time` long, without waiting: it stops at
    /// each deadline, and runs the instants that [`Status::Busy`] asks for.
    ///
    /// # Panics
    ///
    /// If `time` has passed already, or if 10,000 reactions in a row leave no room for time to
    /// pass.
    #[track_caller]
    pub fn run_until(&mut self, time: Duration) -> Status
    where
        M::Context<'static>: NoContext,
    {
        self.run_until_in(&mut <M::Context<'static>>::none(), time)
    }

    /// Like [`run_until`](Self::run_until), lending `context`.
    ///
    /// # Panics
    ///
    /// As `run_until` does.
    #[track_caller]
    pub fn run_until_in(&mut self, context: &mut M::Context<'_>, time: Duration) -> Status {
        let mut reactions_at_this_time = 0;
        loop {
            let now = self.recording.duration;
            let Some(remaining) = time.checked_sub(now) else {
                panic!("cannot go back in time, from {} to {}", Time(now), Time(time));
            };
            assert!(
                reactions_at_this_time < MOST_REACTIONS_AT_ONE_TIME,
                "the machine is still busy after {MOST_REACTIONS_AT_ONE_TIME} reactions at {}; \
                 run a machine that never waits one instant at a time",
                Time(now),
            );
            reactions_at_this_time += 1;
            match (self.status(), self.next_deadline()) {
                (Status::Busy, _) => self.react_in(context, [], drop),
                (Status::Waiting, Some(Duration::ZERO)) => {
                    self.advance_in(context, Duration::ZERO, drop)
                }
                (status, _) if remaining.is_zero() => return status,
                // One longest step ends any timer that a `when` hides, and more would change nothing.
                (_, None) if self.recording.ends_idle_for(Duration::from_nanos(LONGEST)) => {
                    self.idle(remaining);
                    self.status()
                }
                (_, deadline) => {
                    reactions_at_this_time = 0;
                    self.advance_in(context, remaining.min(deadline.unwrap_or(remaining)), drop)
                }
            };
        }
    }

    fn is_done(&self) -> bool {
        self.machine.status() == Status::Done
    }

    /// Runs one instant, unless the machine is done. It is a tick if time has `elapsed`.
    fn instant(
        &mut self,
        context: &mut M::Context<'_>,
        elapsed: Option<Duration>,
        inputs: Vec<M::Input>,
        output: &mut impl FnMut(M::Output),
    ) {
        if self.is_done() {
            return self.idle(elapsed.unwrap_or_default());
        }
        self.note_start();
        if let Some(elapsed) = elapsed {
            self.recording.log_tick(elapsed);
        }
        self.begin(Cause::Instant, inputs.clone());
        self.complete(output, |machine, output| match elapsed {
            Some(elapsed) => _ = machine.tick_in(context, elapsed, inputs, output),
            None => _ = machine.react_in(context, inputs, output),
        });
    }

    /// Goes as far as the next reaction of an `advance`, and gives what is left of it after that.
    pub(in crate::testing) fn advance_once(
        &mut self,
        context: &mut M::Context<'_>,
        (limit, timers): (Nanos, Timers),
        output: &mut impl FnMut(M::Output),
    ) -> Option<(Nanos, Timers)> {
        if self.machine.needs_boot() {
            self.instant(context, None, Vec::new(), output);
            return Some((limit, timers));
        }
        self.note_start();
        let to_deadline = self.machine.pass_to_deadline(limit, timers);
        self.note_advance(to_deadline.unwrap_or(limit), timers);
        let rest = limit - to_deadline?;
        self.begin(Cause::Timer, Vec::new());
        self.complete(output, |machine, output| machine.react_to_deadline(context, timers, output));
        Some((rest, Timers::Running))
    }

    /// Does what `react` does. The first reaction is a tick if time has `elapsed`.
    fn take_inputs(
        &mut self,
        context: &mut M::Context<'_>,
        mut elapsed: Option<Duration>,
        mut inputs: impl Iterator<Item = M::Input>,
        mut output: impl FnMut(M::Output),
    ) -> Status {
        let (mut gathered, mut reaction_owed) = (Vec::new(), true);
        while !self.is_done()
            && let Some(input) = inputs.next()
        {
            reaction_owed = !M::is_event(&input);
            gathered.push(input);
            if !reaction_owed {
                if self.machine.needs_boot() {
                    self.instant(context, elapsed.take(), Vec::new(), &mut output);
                }
                self.instant(context, elapsed.take(), mem::take(&mut gathered), &mut output);
            }
        }
        if reaction_owed {
            self.instant(context, elapsed, gathered, &mut output);
        }
        self.status()
    }
}

impl<M: Recordable> Machine for Recorder<M> {
    type Input = M::Input;
    type Output = M::Output;
    type Result = M::Result;
    type Context<'a> = M::Context<'a>;

    fn react_in(
        &mut self,
        context: &mut Self::Context<'_>,
        inputs: impl IntoIterator<Item = Self::Input>,
        output: impl FnMut(Self::Output),
    ) -> Status {
        self.take_inputs(context, None, inputs.into_iter(), output)
    }

    fn tick_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        inputs: impl IntoIterator<Item = Self::Input>,
        output: impl FnMut(Self::Output),
    ) -> Status {
        let elapsed = Duration::from_nanos(nanos(elapsed));
        self.take_inputs(context, Some(elapsed), inputs.into_iter(), output)
    }

    fn advance_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        mut output: impl FnMut(Self::Output),
    ) -> Status {
        let mut rest = Some((nanos(elapsed), Timers::All));
        while let Some(advance) = rest {
            rest = self.advance_once(context, advance, &mut output);
        }
        self.status()
    }

    fn abort_in(&mut self, context: &mut Self::Context<'_>, output: impl FnMut(Self::Output)) {
        self.note_start();
        if !self.is_done() {
            self.begin(Cause::Abort, Vec::new());
            self.complete(output, |machine, output| machine.abort_in(context, output));
        }
    }

    fn status(&self) -> Status {
        self.machine.status()
    }

    fn next_deadline(&self) -> Option<Duration> {
        self.machine.next_deadline()
    }

    fn take_result(&mut self) -> Option<Self::Result> {
        self.machine.take_result()
    }
}
