//! Leaving blocks: drops, finalizers, and the jumps that have to pass them.

use proc_macro2::Span;

use super::Lowerer;
use super::ops::{
    Action, Destination, Emits, Finalizer, FinalizerId, Label, Life, Marker, Op, PointKind, Rust,
    Scope, Test,
};
use crate::program::{Block, Code, NodeId, VariableId};

/// The most cleanups that the abort of one construct spells out.
const LONGEST_UNWINDING: usize = 24;

/// Where a jump ends.
#[derive(Clone, Copy)]
pub struct Exit {
    pub label: Label,
    pub destination: Destination,
    /// How many regions and scopes are around it.
    regions: usize,
    pub scopes: usize,
}

/// Code that cannot be left without some work. A jump out goes to a pad that does it.
#[derive(Default)]
pub struct Region {
    pads: Vec<(Exit, Label)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cleanup {
    Clear(VariableId),
    Finalize(FinalizerId),
}

#[derive(Default)]
pub struct OpenScope {
    pub tree: Scope,
    pub cleanups: Vec<Cleanup>,
    /// How many of the cleanups come before code that is still to run when the scope is left.
    pub sheltered: Option<usize>,
    /// Whether the scope around it ends when it does.
    pub is_last: bool,
    /// The outline's nodes of its pools.
    pub pools: Vec<usize>,
    /// Its `macro_rules!` that name variables.
    pub macros: Vec<Code>,
}

impl Lowerer<'_> {
    pub(super) fn exit(&self, label: Label, destination: Destination) -> Exit {
        Exit { label, destination, regions: self.regions.len(), scopes: self.scopes.len() }
    }

    /// The first stop on the way to `exit`.
    fn route(&mut self, exit: Exit) -> Label {
        if self.regions.len() == exit.regions {
            return exit.label;
        }
        let innermost = self.regions.len() - 1;
        let known = self.regions[innermost].pads.iter().find(|(it, _)| it.label == exit.label);
        known.map(|&(_, pad)| pad).unwrap_or_else(|| {
            let pad = self.label("Leave");
            self.regions[innermost].pads.push((exit, pad));
            pad
        })
    }

    pub(super) fn rust(&mut self, code: &Code) -> Rust {
        let mut exits = Vec::new();
        for &hole in &code.holes {
            let Some(jump) = self.program.holes[hole].jump() else { continue };
            let exit = self.targets[&(jump.target, jump.continues)];
            let label = self.route(exit);
            self.jumped.insert(label);
            exits.push((hole, label, exit.destination));
        }
        Rust { code: code.clone(), exits }
    }

    /// Runs `body`, and `leave` on each way out. That is told where a jump's value is going.
    pub(super) fn region<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> T,
        mut leave: impl FnMut(&mut Self, &T, Option<Destination>),
    ) -> T {
        self.regions.push(Region::default());
        let mut outcome = None;
        let inner = self.nested(|this| outcome = Some(body(this)));
        let outcome = outcome.expect("the body has run");
        let pads = self.regions.pop().unwrap_or_default().pads;
        let end = self.label("Left");
        let mut ops = self.nested(|this| {
            this.push(Op::Scope(inner));
            if this.reachable {
                leave(this, &outcome, None);
            }
            if !pads.is_empty() {
                this.push(Op::Jump(end));
            }
        });
        for (exit, pad) in pads {
            self.reachable = true;
            ops = self.nested(|this| {
                this.push(Op::Block(pad, ops));
                leave(this, &outcome, Some(exit.destination));
                let next = this.route(exit);
                this.push(Op::Jump(next));
            });
        }
        self.push(Op::Block(end, ops));
        self.reachable |= self.jumped.contains(&end);
        outcome
    }

    pub(super) fn scope(
        &mut self,
        destination: Destination,
        is_last: bool,
        body: impl FnOnce(&mut Self),
    ) {
        let open = |this: &mut Self| {
            let held = this.held;
            this.scopes.push(OpenScope { is_last, ..OpenScope::default() });
            body(this);
            this.held = held;
            this.close_scope()
        };
        self.region(open, |this, cleanups, jump| {
            this.unwind(cleanups, jump.unwrap_or(destination))
        });
    }

    pub(super) fn close_scope(&mut self) -> Vec<Cleanup> {
        let OpenScope { tree, cleanups, pools, .. } = self.scopes.pop().unwrap_or_default();
        for cleanup in &cleanups {
            let life = match *cleanup {
                Cleanup::Clear(variable) => &mut self.out.lives[variable],
                Cleanup::Finalize(finalizer) => &mut self.out.finalizers[finalizer].life,
            };
            (life.points.end, life.flags.end) = (self.out.order.len(), self.out.flags);
        }
        while self.fresh.pop_if(|last| tree.variables.contains(last)).is_some() {}
        pools.into_iter().for_each(|node| self.close_node(node));
        if !tree.variables.is_empty() || !tree.inner.is_empty() {
            self.innermost().tree.inner.push(tree);
        }
        cleanups
    }

    pub(super) fn innermost(&mut self) -> &mut OpenScope {
        self.scopes.last_mut().expect("the machine's scope is open")
    }

    fn life(&self) -> Life {
        let (place, flag) = (self.out.order.len(), self.out.flags);
        let preemptions = self.preemptions.clone();
        Life { points: place..place, flags: flag..flag, preemptions, ..Life::default() }
    }

    fn defer(&mut self, cleanup: Cleanup) {
        self.cleanups.push(cleanup);
        self.innermost().cleanups.push(cleanup);
    }

    pub(super) fn declare(&mut self, variable: VariableId) {
        self.out.lives[variable] = self.life();
        self.fresh.push(variable);
        self.innermost().tree.variables.push(variable);
        self.defer(Cleanup::Clear(variable));
    }

    /// Notes that code is pending which may use any variable declared so far.
    pub(super) fn shelter(&mut self) {
        let scope = self.innermost();
        scope.sheltered = Some(scope.cleanups.len());
    }

    /// Undoes `cleanups` from the last to the first.
    ///
    /// Each finalizer comes back to the top. All that is done is skipped then, which also lets an
    /// abort take over an unwinding at any stage.
    pub(super) fn unwind(&mut self, cleanups: &[Cleanup], value: Destination) {
        let finalizers = finalizers_in(cleanups);
        let mut end = None;
        if let Some(&first) = finalizers.first() {
            // An abort ends the trail's own unwinding, but not one inside a finalizer.
            let marker = match self.finalizing {
                Some(_) => Marker::Flag(self.flag()),
                None => Marker::Point(self.point(PointKind::Passing, None)),
            };
            let (start, finish) = match marker {
                Marker::Flag(flag) => (Action::Set(flag), Action::Unset(flag)),
                Marker::Point(point) => (Action::Arm(point), Action::Disarm(point)),
            };
            let top = self.label("Unwind");
            self.act(start);
            for &finalizer in &finalizers {
                if let Finalizer { flag, bundled: Some(_), .. } = self.out.finalizers[finalizer] {
                    self.act(Action::Set(flag));
                }
            }
            self.entry(top, self.out.finalizers[first].span);
            finalizers.iter().for_each(|&it| self.out.finalizers[it].callers.push((marker, top)));
            end = Some(finish);
        }
        if let Destination::Variable(value) = value {
            let emitting = self.emitting(&finalizers);
            self.out.lives[value].outlasts.extend(emitting);
        }
        for &cleanup in cleanups.iter().rev() {
            match cleanup {
                Cleanup::Clear(variable) => self.push(Op::Clear(variable)),
                Cleanup::Finalize(finalizer) => {
                    let Finalizer { flag, entry, .. } = self.out.finalizers[finalizer];
                    self.when(Test::Flag(flag), |this| this.push(Op::Jump(entry)));
                }
            }
        }
        end.into_iter().for_each(|finish| self.act(finish));
    }

    /// Those of `finalizers`, or of their bundles, that can emit.
    fn emitting(&self, finalizers: &[FinalizerId]) -> Vec<FinalizerId> {
        let emitting = |&id: &FinalizerId| match &self.out.finalizers[id] {
            Finalizer { bundled: Some(members), .. } => members.clone(),
            Finalizer { emits, .. } => Vec::from_iter((*emits != Emits::Never).then_some(id)),
        };
        finalizers.iter().flat_map(emitting).collect()
    }

    /// Makes one subroutine of the cleanups from `first` on, if they are many. Otherwise each
    /// construct around would repeat them all.
    pub(super) fn bundle(&mut self, first: usize) {
        if self.cleanups.len() - first <= LONGEST_UNWINDING {
            return;
        }
        let cleanups = self.cleanups.split_off(first);
        let (flag, entry, span) = (self.flag(), self.label("Bundle"), self.program.body.span);
        let (life, bundled) = (Life::default(), Some(self.emitting(&finalizers_in(&cleanups))));
        let (callers, emits, node) = (Vec::new(), Emits::Never, NodeId(0));
        let id = self.out.finalizers.push(Finalizer {
            entry,
            flag,
            callers,
            emits,
            span,
            life,
            node,
            bundled,
        });
        self.finalizer_body(id, |this| {
            let outer = this.finalizing.replace(Vec::new());
            this.unwind(&cleanups, Destination::Discard);
            this.finalizing = outer;
        });
        self.cleanups.push(Cleanup::Finalize(id));
    }

    /// Makes a finalizer pending. Its code has to follow, from `finalizer_body`.
    pub(super) fn arm_finalizer(&mut self, span: Span, node: NodeId, emits: Emits) -> FinalizerId {
        let (life, flag, entry) = (self.life(), self.flag(), self.label("Finalizer"));
        let callers = Vec::new();
        let id = self.out.finalizers.push(Finalizer {
            entry,
            flag,
            callers,
            emits,
            span,
            life,
            node,
            bundled: None,
        });
        self.act(Action::Set(flag));
        self.defer(Cleanup::Finalize(id));
        self.shelter();
        id
    }

    /// The code of a finalizer, in a place that control does not fall into.
    pub(super) fn finalizer_body(&mut self, id: FinalizerId, body: impl FnOnce(&mut Self)) {
        let Finalizer { entry, flag, span, .. } = self.out.finalizers[id];
        self.labelled("Armed", |this, past| {
            this.push(Op::Jump(past));
            this.entry(entry, span);
            body(this);
            this.act(Action::Unset(flag));
            this.push(Op::Return(id));
        });
    }

    pub(super) fn finalizer(&mut self, node: NodeId, body: &Block) {
        let id = self.arm_finalizer(body.span, node, Emits::Never);
        self.finalizer_body(id, |this| {
            let (outer, cleanups) = (this.finalizing.replace(Vec::new()), this.cleanups.len());
            let ops = this.aside(|this| this.block(body, Destination::Unit, false));
            // What a finalizer declares is its own to undo, even under an abort.
            this.cleanups.truncate(cleanups);
            let emits = std::mem::replace(&mut this.finalizing, outer).unwrap_or_default();
            for &(flag, label) in &emits {
                this.out.finalizers[id].emits = Emits::Yes;
                this.when(Test::Flag(flag), |this| this.push(Op::Jump(label)));
            }
            this.finalizing.iter_mut().for_each(|outer| outer.extend(&emits));
            this.push(Op::Scope(ops));
        });
    }
}

fn finalizers_in(cleanups: &[Cleanup]) -> Vec<FinalizerId> {
    let finalizer = |cleanup: &Cleanup| match *cleanup {
        Cleanup::Finalize(finalizer) => Some(finalizer),
        Cleanup::Clear(_) => None,
    };
    cleanups.iter().filter_map(finalizer).collect()
}
