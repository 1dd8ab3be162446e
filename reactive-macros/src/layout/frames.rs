//! The shape of the kept state. Blocks that exclude each other become the variants of an enum.

use super::Storage;
use crate::lower::ops::Scope;
use crate::program::VariableId;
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

struct Arranger<'a> {
    storage: &'a Table<VariableId, Storage>,
    frames: Table<FrameId, Frame>,
    homes: Table<VariableId, FrameId>,
}

/// The frames, and the one that each kept variable is in.
pub fn arrange(
    scopes: &Scope,
    storage: &Table<VariableId, Storage>,
) -> (Table<FrameId, Frame>, Table<VariableId, FrameId>) {
    let frames = [Frame::default()].into_iter().collect();
    let mut arranger = Arranger { storage, frames, homes: storage.map(|_| ROOT) };
    if let Some(kept) = arranger.kept_part(scopes) {
        arranger.place(&kept, ROOT, 0);
    }
    (arranger.frames, arranger.homes)
}

impl Arranger<'_> {
    /// The scope without all that is not kept, if anything is left.
    fn kept_part(&self, scope: &Scope) -> Option<Scope> {
        let is_kept = |&variable: &VariableId| matches!(self.storage[variable], Storage::Kept(_));
        let variables: Vec<VariableId> = scope.variables.iter().copied().filter(is_kept).collect();
        let inner: Vec<Scope> = scope.inner.iter().filter_map(|it| self.kept_part(it)).collect();
        let is_empty = variables.is_empty() && inner.is_empty();
        (!is_empty).then_some(Scope { variables, inner, is_parallel: scope.is_parallel })
    }

    fn place(&mut self, scope: &Scope, frame: FrameId, depth: usize) {
        for &variable in &scope.variables {
            self.frames[frame].variables.push(variable);
            self.homes[variable] = frame;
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
