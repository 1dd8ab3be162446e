//! Variables and finalizers: where they begin, and how the end of a scope or an abort undoes them.

use proc_macro2::Span;

use super::draft::{Cleanup, Draft};
use super::nesting::{labelled, region};
use super::ops::{
    Action, Destination, Emits, Extent, Finalizer, FinalizerId, Life, Marker, Op, PointKind, Test,
};
use super::resuming::entry;
use crate::program::{BOOT, NodeId, Role, VariableId};

/// The most cleanups that the abort of one construct spells out.
const LONGEST_UNWINDING: usize = 24;

/// What the abort of some code has to end and to undo.
pub struct Abortable {
    pub extent: Extent,
    pub cleanups: Vec<Cleanup>,
}

/// Runs `body` in a scope of its own, which is unwound on each way out.
pub fn scope(
    draft: &mut Draft<'_>,
    destination: Destination,
    is_last: bool,
    body: impl FnOnce(&mut Draft<'_>),
) {
    let scoped = |draft: &mut Draft<'_>| {
        draft.scopes.open(is_last);
        body(draft);
        close_scope(draft)
    };
    region(draft, scoped, |draft, cleanups, jump| {
        unwind(draft, cleanups, jump.unwrap_or(destination));
    });
}

/// Ends the lives of what the innermost scope holds, and gives what is left to undo.
pub fn close_scope(draft: &mut Draft<'_>) -> Vec<Cleanup> {
    let scope = draft.scopes.close();
    for cleanup in &scope.cleanups {
        let life = match *cleanup {
            Cleanup::Clear(variable) => draft.variables.life_mut(variable),
            Cleanup::Finalize(finalizer) => &mut draft.finalizers[finalizer].life,
        };
        (life.points.end, life.flags.end) = (draft.points.next_place(), draft.ops.flag_count());
    }
    draft.variables.end(&Vec::from_iter(scope.cleanups.iter().filter_map(Cleanup::variable)));
    for pool in scope.pools.into_iter().rev() {
        draft.outline.close(pool.node);
        let rest = draft.points.since(pool.extent.end);
        draft.points.add_parallel(vec![pool.extent, rest]);
    }
    scope.cleanups
}

/// Declares the variables of a pattern. What it leaves of the value is dropped last, and in order.
pub fn bind(draft: &mut Draft<'_>, variables: &[VariableId]) {
    let (left, named): (Vec<_>, Vec<_>) =
        variables.iter().partition(|&&it| draft.program.variables[it].role == Role::Temporary);
    left.into_iter().rev().chain(named).for_each(|variable| draft.declare(variable));
}

/// Makes a finalizer pending. Its code has to follow, from `finalizer_body`.
pub fn arm_finalizer(draft: &mut Draft<'_>, span: Span, node: NodeId, emits: Emits) -> FinalizerId {
    let life = draft.life_from_here();
    let (flag, entry) = (draft.ops.flag(), draft.ops.label("Finalizer"));
    let (callers, bundled) = (Vec::new(), None);
    let id =
        draft.finalizers.add(Finalizer { entry, flag, callers, emits, span, life, node, bundled });
    draft.ops.act(Action::Set(flag));
    draft.scopes.add_finalizer(id);
    id
}

/// The code of a finalizer, in a place that control does not fall into.
pub fn finalizer_body(draft: &mut Draft<'_>, id: FinalizerId, body: impl FnOnce(&mut Draft<'_>)) {
    let Finalizer { entry: start, flag, span, .. } = draft.finalizers[id];
    labelled(draft, "Armed", |draft, past| {
        draft.ops.push(Op::Jump(past));
        entry(draft, start, span);
        body(draft);
        draft.ops.act(Action::Unset(flag));
        draft.ops.push(Op::Return(id));
    });
}

/// Undoes `cleanups` from the last to the first, while a value is on its way to `destination`.
///
/// Each finalizer comes back to the top. All that is done is skipped then, which also lets an
/// abort take over an unwinding at any stage.
pub fn unwind(draft: &mut Draft<'_>, cleanups: &[Cleanup], destination: Destination) {
    let finalizers: Vec<FinalizerId> = cleanups.iter().filter_map(Cleanup::finalizer).collect();
    let end = (!finalizers.is_empty()).then(|| begin_unwinding(draft, &finalizers));
    if let Destination::Variable(value) = destination {
        draft.variables.life_mut(value).outlasts.extend(draft.finalizers.emitting(finalizers));
    }
    for &cleanup in cleanups.iter().rev() {
        match cleanup {
            Cleanup::Clear(variable) => draft.ops.push(Op::Clear(variable)),
            Cleanup::Finalize(finalizer) => {
                let Finalizer { flag, entry, .. } = draft.finalizers[finalizer];
                draft.ops.when(Test::Flag(flag), |ops| ops.push(Op::Jump(entry)));
            }
        }
    }
    end.into_iter().for_each(|end| draft.ops.act(end));
}

/// Makes the place that `finalizers` come back to, and gives the action that ends the unwinding.
fn begin_unwinding(draft: &mut Draft<'_>, finalizers: &[FinalizerId]) -> Action {
    // An abort ends the trail's own unwinding, but not one inside a finalizer.
    let (marker, begin, end) = if draft.finalizers.is_inside_one() {
        let flag = draft.ops.flag();
        (Marker::Flag(flag), Action::Set(flag), Action::Unset(flag))
    } else {
        let point = draft.points.add(PointKind::Passing, None);
        (Marker::Point(point), Action::Arm(point), Action::Disarm(point))
    };
    let top = draft.ops.label("Unwind");
    draft.ops.act(begin);
    for &finalizer in finalizers {
        let finalizer = &mut draft.finalizers[finalizer];
        finalizer.callers.push((marker, top));
        if finalizer.bundled.is_some() {
            draft.ops.act(Action::Set(finalizer.flag));
        }
    }
    entry(draft, top, draft.finalizers[finalizers[0]].span);
    end
}

/// Runs `body`, and gives what an abort of it has to do.
pub fn abortable(draft: &mut Draft<'_>, body: impl FnOnce(&mut Draft<'_>)) -> Abortable {
    let (first, earlier) = (draft.points.next_place(), draft.scopes.cleanup_count());
    body(draft);
    let mut cleanups = draft.scopes.cleanups_since(earlier).to_vec();
    if cleanups.len() > LONGEST_UNWINDING {
        let bundle = Cleanup::Finalize(bundle(draft, &cleanups));
        draft.scopes.replace_cleanups_since(earlier, Some(bundle));
        cleanups = vec![bundle];
    }
    Abortable { extent: draft.points.since(first), cleanups }
}

/// Makes one subroutine of `cleanups`. Otherwise each construct around would repeat them all.
fn bundle(draft: &mut Draft<'_>, cleanups: &[Cleanup]) -> FinalizerId {
    let emitting = draft.finalizers.emitting(cleanups.iter().filter_map(Cleanup::finalizer));
    let id = draft.finalizers.add(Finalizer {
        entry: draft.ops.label("Bundle"),
        flag: draft.ops.flag(),
        callers: Vec::new(),
        emits: Emits::Never,
        span: draft.program.body.span,
        life: Life::default(),
        node: BOOT,
        bundled: Some(emitting),
    });
    finalizer_body(draft, id, |draft| {
        draft.finalizers.enter();
        unwind(draft, cleanups, Destination::Discard);
        draft.finalizers.leave();
    });
    id
}
