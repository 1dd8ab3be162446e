//! Inner machines. Each is one point, and a finalizer that aborts it.

use proc_macro2::Span;

use super::Lowerer;
use super::ops::{
    Action, Destination, Emits, Emitter, FinalizerId, Op, PointId, PointKind, Shape, Value,
};
use super::parallel::Watch;
use super::scopes::{Cleanup, OpenScope};
use crate::program::{Code, Condition, Direction, Expr, Kind, NodeId, PartId};

impl Lowerer<'_> {
    /// Gives the part its point and makes its abort pending.
    fn open_part(&mut self, part: PartId, node: NodeId) -> (PointId, FinalizerId, usize) {
        let (program, place) = (self.program, self.out.order.len());
        let can_emit = program.parts[part].wires.iter().any(|&(_, channel)| {
            let channel = &program.channels[channel];
            channel.kind == Kind::Event && channel.direction != Direction::Input
        });
        let emits = if can_emit { Emits::Through(part) } else { Emits::Never };
        let abort = self.arm_finalizer(program.parts[part].span, node, emits);
        let point = self.point(PointKind::Part(part), Some(node));
        self.out.part_points[part] = point;
        self.act(Action::Arm(point));
        (point, abort, place)
    }

    fn abort_part(&mut self, part: PartId, abort: FinalizerId, place: usize) {
        let (entry, span) = (self.out.finalizers[abort].entry, self.program.parts[part].span);
        let can_emit = self.out.finalizers[abort].emits != Emits::Never;
        self.finalizer_body(abort, |this| {
            this.act(Action::Silence(place..place + 1));
            let emitter = can_emit.then(|| this.point(PointKind::Passing, None));
            this.push(Op::Abort(part, emitter.map(|point| Emitter { point, flag: None })));
            let Some(point) = emitter else { return };
            this.labelled("Aborted", |this, end| {
                this.push(Op::Jump(end));
                // The inner machine remembers how far it has got.
                this.resume(point, "Emitted", span);
                this.push(Op::Jump(entry));
            });
        });
    }

    pub(super) fn run(
        &mut self,
        expr: &Expr,
        part: PartId,
        machine: (&Code, bool),
        freeze: Option<&Condition>,
        destination: Destination,
    ) {
        // The machine is gone whenever this scope is left, so there is nothing to unwind.
        self.scopes.push(OpenScope::default());
        self.declare(self.program.parts[part].slot);
        self.labelled("Ran", |this, end| {
            let (machine, resumes) = (this.rust(machine.0), machine.1);
            let result = Value::Result { is_freezable: freeze.is_some() };
            let ended = this.aside(|this| {
                if resumes {
                    this.push(Op::Store(destination, result.clone()));
                    this.push(Op::Jump(end));
                }
            });
            this.push(Op::Start { part, machine, ended });
            let body = |this: &mut Self| {
                let (point, abort, place) = this.open_part(part, expr.node);
                this.leaf(format!("run {}", this.program.parts[part].label), expr.span, point);
                this.abort_part(part, abort, place);
                this.visit(point, "Run", expr.span);
                this.push(Op::Run(part));
                this.act(Action::Silence(place..place + 1));
                this.act(Action::Unset(this.out.finalizers[abort].flag));
                this.push(Op::Store(destination, result));
            };
            let Some(condition) = freeze else { return body(this) };
            let early = Some(Op::Freeze(part));
            let watch =
                Watch { word: "freezable", condition, within_instant: true, slot: None, early };
            for cleanup in this.watch(expr, watch, end, body).cleanups {
                if let Cleanup::Finalize(abort) = cleanup {
                    this.act(Action::Unset(this.out.finalizers[abort].flag));
                }
            }
            this.push(Op::Store(destination, Value::Frozen(part)));
        });
        self.close_scope();
    }

    pub(super) fn pool(&mut self, node: NodeId, part: PartId) {
        let pool = &self.program.parts[part];
        self.declare(pool.slot);
        self.push(Op::Open(part));
        let (point, abort, place) = self.open_part(part, node);
        let outline =
            self.open_node(Shape::Beside, format!("pool {}", pool.label), pool.span, Some(point));
        self.innermost().pools.push(outline);
        self.held.trails += 1;
        self.act(Action::Cursor(place + 1));
        self.labelled("Opened", |this, past| {
            this.push(Op::Jump(past));
            this.visit(point, "Pool", pool.span);
            this.push(Op::Run(part));
            this.push(Op::Unreachable);
        });
        self.abort_part(part, abort, place);
    }

    pub(super) fn spawn(
        &mut self,
        span: Span,
        part: PartId,
        machine: &Code,
        destination: Destination,
    ) {
        let machine = self.rust(machine);
        self.labelled("Spawned", |this, end| {
            this.emit(span, |this, emitter| {
                let refused = this.aside(|this| {
                    this.push(Op::Store(destination, Value::Refused));
                    this.push(Op::Jump(end));
                });
                Op::Spawn { part, machine, emitter, refused }
            });
            this.push(Op::Store(destination, Value::Spawned(part, span)));
        });
    }
}
