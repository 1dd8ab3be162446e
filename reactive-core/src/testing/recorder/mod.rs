//! A machine that writes down what another one does.

mod bound;
mod called;
mod driven;

use core::fmt;
use core::time::Duration;
use std::boxed::Box;
use std::vec::Vec;

use bound::Bound;

use super::recordable::{HasPorts, Subject};
use super::states::Watcher;
use super::{Cause, Recording, locals};
use crate::Status;
use crate::runtime::{Nanos, Timers};

/// Wraps a machine, behaves exactly as it does, and keeps a [`Recording`].
///
/// It goes wherever the machine would, into any driver too: pass `&mut recorder` to read it
/// afterwards. A reaction that panics is kept as far as it got.
///
/// | If the machine has | The recording also has |
/// |---|---|
/// | `#[derive(Debug)]` | Its source, and its trails and variables after each reaction, for [`to_html`](Recording::to_html) |
/// | `#[reactive(trace)]` | The same, and its local signals and events |
pub struct Recorder<M: HasPorts> {
    machine: M,
    recording: Recording<M::In, M::Out>,
    watcher: Option<Watcher<M>>,
    bound: Option<Bound<M>>,
}

impl<M: Subject> Recorder<M> {
    /// Starts a recording at time zero. Pass `&mut machine` to keep the machine afterwards.
    ///
    /// The machine is [`Recordable`](super::Recordable) or
    /// [`AsyncRecordable`](super::AsyncRecordable).
    pub const fn new(machine: M) -> Self {
        Self::with_bound(machine, None)
    }

    const fn with_bound(machine: M, bound: Option<Bound<M>>) -> Self {
        // As a constant, it leaves no mention of the source of a machine that does not ask.
        let watcher = const { if M::ASKS_FOR_STATES { Some(Watcher::NEW) } else { None } };
        Self { machine, recording: Recording::new(), watcher, bound }
    }

    /// A recorder that keeps no states, of a machine that has been running for `time`.
    pub(super) fn plain(machine: M, time: Duration) -> Self {
        let recording = Recording { duration: time, ..Recording::new() };
        Self { machine, recording, watcher: None, bound: None }
    }

    /// Keeps the source, trails and variables of a machine that has not asked for that, if it
    /// derives any trait but `Clone`.
    #[must_use]
    pub fn with_states(mut self) -> Self {
        self.watcher.get_or_insert(Watcher::NEW);
        self
    }

    /// Keeps no source, trails or variables, which saves a walk through the whole machine after
    /// each reaction.
    #[must_use]
    pub fn without_states(mut self) -> Self {
        (self.watcher, self.recording.states) = (None, None);
        self
    }

    /// The machine that is being recorded.
    pub fn machine(&self) -> &M {
        &self.machine
    }

    /// What has happened so far.
    pub fn recording(&self) -> &Recording<M::In, M::Out> {
        &self.recording
    }

    /// Ends the recording, and drops the machine without aborting it.
    pub fn into_recording(mut self) -> Recording<M::In, M::Out> {
        self.note_start();
        self.recording
    }

    /// Comes before the first reaction or passing of time. `new` cannot do it, being `const`.
    fn note_start(&mut self) {
        if self.recording.levels.is_none() {
            self.recording.levels = Some(Box::new(self.machine.level_ports()));
            self.note_state();
        }
    }

    fn note_state(&mut self) {
        if let Some(watcher) = &mut self.watcher {
            let Recording { states, reactions, duration, .. } = &mut self.recording;
            watcher.look(&mut self.machine, states, reactions.len(), *duration);
        }
    }

    fn note_advance(&mut self, elapsed: Nanos, timers: Timers) {
        self.note_start();
        self.recording.log_advance(Duration::from_nanos(elapsed), timers);
    }

    /// Lets time pass without telling the machine.
    pub(super) fn idle(&mut self, elapsed: Duration) {
        self.note_start();
        self.recording.log_idle(elapsed);
    }

    fn begin(&mut self, cause: Cause, inputs: Vec<M::In>) {
        self.note_start();
        self.recording.log_reaction(cause, inputs);
    }

    /// Runs the whole of the reaction that has begun. It is filled in place, so that a panic leaves
    /// what led up to it.
    fn complete(
        &mut self,
        mut output: impl FnMut(M::Out),
        react: impl FnOnce(&mut M, &mut dyn FnMut(M::Out)),
    ) {
        let reaction = self.recording.open_reaction().expect("a reaction has begun");
        let mut forward = |value: M::Out| {
            reaction.outputs.push(value.clone());
            locals::ignore(|| output(value));
        };
        locals::collect(&mut reaction.locals, || react(&mut self.machine, &mut forward));
        let status = self.machine.present_status();
        self.end(status);
    }

    fn end(&mut self, status: Status) {
        self.recording.open_reaction().expect("a reaction has begun").status = Some(status);
        self.note_state();
        if let Some(bound) = &mut self.bound {
            bound.trim(&self.machine, &mut self.recording);
        }
    }
}

impl<M: Subject + Clone> Clone for Recorder<M> {
    fn clone(&self) -> Self {
        Self {
            machine: self.machine.clone(),
            recording: self.recording.clone(),
            watcher: self.watcher.clone(),
            bound: self.bound.clone(),
        }
    }
}

impl<M: HasPorts<In: fmt::Debug, Out: fmt::Debug> + fmt::Debug> fmt::Debug for Recorder<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { machine, recording, .. } = self;
        f.debug_struct("Recorder").field("machine", machine).field("recording", recording).finish()
    }
}
