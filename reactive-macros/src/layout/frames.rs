//! The shape of the kept state. Blocks that exclude each other become the variants of an enum.
//!
//! Numbers stay out of the enums, whose tags cost more to test than the room is worth. Those of one
//! type share a field instead, if they are never in scope together.

use std::collections::HashMap;

use super::{Slot, Storage};
use crate::lower::ops::Scope;
use crate::program::{Program, Ty, VariableId};
use crate::table::{Table, ids};

ids!(FrameId);

pub const ROOT: FrameId = FrameId(0);

/// Deeper enums would run into rustc's recursion limit, so their variants lie side by side.
const DEEPEST: usize = 16;

/// rustc's time for each pattern grows with the variants of an enum, so more of them form a tree.
const WIDEST: usize = 16;

/// A struct of kept variables.
#[derive(Default)]
pub struct Frame {
    pub variables: Vec<VariableId>,
    /// Its enums, each with its variants.
    pub choices: Vec<Vec<FrameId>>,
    /// The frame around it, and the number of the enum there that it is a variant of.
    pub parent: Option<(FrameId, usize)>,
}

/// Where a kept variable is.
#[derive(Clone, Copy)]
pub struct Home {
    pub frame: FrameId,
    /// The variable after which its field is named.
    pub field: VariableId,
}

/// How many fields of each type are taken.
type Taken = HashMap<&'static str, usize>;

struct Arranger<'a> {
    program: &'a Program,
    storage: &'a Table<VariableId, Storage>,
    frames: Table<FrameId, Frame>,
    homes: Table<VariableId, Home>,
    /// The fields for numbers, by their type.
    shared: HashMap<&'static str, Vec<VariableId>>,
}

/// The frames, and the place of each kept variable in them.
pub fn arrange(
    program: &Program,
    scopes: &Scope,
    storage: &Table<VariableId, Storage>,
) -> (Table<FrameId, Frame>, Table<VariableId, Home>) {
    let frames = [Frame::default()].into_iter().collect();
    let homes = storage.iter().map(|(field, _)| Home { frame: ROOT, field }).collect();
    let mut arranger = Arranger { program, storage, frames, homes, shared: HashMap::new() };
    arranger.share_fields(scopes, &mut Taken::new());
    let kept = arranger.kept_part(scopes);
    arranger.place(&kept, ROOT, 0);
    (arranger.frames, arranger.homes)
}

impl Arranger<'_> {
    /// Gives the numbers in `scope` fields that are not `taken`, and adds those to it.
    fn share_fields(&mut self, scope: &Scope, taken: &mut Taken) {
        for &variable in &scope.variables {
            if self.storage[variable] != Storage::Kept(Slot::Plain) {
                continue;
            }
            let Some(ty) = self.program.variables[variable].ty.as_ref().and_then(Ty::primitive)
            else {
                continue;
            };
            let (fields, count) =
                (self.shared.entry(ty).or_default(), taken.entry(ty).or_default());
            if *count == fields.len() {
                fields.push(variable);
                self.frames[ROOT].variables.push(variable);
            }
            self.homes[variable].field = fields[*count];
            *count += 1;
        }
        if scope.is_parallel {
            return scope.inner.iter().for_each(|inner| self.share_fields(inner, taken));
        }
        let around = taken.clone();
        for inner in &scope.inner {
            let mut within = around.clone();
            self.share_fields(inner, &mut within);
            for (ty, count) in within {
                let most = taken.entry(ty).or_default();
                *most = count.max(*most);
            }
        }
    }

    /// The scope without numbers and all that is not kept.
    fn kept_part(&self, scope: &Scope) -> Scope {
        let is_kept = |&it: &VariableId| match self.storage[it] {
            Storage::Kept(slot) => slot != Slot::Plain,
            _ => false,
        };
        let mut kept = Scope { is_parallel: scope.is_parallel, ..Scope::default() };
        kept.variables.extend(scope.variables.iter().copied().filter(is_kept));
        for inner in scope.inner.iter().map(|inner| self.kept_part(inner)) {
            // Most rooms are empty, and not worth a variant.
            let is_room = |&it: &VariableId| self.storage[it] == Storage::Kept(Slot::Room);
            if inner.inner.is_empty() && inner.variables.iter().all(is_room) {
                kept.variables.extend(inner.variables);
            } else {
                kept.inner.push(inner);
            }
        }
        kept
    }

    fn place(&mut self, scope: &Scope, frame: FrameId, depth: usize) {
        for &variable in &scope.variables {
            self.frames[frame].variables.push(variable);
            self.homes[variable].frame = frame;
        }
        if scope.is_parallel || scope.inner.len() < 2 || depth >= DEEPEST {
            return scope.inner.iter().for_each(|inner| self.place(inner, frame, depth));
        }
        self.choose(&scope.inner, frame, depth);
    }

    /// Gives the frame an enum of `scopes`, which exclude each other.
    fn choose(&mut self, scopes: &[Scope], frame: FrameId, depth: usize) {
        let choice = self.frames[frame].choices.len();
        self.frames[frame].choices.push(Vec::new());
        for group in scopes.chunks(scopes.len().div_ceil(WIDEST)) {
            let variant =
                self.frames.push(Frame { parent: Some((frame, choice)), ..Frame::default() });
            self.frames[frame].choices[choice].push(variant);
            match group {
                [only] => self.place(only, variant, depth + 1),
                _ => self.choose(group, variant, depth + 1),
            }
        }
    }
}
