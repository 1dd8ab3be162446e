//! The end of a long run, in a form that can be replayed.

use core::fmt::{self, Debug, Formatter};

use super::recordable::HasPorts;
use super::{Difference, Recordable, Recording};
use crate::NoContext;

/// What a [bounded](super::Recorder::bounded) recorder has kept.
///
/// With the `serde` feature it can be saved and loaded if the machine and its payloads can.
#[non_exhaustive]
pub struct Excerpt<M: HasPorts> {
    /// The latest reactions.
    pub recording: Recording<M::In, M::Out>,
    /// The machine as it was before the first of them.
    pub snapshot: M,
}

impl<M: Recordable<Output: PartialEq> + Clone> Excerpt<M> {
    /// [Replays](Recording::replay) the reactions on a clone of the snapshot.
    ///
    /// # Errors
    ///
    /// The first reaction that differs.
    pub fn replay(&self) -> Result<(), Difference<M::Input, M::Output>>
    where
        M::Context<'static>: NoContext,
    {
        self.recording.replay(self.snapshot.clone())
    }

    /// Like [`replay`](Self::replay), lending `context`. It is in no snapshot, so it has to be as
    /// it was before the first of the reactions, as far as the machine reads it.
    ///
    /// # Errors
    ///
    /// As `replay`.
    pub fn replay_in(
        &self,
        context: &mut M::Context<'_>,
    ) -> Result<(), Difference<M::Input, M::Output>> {
        self.recording.replay_in(context, self.snapshot.clone())
    }
}

impl<M: HasPorts<In: Clone, Out: Clone> + Clone> Clone for Excerpt<M> {
    fn clone(&self) -> Self {
        Self { recording: self.recording.clone(), snapshot: self.snapshot.clone() }
    }
}

impl<M: HasPorts<In: Debug, Out: Debug> + Debug> Debug for Excerpt<M> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { recording, snapshot } = self;
        f.debug_struct("Excerpt").field("recording", recording).field("snapshot", snapshot).finish()
    }
}
