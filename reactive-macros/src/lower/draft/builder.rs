//! The ops so far, their labels and flags, and whether control can get to their end.

use std::collections::HashSet;
use std::mem;

use proc_macro2::Span;

use crate::lower::ops::{Action, Destination, Flag, Label, Op, Test, Value};
use crate::table::Table;

#[derive(Default)]
pub struct OpBuilder {
    /// The innermost open list.
    ops: Vec<Op>,
    reachable: bool,
    labels: Table<Label, &'static str>,
    jumped_to: HashSet<Label>,
    flags: usize,
}

/// The ops that are put aside while a list inside them is open.
#[must_use]
pub struct OuterList(Vec<Op>);

impl OpBuilder {
    pub fn label(&mut self, name: &'static str) -> Label {
        self.labels.push(name)
    }

    pub fn flag(&mut self) -> Flag {
        self.flags += 1;
        Flag(self.flags - 1)
    }

    pub fn flag_count(&self) -> usize {
        self.flags
    }

    pub fn is_reachable(&self) -> bool {
        self.reachable
    }

    pub fn set_reachable(&mut self, reachable: bool) {
        self.reachable = reachable;
    }

    pub fn note_jump(&mut self, label: Label) {
        self.jumped_to.insert(label);
    }

    /// Adds an op. Of those that cannot be reached, only the user's code stays, to be checked.
    pub fn push(&mut self, op: Op) {
        if self.reachable
            || !op.rust().is_empty()
            || !op.bodies().is_empty()
            || matches!(op, Op::Items(_))
        {
            self.push_even_if_unreachable(op);
        }
    }

    pub fn push_even_if_unreachable(&mut self, op: Op) {
        if let Op::Jump(label) = op {
            self.note_jump(label);
        }
        let ends = op.is_terminal() || matches!(&op, Op::Rust(rust) if rust.code.diverges);
        self.ops.push(op);
        self.reachable &= !ends;
    }

    pub fn act(&mut self, action: Action) {
        self.push(Op::Act(action));
    }

    pub fn store_unit(&mut self, destination: Destination, span: Span) {
        if !matches!(destination, Destination::Unit | Destination::Discard) {
            self.push(Op::Store(destination, Value::Unit(span)));
        }
    }

    pub fn entry(&mut self, label: Label) {
        self.ops.push(Op::Entry(label));
        self.reachable = true;
    }

    /// Adds a block, whose end is reachable if anything jumps to `label`.
    pub fn block(&mut self, label: Label, ops: Vec<Op>) {
        self.push(Op::Block(label, ops));
        self.reachable |= self.jumped_to.contains(&label);
    }

    pub fn when(&mut self, test: Test, body: impl FnOnce(&mut Self)) {
        if self.reachable {
            let ops = self.optional_list(body);
            self.push(Op::If(test, ops));
        }
    }

    /// Ops that may or may not run, so that control goes on as it did before them.
    pub fn optional_list(&mut self, body: impl FnOnce(&mut Self)) -> Vec<Op> {
        let (reachable, outer) = (self.reachable, self.open_list());
        body(self);
        let ops = self.close_list(outer);
        self.reachable = reachable;
        ops
    }

    pub fn open_list(&mut self) -> OuterList {
        OuterList(mem::take(&mut self.ops))
    }

    /// The ops since `open_list`. If their end cannot be reached, the last one shows it.
    pub fn close_list(&mut self, outer: OuterList) -> Vec<Op> {
        if !self.reachable && !self.ops.last().is_some_and(Op::is_terminal) {
            self.ops.push(Op::Unreachable);
        }
        mem::replace(&mut self.ops, outer.0)
    }

    /// The ops, the names of the labels, and the number of flags.
    pub fn finish(self) -> (Vec<Op>, Table<Label, &'static str>, usize) {
        (self.ops, self.labels, self.flags)
    }
}
