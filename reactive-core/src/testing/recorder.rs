//! A machine that writes down what another one does.

use core::time::Duration;
use core::{fmt, mem};
use std::boxed::Box;
use std::vec::Vec;

use super::recording::{Call, Time};
use super::{Cause, Reaction, Recordable, Recording, locals};
use crate::runtime::{LONGEST, Timers, nanos};
use crate::{Machine, NoContext, Status};

/// How many reactions [`Recorder::run_until`] runs at one time before it gives up.
const MOST_REACTIONS_AT_ONE_TIME: u32 = 10_000;

/// Wraps a machine, behaves exactly as it does, and keeps a [`Recording`].
///
/// Local signals and events are kept too if the machine is marked `#[reactive(trace)]`. A reaction
/// that panics is kept as far as it got.
pub struct Recorder<M: Machine> {
    machine: M,
    recording: Recording<M::Input, M::Output>,
}

/// What to ask of the machine, for one reaction.
enum Request<I> {
    /// If it is the first of a tick, with the time that has passed.
    Instant(Option<Duration>, Vec<I>),
    Deadline(Timers),
    Abort,
}

impl<M: Recordable> Recorder<M> {
    /// Starts a recording at time zero. Pass `&mut machine` to keep the machine afterwards.
    pub const fn new(machine: M) -> Self {
        Self { machine, recording: Recording::new() }
    }

    /// The machine that is being recorded.
    pub fn machine(&self) -> &M {
        &self.machine
    }

    /// What has happened so far.
    pub fn recording(&self) -> &Recording<M::Input, M::Output> {
        &self.recording
    }

    /// Ends the recording, and drops the machine without aborting it.
    pub fn into_recording(mut self) -> Recording<M::Input, M::Output> {
        self.note_levels();
        self.recording
    }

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

    /// Comes before the first reaction or passing of time. `new` cannot do it, being `const`.
    fn note_levels(&mut self) {
        self.recording.levels.get_or_insert_with(|| Box::new(self.machine.level_ports()));
    }

    fn pass(&mut self, elapsed: Duration) {
        self.note_levels();
        self.recording.duration = self.recording.duration.saturating_add(elapsed);
    }

    pub(super) fn idle(&mut self, elapsed: Duration) {
        self.recording.calls.push(Call::Idle(elapsed));
        self.pass(elapsed);
    }

    /// Runs one reaction, unless the machine is done.
    fn record(
        &mut self,
        context: &mut M::Context<'_>,
        request: Request<M::Input>,
        output: &mut impl FnMut(M::Output),
    ) {
        self.note_levels();
        if self.is_done() {
            return;
        }
        let Self { machine, recording } = self;
        let (cause, inputs) = match &request {
            Request::Instant(_, inputs) => (Cause::Instant, inputs.clone()),
            Request::Deadline(_) => (Cause::Timer, Vec::new()),
            Request::Abort => (Cause::Abort, Vec::new()),
        };
        let reaction = recording.reactions.len();
        recording.calls.extend(match request {
            Request::Instant(None, _) => Some(Call::React { reaction }),
            Request::Instant(Some(elapsed), _) => Some(Call::Tick { elapsed, reaction }),
            Request::Deadline(_) => None,
            Request::Abort => Some(Call::Abort),
        });
        // Filled in place, so that a panic leaves what led up to it.
        recording.reactions.push(Reaction {
            time: recording.duration,
            cause,
            inputs,
            outputs: Vec::new(),
            locals: Vec::new(),
            status: None,
        });
        let reaction = &mut recording.reactions[reaction];
        let forward = |value: M::Output| {
            reaction.outputs.push(value.clone());
            locals::ignore(|| output(value));
        };
        locals::collect(&mut reaction.locals, || match request {
            Request::Instant(None, inputs) => _ = machine.react_in(context, inputs, forward),
            Request::Instant(Some(elapsed), inputs) => {
                machine.tick_in(context, elapsed, inputs, forward);
            }
            Request::Deadline(timers) => machine.react_to_deadline(context, timers, forward),
            Request::Abort => machine.abort_in(context, forward),
        });
        reaction.status = Some(machine.status());
    }

    /// Does what `react` does. The first reaction is a tick if time has `elapsed`.
    fn take_inputs(
        &mut self,
        context: &mut M::Context<'_>,
        mut elapsed: Option<Duration>,
        mut inputs: impl Iterator<Item = M::Input>,
        mut output: impl FnMut(M::Output),
    ) -> Status {
        let mut instant = |inputs| Request::Instant(elapsed.take(), inputs);
        let (mut gathered, mut reaction_owed) = (Vec::new(), true);
        while !self.is_done()
            && let Some(input) = inputs.next()
        {
            reaction_owed = !M::is_event(&input);
            gathered.push(input);
            if !reaction_owed {
                if self.machine.needs_boot() {
                    self.record(context, instant(Vec::new()), &mut output);
                }
                self.record(context, instant(mem::take(&mut gathered)), &mut output);
            }
        }
        if reaction_owed {
            self.record(context, instant(gathered), &mut output);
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
        self.pass(Duration::from_nanos(nanos(elapsed)));
        self.take_inputs(context, Some(elapsed), inputs.into_iter(), output)
    }

    fn advance_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        mut output: impl FnMut(Self::Output),
    ) -> Status {
        if self.machine.needs_boot() {
            self.record(context, Request::Instant(None, Vec::new()), &mut output);
        }
        let (mut remaining, mut timers) = (nanos(elapsed), Timers::All);
        self.recording.log_advance(Duration::from_nanos(remaining));
        while let Some(passed) = self.machine.pass_to_deadline(remaining, timers) {
            self.pass(Duration::from_nanos(passed));
            self.record(context, Request::Deadline(timers), &mut output);
            (remaining, timers) = (remaining - passed, Timers::Running);
        }
        self.pass(Duration::from_nanos(remaining));
        self.status()
    }

    fn abort_in(&mut self, context: &mut Self::Context<'_>, mut output: impl FnMut(Self::Output)) {
        self.record(context, Request::Abort, &mut output);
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

impl<M: Recordable + Clone> Clone for Recorder<M> {
    fn clone(&self) -> Self {
        Self { machine: self.machine.clone(), recording: self.recording.clone() }
    }
}

impl<M: Machine<Input: fmt::Debug, Output: fmt::Debug> + fmt::Debug> fmt::Debug for Recorder<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { machine, recording } = self;
        f.debug_struct("Recorder").field("machine", machine).field("recording", recording).finish()
    }
}
