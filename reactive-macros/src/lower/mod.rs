//! Stage 3: a checked program to points and jumps.
//!
//! What is left is still structured, so that Rust's own scopes hold wherever no wait is in the way.

mod exprs;
mod localize;
mod lowered;
pub mod ops;
mod parallel;
mod parts;
mod scopes;
mod waits;

use std::collections::{HashMap, HashSet};

use proc_macro2::Span;

use self::ops::{
    Action, Demand, Destination, Emitter, Flag, Label, Life, Lowered, Node, Op, Point, PointId,
    PointKind, Scope, Shape, Test,
};
use self::scopes::{Cleanup, Exit, OpenScope, Region};
use crate::program::{ChannelId, MACHINE, NodeId, Program, TargetId, VariableId};
use crate::table::Table;

struct Lowerer<'p> {
    program: &'p Program,
    out: Lowered,
    /// Whether control can get to the end of `out.ops`.
    reachable: bool,
    jumped: HashSet<Label>,

    targets: HashMap<(TargetId, bool), Exit>,
    regions: Vec<Region>,
    scopes: Vec<OpenScope>,
    /// All that an abort may have to undo, in source order.
    cleanups: Vec<Cleanup>,
    /// The variables in scope that have seen no wait yet.
    fresh: Vec<VariableId>,
    /// The variables that each variable's initializer mentions, and so may borrow.
    origins: HashMap<VariableId, Vec<VariableId>>,

    guards: Vec<ChannelId>,
    until: Option<PointId>,
    preemptions: Vec<PointId>,
    /// Inside a finalizer, the `emit`s so far, at which an heir may have to take over.
    finalizing: Option<Vec<(Flag, Label)>>,
    /// How many emitters there were when each `every` set its flag.
    emitters_before: HashMap<VariableId, usize>,
    emitters: usize,
    /// What the constructs around the current one hold.
    held: Demand,
}

pub fn lower(program: &Program) -> Lowered {
    let mut labels = Table::default();
    let abort = labels.push("Abort");
    let out = Lowered {
        ops: Vec::new(),
        points: Table::default(),
        order: Vec::new(),
        labels,
        abort,
        flags: 0,
        finalizers: Table::default(),
        scopes: Scope::default(),
        lives: program.variables.map(|_| Life::default()),
        part_points: program.parts.map(|_| PointId(0)),
        outline: Vec::new(),
        peak: Demand::default(),
    };
    let mut lowerer = Lowerer {
        program,
        out,
        reachable: false,
        jumped: HashSet::new(),
        targets: HashMap::new(),
        regions: Vec::new(),
        scopes: vec![OpenScope::default()],
        cleanups: Vec::new(),
        fresh: Vec::new(),
        origins: HashMap::new(),
        guards: Vec::new(),
        until: None,
        preemptions: Vec::new(),
        finalizing: None,
        emitters_before: HashMap::new(),
        emitters: 0,
        held: Demand::default(),
    };
    lowerer.machine();
    lowerer.out
}

impl Lowerer<'_> {
    fn machine(&mut self) {
        let (program, span) = (self.program, self.program.header.name.span());
        let result = program.result.map_or(Destination::Unit, Destination::Variable);
        let root = self.open_node(Shape::Sequence, String::new(), span, None);
        program.result.inspect(|&result| self.declare(result));
        self.breakable("Finish", Some(MACHINE), result, |this, _| {
            this.scope(result, true, |this| {
                program.parameters.iter().for_each(|&parameter| this.declare(parameter));
                let boot = this.point(PointKind::Due, Some(NodeId(0)));
                this.leaf("start", span, boot);
                this.resume(boot, "Boot", span);
                this.block(&program.body, result, true);
            });
        });
        self.out.ops.push(Op::Finish);
        self.close_node(root);
        self.reachable = false;
        self.entry(self.out.abort, span);
        self.act(Action::Silence(0..self.out.order.len()));
        self.unwind(&self.cleanups.clone(), Destination::Discard);
        self.push(Op::Aborted);
        self.out.scopes = self.scopes.pop().map(|scope| scope.tree).unwrap_or_default();
    }

    fn label(&mut self, name: &'static str) -> Label {
        self.out.labels.push(name)
    }

    fn flag(&mut self) -> Flag {
        self.out.flags += 1;
        Flag(self.out.flags - 1)
    }

    /// Adds an op. Of those that cannot be reached, only the user's code stays, to be checked.
    fn push(&mut self, op: Op) {
        if !self.reachable
            && op.rust().is_empty()
            && op.bodies().is_empty()
            && !matches!(op, Op::Items(_))
        {
            return;
        }
        if let Op::Jump(label) = op {
            self.jumped.insert(label);
        }
        let ends = op.is_terminal() || matches!(&op, Op::Rust(rust) if rust.code.diverges);
        self.out.ops.push(op);
        self.reachable &= !ends;
    }

    fn act(&mut self, action: Action) {
        self.push(Op::Act(action));
    }

    /// The ops that `body` adds. If their end cannot be reached, the last one shows it.
    fn nested(&mut self, body: impl FnOnce(&mut Self)) -> Vec<Op> {
        let outer = std::mem::take(&mut self.out.ops);
        body(self);
        if !self.reachable && !self.out.ops.last().is_some_and(Op::is_terminal) {
            self.out.ops.push(Op::Unreachable);
        }
        std::mem::replace(&mut self.out.ops, outer)
    }

    /// Ops that may or may not run, so that control goes on as it did before them.
    fn aside(&mut self, body: impl FnOnce(&mut Self)) -> Vec<Op> {
        let reachable = self.reachable;
        let ops = self.nested(body);
        self.reachable = reachable;
        ops
    }

    fn when(&mut self, test: Test, body: impl FnOnce(&mut Self)) {
        if self.reachable {
            let ops = self.aside(body);
            self.push(Op::If(test, ops));
        }
    }

    /// A block whose end `body` can jump to.
    fn labelled(&mut self, name: &'static str, body: impl FnOnce(&mut Self, Label)) {
        let label = self.label(name);
        let ops = self.nested(|this| body(this, label));
        self.push(Op::Block(label, ops));
        self.reachable |= self.jumped.contains(&label);
    }

    /// A block that the user's code can leave as `target`.
    fn breakable(
        &mut self,
        name: &'static str,
        target: Option<TargetId>,
        destination: Destination,
        body: impl FnOnce(&mut Self, Exit),
    ) {
        self.labelled(name, |this, label| {
            let exit = this.exit(label, destination);
            this.targets.extend(target.map(|target| ((target, false), exit)));
            body(this, exit);
        });
    }

    /// Notes that the variables in scope span a wait.
    fn note_wait(&mut self, wait: Span) {
        for variable in self.fresh.drain(..) {
            self.out.lives[variable].wait = Some(wait);
        }
    }

    fn entry(&mut self, label: Label, wait: Span) {
        self.note_wait(wait);
        self.out.ops.push(Op::Entry(label));
        self.reachable = true;
    }

    /// A point that has no place in the order yet.
    fn unplaced(&mut self, kind: PointKind, node: Option<NodeId>) -> PointId {
        let (guards, until) = (self.guards.clone(), self.until);
        self.out.points.push(Point { kind, guards, until, resume: None, granted: None, node })
    }

    fn place(&mut self, point: PointId) {
        self.out.order.push(point);
        self.out.peak.trails = self.out.peak.trails.max(self.held.trails + 1);
    }

    fn point(&mut self, kind: PointKind, node: Option<NodeId>) -> PointId {
        let point = self.unplaced(kind, node);
        self.place(point);
        point
    }

    /// Starts the code that runs when the scheduler picks `point`.
    fn visit(&mut self, point: PointId, name: &'static str, span: Span) {
        let label = self.label(name);
        self.out.points[point].resume = Some(label);
        self.entry(label, span);
        let Point { kind, guards, .. } = &self.out.points[point];
        // The others are only ever marked while their guards are present.
        if !guards.is_empty() && !matches!(kind, PointKind::Passing | PointKind::Sources(_)) {
            self.when(Test::Closed(point), |this| this.push(Op::Suspend));
        }
    }

    /// Starts the code with which a trail leaves `point`.
    fn resume(&mut self, point: PointId, name: &'static str, span: Span) {
        self.visit(point, name, span);
        self.act(Action::Disarm(point));
    }

    /// Has the trail wait, at the op that `op` makes, until others have reacted to it.
    fn emit(&mut self, span: Span, op: impl FnOnce(&mut Self, Emitter) -> Op) {
        let point = self.point(PointKind::Passing, None);
        let flag = self.finalizing.is_some().then(|| self.flag());
        self.emitters += 1;
        let op = op(self, Emitter { point, flag });
        self.push(op);
        self.resume(point, "Emitted", span);
        if let (Some(flag), Some(emits)) = (flag, &mut self.finalizing) {
            emits.extend(self.out.points[point].resume.map(|label| (flag, label)));
            self.act(Action::Unset(flag));
        }
    }

    fn open_node(
        &mut self,
        shape: Shape,
        text: String,
        span: Span,
        point: Option<PointId>,
    ) -> usize {
        let (signature, index) = (text.clone(), self.out.outline.len());
        self.out.outline.push(Node { shape, text, signature, span, point, end: index + 1 });
        index
    }

    fn close_node(&mut self, index: usize) {
        self.out.outline[index].end = self.out.outline.len();
    }

    fn leaf(&mut self, text: impl Into<String>, span: Span, point: PointId) -> usize {
        self.open_node(Shape::Wait, text.into(), span, Some(point))
    }
}
