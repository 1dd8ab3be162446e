//! After the last wait of its scope a kept variable can be an ordinary one again, so any move
//! works.

use std::collections::HashSet;

use super::draft::{Draft, Exits, Scopes};
use super::nesting::routed;
use super::ops::Op;
use crate::program::{Code, Hole, Piece, Program, Role, Sequence, VariableId};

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
    let holes = scopes.macros().flat_map(|it| &it.holes).map(|&hole| &program.holes[hole]);
    for mention in holes.flat_map(Hole::uses) {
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
    let borrowed: HashSet<_> = borrowers.flat_map(|&it| variables.origins_of(it)).collect();
    let is_refilled = |id| program.variables[id].can_be_empty() && uses.assigned.contains(&id);
    let can_leave = |&id: &VariableId| {
        let variable = &program.variables[id];
        matches!(variable.role, Role::Named | Role::Parameter)
            && !(variable.copies || borrowed.contains(&id))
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
    rest.walk(&mut |piece| {
        let Piece::Code(code) = piece else { return };
        for hole in code.holes.iter().map(|&hole| &program.holes[hole]) {
            for mention in hole.uses() {
                uses.mentioned.insert(mention.variable);
                // Taking the whole would drop too soon what Rust leaves behind.
                let takes_part = mention.splits || matches!(hole, Hole::Capture(_));
                if mention.may_move && (!mention.takes || takes_part) {
                    uses.movable.insert(mention.variable);
                }
                uses.assigned.extend(matches!(hole, Hole::Assign(_)).then_some(mention.variable));
            }
            // A target that is not open yet is inside `rest`.
            let exit = hole.jump().and_then(|jump| exits.of(jump));
            uses.surviving = uses.surviving.max(exit.map_or(0, |exit| exit.scopes));
        }
    });
    uses
}
