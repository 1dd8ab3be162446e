//! Removes the blocks and the dead code that lowering leaves behind.

use super::Storage;
use crate::lower::ops::Op;
use crate::program::VariableId;
use crate::table::Table;

/// Removes the ends of the variables that Rust drops by itself.
pub fn drop_idle_clears(ops: &mut Vec<Op>, storage: &Table<VariableId, Storage>) {
    ops.retain(|op| !matches!(*op, Op::Clear(it) if !matches!(storage[it], Storage::Kept(_))));
    ops.iter_mut().flat_map(Op::bodies_mut).for_each(|body| drop_idle_clears(body, storage));
}

/// Tidies a list, and says whether control never gets past it.
///
/// Dead code of the user's stays, to be checked. So does the end of a machine that `infers` its
/// result from it.
pub fn tidy(ops: &mut Vec<Op>, infers: bool) -> bool {
    let (mut ends, mut has_dead_code) = (false, false);
    for mut op in std::mem::take(ops) {
        if ends && !op.has_code() && !(infers && matches!(op, Op::Finish)) {
            continue;
        }
        has_dead_code |= ends;
        let endings: Vec<bool> =
            op.bodies_mut().into_iter().map(|body| tidy(body, infers)).collect();
        ends |= op.is_terminal()
            || matches!(op, Op::Scope(_)) && endings == [true]
            || matches!(op, Op::Loop(..));
        match op {
            // Braces matter only to names that the user's code declares or is given.
            Op::Scope(inner)
                if inner
                    .iter()
                    .all(|it| matches!(it, Op::Scope(_) | Op::Block(..)) || !it.has_code()) =>
            {
                ops.extend(inner);
            }
            Op::Block(label, inner) if matches!(inner[..], [Op::Jump(target)] if target == label) =>
                {}
            other => ops.push(other),
        }
    }
    // Otherwise dead code could become the value of a block that must have none.
    ops.extend(has_dead_code.then_some(Op::Unreachable));
    ends
}
