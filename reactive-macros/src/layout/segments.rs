//! Cuts the structured code into segments, each of which has one way in.
//!
//! A block that only its own segment can leave stays a Rust block, so variables in it stay plain.

use std::collections::HashMap;
use std::mem::take;

use crate::lower::ops::{Arm, Branching, Label, Op};

/// Code that control enters at the top and leaves by a jump.
pub struct Segment {
    pub label: Label,
    pub ops: Vec<Op>,
}

#[derive(Default)]
struct Splitter {
    segments: Vec<Segment>,
    /// The segment that gets the next op. There is none before the first entry.
    current: Option<usize>,
    /// Whether control can get past the last op.
    falls: bool,
    /// The segments that jump to each label.
    sources: HashMap<Label, Vec<Option<usize>>>,
    /// The items and macros in scope. Each segment needs a copy.
    items: Vec<Op>,
}

/// The part of a list that belongs to the segment in which the list starts.
struct Head {
    home: Option<usize>,
    ops: Vec<Op>,
}

pub fn split(ops: Vec<Op>) -> Vec<Segment> {
    let mut splitter = Splitter::default();
    splitter.list(ops);
    splitter.segments
}

impl Splitter {
    fn list(&mut self, ops: Vec<Op>) -> Head {
        let (mut head, items) = (Head { home: self.current, ops: Vec::new() }, self.items.len());
        ops.into_iter().for_each(|op| self.op(op, &mut head));
        self.items.truncate(items);
        head
    }

    fn push(&mut self, op: Op, head: &mut Head) {
        match self.current {
            Some(tail) if self.current != head.home => self.segments[tail].ops.push(op),
            _ => head.ops.push(op),
        }
    }

    fn jump(&mut self, label: Label, head: &mut Head) {
        if self.falls {
            self.op(Op::Jump(label), head);
        }
    }

    fn start(&mut self, label: Label) {
        self.segments.push(Segment { label, ops: self.items.clone() });
        (self.current, self.falls) = (Some(self.segments.len() - 1), true);
    }

    /// Puts what the current segment has so far into one op, because a list that it began in ends.
    fn close_tail(&mut self, home: Option<usize>, wrap: impl FnOnce(Vec<Op>) -> Op) {
        if let Some(tail) = self.current.filter(|_| self.current != home) {
            let inside = take(&mut self.segments[tail].ops);
            self.segments[tail].ops = self.items.iter().cloned().chain([wrap(inside)]).collect();
        }
    }

    /// Adds `op` to the segment in which it began, whichever is current by now.
    fn push_home(&mut self, home: Option<usize>, op: Op, head: &mut Head) {
        let current = std::mem::replace(&mut self.current, home);
        self.push(op, head);
        self.current = current;
    }

    fn note_jumps(&mut self, op: &Op) {
        for label in op.targets() {
            self.sources.entry(label).or_default().push(self.current);
        }
    }

    fn op(&mut self, op: Op, head: &mut Head) {
        let home = self.current;
        self.note_jumps(&op);
        match op {
            Op::Entry(label) => {
                self.jump(label, head);
                self.start(label);
            }
            Op::Scope(ops) => {
                let inner = self.list(ops);
                self.push_home(home, Op::Scope(inner.ops), head);
                self.close_tail(home, Op::Scope);
            }
            Op::Block(label, ops) => self.block(label, ops, head),
            Op::Loop(label, ops) if has_entry(&ops) => {
                self.op(Op::Entry(label), head);
                self.op(Op::Scope(ops), head);
                self.jump(label, head);
            }
            Op::Loop(label, ops) => {
                let body = self.list(ops);
                self.push(Op::Loop(label, body.ops), head);
                self.falls = false;
            }
            Op::Choice { branching, head: test, arms, join } => {
                let is_reached = self.falls;
                let (arms, joins_home) = self.arms(arms, join);
                self.push_home(home, Op::Choice { branching, head: test, arms, join }, head);
                (self.current, self.falls) =
                    (home, joins_home || branching == Branching::LetElse && is_reached);
                if self.sources.contains_key(&join) {
                    self.jump(join, head);
                    self.start(join);
                }
            }
            other => {
                for body in other.bodies() {
                    crate::lower::ops::for_each_op(body, &mut |inner| self.note_jumps(inner));
                }
                if other.declares_items() {
                    self.items.push(other.clone());
                }
                self.falls &= !other.is_terminal();
                self.push(other, head);
            }
        }
    }

    fn block(&mut self, label: Label, ops: Vec<Op>, head: &mut Head) {
        let home = self.current;
        let mut inner = self.list(ops);
        let mut sources = self.sources.remove(&label).unwrap_or_default();
        let is_target = !sources.is_empty();
        let is_reached = self.falls || is_target;
        let wrap = |ops| if is_target { Op::Block(label, ops) } else { Op::Scope(ops) };
        sources.extend(self.falls.then_some(self.current));
        if is_reached && sources.iter().all(|&source| source == home) {
            self.push_home(home, wrap(inner.ops), head);
            self.current = home;
        } else if sources.iter().all(|&source| source == self.current) {
            self.push_home(home, Op::Scope(inner.ops), head);
            self.close_tail(home, wrap);
        } else {
            self.jump(label, &mut inner);
            self.push_home(home, Op::Scope(inner.ops), head);
            self.start(label);
        }
        self.falls = is_reached;
    }

    /// Splits each arm. Those that end in another segment jump to `join`; says if any other ends.
    fn arms(&mut self, arms: Vec<Arm>, join: Label) -> (Vec<Arm>, bool) {
        let (home, is_reached, mut joins_home) = (self.current, self.falls, false);
        let split = |arm: Arm| {
            (self.current, self.falls) = (home, is_reached);
            let mut body = self.list(arm.ops);
            if self.current == home {
                joins_home |= self.falls;
            } else {
                self.jump(join, &mut body);
            }
            Arm { ops: body.ops, ..arm }
        };
        (arms.into_iter().map(split).collect(), joins_home)
    }
}

fn has_entry(ops: &[Op]) -> bool {
    ops.iter().any(|op| matches!(op, Op::Entry(_)) || op.bodies().into_iter().any(has_entry))
}
