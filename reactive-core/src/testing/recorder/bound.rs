//! Keeping only the latest reactions.
//!
//! A snapshot of the past cannot be had later, so one is taken every so many reactions, and the
//! recording is cut back to the one before.

use core::mem;
use std::boxed::Box;

use super::Recorder;
use crate::testing::recordable::Subject;
use crate::testing::{Excerpt, Recording};

#[derive(Clone)]
pub(super) struct Bound<M> {
    latest: usize,
    /// How many of the reactions came before the newer snapshot.
    older: usize,
    snapshots: Option<Snapshots<M>>,
}

#[derive(Clone)]
struct Snapshots<M> {
    /// The machine at the start of the recording.
    first: Box<M>,
    newer: Box<M>,
    take: fn(&M) -> Box<M>,
}

impl<M> Bound<M> {
    #[track_caller]
    fn new(latest: usize, snapshots: Option<Snapshots<M>>) -> Self {
        assert!(latest > 0, "a bounded recorder has to keep at least one reaction");
        Self { latest, older: 0, snapshots }
    }

    /// Comes at the end of each reaction.
    pub(super) fn trim<I, O>(&mut self, machine: &M, recording: &mut Recording<I, O>) {
        if recording.reactions.len() - self.older < self.latest {
            return;
        }
        if let Some(Snapshots { first, newer, take }) = &mut self.snapshots {
            *first = mem::replace(newer, take(machine));
        }
        recording.forget(self.older);
        self.older = recording.reactions.len();
    }
}

impl<M: Subject> Recorder<M> {
    /// A recorder that can run for ever. It keeps the `latest` reactions, at most as many again
    /// before them, and a snapshot to replay them from: see [`excerpt`](Self::excerpt).
    ///
    /// It clones the machine once in `latest` reactions, and holds two clones.
    ///
    /// # Panics
    ///
    /// If `latest` is zero.
    #[track_caller]
    pub fn bounded(machine: M, latest: usize) -> Self
    where
        M: Clone,
    {
        let take = |machine: &M| Box::new(machine.clone());
        let snapshots = Snapshots { first: take(&machine), newer: take(&machine), take };
        Self::with_bound(machine, Some(Bound::new(latest, Some(snapshots))))
    }

    /// Like [`bounded`](Self::bounded), for a machine that is not `Clone`. Once it has dropped
    /// reactions, the rest can be drawn, inspected and saved, but not replayed.
    ///
    /// # Panics
    ///
    /// If `latest` is zero.
    #[track_caller]
    pub fn bounded_without_snapshot(machine: M, latest: usize) -> Self {
        Self::with_bound(machine, Some(Bound::new(latest, None)))
    }

    /// A copy of the recording, with the machine as it was at its start. Only a recorder made by
    /// [`bounded`](Self::bounded) has one, and still has it after the machine has panicked.
    pub fn excerpt(&self) -> Option<Excerpt<M>>
    where
        M: Clone,
    {
        let snapshot = M::clone(&self.bound.as_ref()?.snapshots.as_ref()?.first);
        Some(Excerpt { recording: self.recording.clone(), snapshot })
    }
}
