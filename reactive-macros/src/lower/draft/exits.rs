//! Where the user's `break`, `continue` and `return` go.
//!
//! A *region* is code that cannot be left without some work. A jump out of one takes a detour that
//! does the work, and then jumps on.

use std::collections::HashMap;

use super::builder::OpBuilder;
use crate::lower::ops::{Destination, Label};
use crate::program::{Jump, TargetId};

#[derive(Default)]
pub struct Exits {
    breaks: HashMap<TargetId, Exit>,
    continues: HashMap<TargetId, Exit>,
    /// The detours of each open region.
    regions: Vec<Vec<Detour>>,
}

/// Where a jump ends.
#[derive(Clone, Copy)]
pub struct Exit {
    label: Label,
    pub destination: Destination,
    /// How many regions and scopes are around it.
    regions: usize,
    pub scopes: usize,
}

pub struct Detour {
    pub label: Label,
    pub exit: Exit,
}

impl Exits {
    pub fn add_break(
        &mut self,
        target: TargetId,
        label: Label,
        destination: Destination,
        scopes: usize,
    ) {
        let regions = self.regions.len();
        self.breaks.insert(target, Exit { label, destination, regions, scopes });
    }

    pub fn add_continue(&mut self, target: TargetId, label: Label, scopes: usize) {
        let (destination, regions) = (Destination::Unit, self.regions.len());
        self.continues.insert(target, Exit { label, destination, regions, scopes });
    }

    /// There is none if lowering has not got to the jump's target yet.
    pub fn of(&self, jump: Jump) -> Option<Exit> {
        let exits = if jump.continues { &self.continues } else { &self.breaks };
        exits.get(&jump.target).copied()
    }

    pub fn open_region(&mut self) {
        self.regions.push(Vec::new());
    }

    pub fn close_region(&mut self) -> Vec<Detour> {
        self.regions.pop().unwrap_or_default()
    }

    /// The first stop on the way to `exit`.
    pub fn route(&mut self, exit: Exit, ops: &mut OpBuilder) -> Label {
        let Some(detours) = self.regions[exit.regions..].last_mut() else { return exit.label };
        if let Some(known) = detours.iter().find(|detour| detour.exit.label == exit.label) {
            return known.label;
        }
        let label = ops.label("Leave");
        detours.push(Detour { label, exit });
        label
    }
}
