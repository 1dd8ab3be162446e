//! The finalizers so far, and the `emit`s in those whose code is being lowered.

use std::ops::{Index, IndexMut};

use crate::lower::ops::{Emits, Finalizer, FinalizerId, Flag, Label};
use crate::table::Table;

/// Where a finalizer goes on if an abort takes it over at an `emit`.
#[derive(Clone, Copy)]
pub struct AfterEmit {
    /// Set during that `emit`.
    pub flag: Flag,
    pub label: Label,
}

#[derive(Default)]
pub struct Finalizers {
    finalizers: Table<FinalizerId, Finalizer>,
    /// A list for each finalizer around the current code.
    open: Vec<Vec<AfterEmit>>,
}

impl Finalizers {
    pub fn add(&mut self, finalizer: Finalizer) -> FinalizerId {
        self.finalizers.push(finalizer)
    }

    pub fn enter(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn is_inside_one(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn note_emit(&mut self, emit: AfterEmit) {
        if let Some(emits) = self.open.last_mut() {
            emits.push(emit);
        }
    }

    /// Gives the `emit`s since `enter`, which also count for the finalizer around.
    pub fn leave(&mut self) -> Vec<AfterEmit> {
        let emits = self.open.pop().unwrap_or_default();
        emits.iter().for_each(|&emit| self.note_emit(emit));
        emits
    }

    /// Those of `finalizers`, or of their bundles, that can emit.
    pub fn emitting(&self, finalizers: impl IntoIterator<Item = FinalizerId>) -> Vec<FinalizerId> {
        let emitting = |id| match &self.finalizers[id] {
            Finalizer { bundled: Some(members), .. } => members.clone(),
            Finalizer { emits, .. } => Vec::from_iter((*emits != Emits::Never).then_some(id)),
        };
        finalizers.into_iter().flat_map(emitting).collect()
    }

    pub fn finish(self) -> Table<FinalizerId, Finalizer> {
        self.finalizers
    }
}

impl Index<FinalizerId> for Finalizers {
    type Output = Finalizer;

    fn index(&self, finalizer: FinalizerId) -> &Finalizer {
        &self.finalizers[finalizer]
    }
}

impl IndexMut<FinalizerId> for Finalizers {
    fn index_mut(&mut self, finalizer: FinalizerId) -> &mut Finalizer {
        &mut self.finalizers[finalizer]
    }
}
