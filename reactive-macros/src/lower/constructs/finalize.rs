//! `finalize`.

use proc_macro2::Span;

use crate::lower::cleanup::{arm_finalizer, finalizer_body, scope};
use crate::lower::draft::{AfterEmit, Draft};
use crate::lower::nesting::{optional, region};
use crate::lower::ops::{Destination, Emits, Op, Test};
use crate::program::NodeId;

/// A finalizer that an abort can reach.
pub fn as_subroutine(
    draft: &mut Draft<'_>,
    span: Span,
    node: NodeId,
    body: impl FnOnce(&mut Draft<'_>),
) {
    let id = arm_finalizer(draft, span, node, Emits::Never);
    finalizer_body(draft, id, |draft| {
        let earlier = draft.scopes.cleanup_count();
        draft.finalizers.enter();
        let ops = optional(draft, body);
        // What a finalizer declares is its own to undo, even under an abort.
        draft.scopes.replace_cleanups_since(earlier, None);
        for AfterEmit { flag, label } in draft.finalizers.leave() {
            draft.finalizers[id].emits = Emits::Yes;
            draft.ops.when(Test::Flag(flag), |ops| ops.push(Op::Jump(label)));
        }
        draft.ops.push(Op::Scope(ops));
    });
}

/// Where nothing can abort the `rest` of the block, the finalizer is just code on each way out.
pub fn after_rest(
    draft: &mut Draft<'_>,
    destination: Destination,
    rest: impl FnOnce(&mut Draft<'_>),
    body: impl Fn(&mut Draft<'_>),
) {
    draft.scopes.note_pending_code();
    region(draft, |draft| scope(draft, destination, false, rest), |draft, (), _| body(draft));
}
