//! The open scopes, and what has to be undone when they are left.

use crate::lower::ops::{Definition, Extent, FinalizerId, Scope};
use crate::program::{Code, VariableId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cleanup {
    Clear(VariableId),
    Finalize(FinalizerId),
}

pub struct Scopes {
    /// The first is the machine's, and is never closed.
    open: Vec<OpenScope>,
    /// All that an abort may have to undo, in source order, also in scopes that are closed.
    cleanups: Vec<Cleanup>,
}

#[derive(Default)]
struct OpenScope {
    tree: Scope,
    cleanups: Vec<Cleanup>,
    /// How many of the cleanups come before code that is still to run when the scope is left.
    before_pending_code: Option<usize>,
    /// Whether the scope around it ends when it does.
    is_last: bool,
    pools: Vec<OpenPool>,
    definitions: Vec<Definition>,
}

pub struct ClosedScope {
    pub cleanups: Vec<Cleanup>,
    pub pools: Vec<OpenPool>,
}

/// A pool, which runs beside the rest of its scope.
pub struct OpenPool {
    /// Its node in the outline.
    pub node: usize,
    pub extent: Extent,
}

impl Cleanup {
    pub fn variable(&self) -> Option<VariableId> {
        if let Self::Clear(variable) = *self { Some(variable) } else { None }
    }

    pub fn finalizer(&self) -> Option<FinalizerId> {
        if let Self::Finalize(finalizer) = *self { Some(finalizer) } else { None }
    }
}

impl Scopes {
    pub fn new() -> Self {
        Self { open: vec![OpenScope::default()], cleanups: Vec::new() }
    }

    /// `is_last` says that the scope around the new one ends when that does.
    pub fn open(&mut self, is_last: bool) {
        self.open.push(OpenScope { is_last, ..OpenScope::default() });
    }

    /// Opens the scope around the branches of a `par`, each of which leaves the others pending.
    pub fn open_parallel(&mut self) {
        self.open(false);
        self.innermost().tree.is_parallel = true;
        self.note_pending_code();
    }

    pub fn close(&mut self) -> ClosedScope {
        let OpenScope { tree, cleanups, pools, .. } = self.open.pop().unwrap_or_default();
        if !tree.variables.is_empty() || !tree.inner.is_empty() {
            self.innermost().tree.inner.push(tree);
        }
        ClosedScope { cleanups, pools }
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    fn innermost(&mut self) -> &mut OpenScope {
        self.open.last_mut().expect("the machine's scope is open")
    }

    pub fn add_variable(&mut self, variable: VariableId) {
        self.innermost().tree.variables.push(variable);
        self.add_cleanup(Cleanup::Clear(variable));
    }

    pub fn add_finalizer(&mut self, finalizer: FinalizerId) {
        self.add_cleanup(Cleanup::Finalize(finalizer));
        self.note_pending_code();
    }

    fn add_cleanup(&mut self, cleanup: Cleanup) {
        self.cleanups.push(cleanup);
        self.innermost().cleanups.push(cleanup);
    }

    pub fn add_pool(&mut self, pool: OpenPool) {
        self.innermost().pools.push(pool);
    }

    pub fn define(&mut self, definition: Definition) {
        self.innermost().definitions.push(definition);
    }

    /// Notes that code is pending which may use any variable declared so far.
    pub fn note_pending_code(&mut self) {
        let scope = self.innermost();
        scope.before_pending_code = Some(scope.cleanups.len());
    }

    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.open.iter().flat_map(|scope| &scope.tree.variables).copied()
    }

    pub fn definitions(&self) -> impl Iterator<Item = &Definition> {
        self.open.iter().flat_map(|scope| &scope.definitions)
    }

    pub fn macros(&self) -> impl Iterator<Item = &Code> {
        self.definitions().filter_map(Definition::as_macro)
    }

    /// How many scopes stay open when control gets to the end of the innermost.
    pub fn depth_after_end(&self) -> usize {
        self.open.iter().rposition(|scope| !scope.is_last).unwrap_or_default()
    }

    /// The variables that end, with no other code before that, when only `depth` scopes stay open.
    /// They are in source order.
    pub fn ending_at_once(&self, depth: usize) -> Vec<VariableId> {
        let mut ending = Vec::new();
        for scope in self.open.iter().skip(depth).rev() {
            let cleanups = &scope.cleanups[scope.before_pending_code.unwrap_or(0)..];
            ending.extend(cleanups.iter().rev().filter_map(Cleanup::variable));
            if scope.before_pending_code.is_some() {
                break;
            }
        }
        ending.reverse();
        ending
    }

    pub fn cleanup_count(&self) -> usize {
        self.cleanups.len()
    }

    /// What an abort has to undo of the code that was lowered since there were `count` cleanups.
    pub fn cleanups_since(&self, count: usize) -> &[Cleanup] {
        &self.cleanups[count..]
    }

    /// Has an abort undo `replacement`, if anything, in place of those.
    pub fn replace_cleanups_since(&mut self, count: usize, replacement: Option<Cleanup>) {
        self.cleanups.truncate(count);
        self.cleanups.extend(replacement);
    }

    pub fn finish(mut self) -> Scope {
        std::mem::take(&mut self.innermost().tree)
    }
}
