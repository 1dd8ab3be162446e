//! `run`, `pool` and `spawn`. An inner machine or a pool is one point, and a finalizer that aborts
//! it.

use proc_macro2::Span;

use super::emit::nested_reaction;
use super::preempt::{Watch, by_condition};
use crate::lower::cleanup::{arm_finalizer, close_scope, finalizer_body};
use crate::lower::draft::{Cleanup, Draft, OpenPool};
use crate::lower::nesting::{labelled, routed};
use crate::lower::ops::{
    Action, Destination, Emits, Emitter, Extent, Finalizer, FinalizerId, Op, PointId, PointKind,
    Shape, Value,
};
use crate::lower::resuming::{resume, visit};
use crate::program::{Code, Condition, Direction, Expr, Kind, NodeId, PartId};

struct OpenPart {
    part: PartId,
    point: PointId,
    /// The place of that point alone.
    extent: Extent,
    abort: FinalizerId,
}

/// Gives the part its point and makes its abort pending.
fn open(draft: &mut Draft<'_>, part: PartId, node: NodeId) -> OpenPart {
    let (program, place) = (draft.program, draft.points.next_place());
    let can_emit = program.parts[part].wires.iter().any(|&(_, channel)| {
        let channel = &program.channels[channel];
        channel.kind == Kind::Event && channel.direction != Direction::Input
    });
    let emits = if can_emit { Emits::Through(part) } else { Emits::Never };
    let abort = arm_finalizer(draft, program.parts[part].span, node, emits);
    let point = draft.points.add_part(part, node);
    program.parts[part].context.as_ref().inspect(|_| draft.keep_definitions(point));
    draft.ops.act(Action::Arm(point));
    OpenPart { part, point, extent: draft.points.since(place), abort }
}

/// The code of the finalizer that aborts the part.
fn abort_code(draft: &mut Draft<'_>, open: &OpenPart) {
    let Finalizer { entry, span, emits, .. } = draft.finalizers[open.abort];
    finalizer_body(draft, open.abort, |draft| {
        draft.ops.act(Action::Silence(open.extent.clone()));
        let emitter = (emits != Emits::Never).then(|| draft.points.add(PointKind::Passing, None));
        draft.ops.push(Op::Abort(open.part, emitter.map(|point| Emitter { point, flag: None })));
        let Some(point) = emitter else { return };
        labelled(draft, "Aborted", |draft, end| {
            draft.ops.push(Op::Jump(end));
            // The inner machine remembers how far it has got.
            resume(draft, point, "Emitted", span);
            draft.ops.push(Op::Jump(entry));
        });
    });
}

pub fn run(
    draft: &mut Draft<'_>,
    expr: &Expr,
    part: PartId,
    machine: &Code,
    resumes: bool,
    freeze: Option<&Condition>,
    destination: Destination,
) {
    // The machine is gone whenever this scope is left, so there is nothing to unwind.
    draft.scopes.open(false);
    draft.declare(draft.program.parts[part].slot);
    labelled(draft, "Ran", |draft, end| {
        let machine = routed(draft, machine);
        let store_result = Op::Store(destination, Value::Result { is_freezable: freeze.is_some() });
        let ended = draft.ops.optional_list(|ops| {
            if resumes {
                ops.push(store_result.clone());
                ops.push(Op::Jump(end));
            }
        });
        draft.ops.push(Op::Start { part, machine, ended });
        let body = |draft: &mut Draft<'_>| {
            run_to_end(draft, expr, part);
            draft.ops.push(store_result);
        };
        let Some(condition) = freeze else { return body(draft) };
        let early = Some(Op::Freeze(part));
        let watch = Watch {
            keyword: "freezable",
            condition,
            within_instant: true,
            slot: None,
            guard: None,
            early,
        };
        let frozen = by_condition(draft, expr, watch, end, body);
        for abort in frozen.cleanups.iter().filter_map(Cleanup::finalizer) {
            draft.ops.act(Action::Unset(draft.finalizers[abort].flag));
        }
        draft.ops.push(Op::Store(destination, Value::Frozen(part)));
    });
    close_scope(draft);
}

fn run_to_end(draft: &mut Draft<'_>, expr: &Expr, part: PartId) {
    let open = open(draft, part, expr.node);
    draft.outline.leaf(format!("run {}", draft.program.parts[part].label), expr.span, open.point);
    abort_code(draft, &open);
    visit(draft, open.point, "Run", expr.span);
    draft.ops.push(Op::Run(part));
    draft.ops.act(Action::Silence(open.extent));
    draft.ops.act(Action::Unset(draft.finalizers[open.abort].flag));
}

pub fn pool(draft: &mut Draft<'_>, node: NodeId, part: PartId) {
    let pool = &draft.program.parts[part];
    draft.declare(pool.slot);
    draft.ops.push(Op::Open(part));
    let open = open(draft, part, node);
    let text = format!("pool {}", pool.label);
    let node = draft.outline.open(Shape::Beside, text, pool.span, Some(open.point));
    labelled(draft, "Opened", |draft, past| {
        draft.ops.push(Op::Jump(past));
        visit(draft, open.point, "Pool", pool.span);
        draft.ops.push(Op::Run(part));
        draft.ops.push(Op::Unreachable);
    });
    abort_code(draft, &open);
    draft.scopes.add_pool(OpenPool { node, extent: draft.points.since(open.extent.start) });
}

pub fn spawn(
    draft: &mut Draft<'_>,
    span: Span,
    part: PartId,
    machine: &Code,
    destination: Destination,
) {
    let machine = routed(draft, machine);
    labelled(draft, "Spawned", |draft, end| {
        nested_reaction(draft, span, |ops, emitter| {
            let refused = ops.optional_list(|ops| {
                ops.push(Op::Store(destination, Value::Refused));
                ops.push(Op::Jump(end));
            });
            Op::Spawn { part, machine, emitter, refused }
        });
        draft.ops.push(Op::Store(destination, Value::Spawned(part, span)));
    });
}
