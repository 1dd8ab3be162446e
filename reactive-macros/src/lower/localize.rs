//! After the last wait of its scope a kept variable can be an ordinary one again, so any move
//! works.

use std::collections::HashSet;

use super::draft::{Draft, Exits, Scopes};
use super::nesting::routed;
use super::ops::Op;
use crate::program::{Code, Fate, How, Program, Role, Sequence, VariableId};

#[derive(Default)]
struct Uses {
    mentioned: HashSet<VariableId>,
    movable: HashSet<VariableId>,
    assigned: HashSet<VariableId>,
    /// How many scopes outlast every jump.
    surviving: usize,
}

/// Takes out the variables that `rest`, which does not wait, may move and is the last to see.
pub fn localize(draft: &mut Draft<'_>, rest: Sequence<'_>) {
    let variables = to_take_out(draft, rest);
    if variables.is_empty() {
        return;
    }
    draft.ops.push_even_if_unreachable(Op::Localize(variables));
    // They still name the old places.
    let macros: Vec<Code> = draft.scopes.macros().cloned().collect();
    for definition in &macros {
        let rust = routed(draft, definition);
        draft.ops.push(Op::Rust(rust));
    }
}

/// Each variable, and whether it is used afterwards.
fn to_take_out(draft: &Draft<'_>, rest: Sequence<'_>) -> Vec<(VariableId, bool)> {
    let Draft { program, scopes, variables, exits, .. } = draft;
    let mut uses = uses(program, exits, rest);
    if uses.movable.is_empty() {
        return Vec::new();
    }
    for mention in scopes.macros().flat_map(|it| &it.uses).map(|&id| &program.uses[id]) {
        if is_shadowed(program, scopes, mention.variable) {
            return Vec::new();
        }
        uses.mentioned.insert(mention.variable);
        uses.assigned.insert(mention.variable);
    }
    if rest.can_end() {
        uses.surviving = uses.surviving.max(scopes.depth_after_end());
    }
    let borrowers = variables.before_first_wait().iter().filter(|it| uses.mentioned.contains(it));
    let borrowed: HashSet<_> =
        borrowers.flat_map(|&it| program.variables[it].history.origins.iter().copied()).collect();
    let is_refilled = |id| program.variables[id].can_be_empty() && uses.assigned.contains(&id);
    let can_leave = |&id: &VariableId| {
        let variable = &program.variables[id];
        matches!(
            variable.role,
            Role::Named | Role::Parameter | Role::Counter | Role::Operand | Role::Temporary
        ) && !(variable.copies || borrowed.contains(&id))
    };
    let ending = scopes.ending_at_once(uses.surviving).into_iter().filter(can_leave);
    // Later ones come along, so that all are still dropped in order.
    let taken = ending.skip_while(|&id| !uses.movable.contains(&id) || is_refilled(id));
    taken.map(|id| (id, uses.mentioned.contains(&id) && !is_refilled(id))).collect()
}

fn is_shadowed(program: &Program, scopes: &Scopes, id: VariableId) -> bool {
    let name = &program.variables[id].name;
    scopes.variables().any(|other| other > id && program.variables[other].name == *name)
}

fn uses(program: &Program, exits: &Exits, rest: Sequence<'_>) -> Uses {
    let mut uses = Uses::default();
    for code in rest.code() {
        for mention in code.uses.iter().map(|&id| &program.uses[id]) {
            uses.mentioned.insert(mention.variable);
            // Taking the whole would drop too soon what Rust leaves behind.
            let is_taken = mention.how == How::Move && mention.outcome.fate == Fate::Taken;
            uses.movable.extend((mention.how.may_move() && !is_taken).then_some(mention.variable));
            uses.assigned.extend((mention.how == How::Assign).then_some(mention.variable));
        }
        // A target that is not open yet is inside `rest`.
        let jumps = code.holes.iter().filter_map(|&hole| exits.of(program.holes[hole].jump()?));
        uses.surviving = jumps.map(|exit| exit.scopes).fold(uses.surviving, usize::max);
    }
    uses
}
