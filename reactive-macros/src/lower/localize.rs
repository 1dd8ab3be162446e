//! After the last wait of its scope a kept variable can be an ordinary one again, so any move
//! works.

use std::collections::HashSet;

use super::Lowerer;
use super::ops::Op;
use super::scopes::Cleanup;
use crate::program::{Code, Hole, Piece, Role, Sequence, VariableId};

#[derive(Default)]
struct Uses {
    mentioned: HashSet<VariableId>,
    movable: HashSet<VariableId>,
    assigned: HashSet<VariableId>,
    /// How many scopes outlast every jump.
    surviving: usize,
}

impl Lowerer<'_> {
    pub(super) fn note_origin(&mut self, variable: VariableId, source: &Code) {
        let holes = source.holes.iter().map(|&hole| &self.program.holes[hole]);
        let direct = holes.flat_map(Hole::uses).map(|mention| mention.variable);
        let earlier =
            |direct| self.origins.get(&direct).into_iter().flatten().copied().chain([direct]);
        let mut origins: Vec<VariableId> = direct.flat_map(earlier).collect();
        origins.sort_unstable();
        origins.dedup();
        // Only a handful of variables can be borrowed at once in code that anybody reads.
        origins.drain(..origins.len().saturating_sub(16));
        if !self.program.variables[variable].copies
            || self.program.variables[variable].borrows.is_some()
        {
            self.origins.insert(variable, origins);
        }
    }

    /// Takes out the variables that `rest`, which does not wait, may move and is the last to see.
    pub(super) fn localize(&mut self, rest: Sequence<'_>) {
        let mut uses = self.uses(rest);
        if uses.movable.is_empty() {
            return;
        }
        let macros = Vec::from_iter(self.scopes.iter().flat_map(|scope| &scope.macros).cloned());
        let holes = macros.iter().flat_map(|it| &it.holes).map(|&hole| &self.program.holes[hole]);
        for mention in holes.flat_map(Hole::uses) {
            if self.is_shadowed(mention.variable) {
                return;
            }
            uses.mentioned.insert(mention.variable);
            uses.assigned.insert(mention.variable);
        }
        let mut surviving = uses.surviving;
        if rest.can_end() {
            let first_to_end = self.scopes.iter().rposition(|scope| !scope.is_last);
            surviving = surviving.max(first_to_end.unwrap_or_default());
        }
        let mut ending = Vec::new();
        for scope in self.scopes.iter().skip(surviving).rev() {
            ending.extend(scope.cleanups[scope.sheltered.unwrap_or(0)..].iter().rev());
            if scope.sheltered.is_some() {
                break;
            }
        }
        let borrowers = self.fresh.iter().filter(|fresh| uses.mentioned.contains(fresh));
        let borrowed: HashSet<_> =
            borrowers.filter_map(|it| self.origins.get(it)).flatten().collect();
        let is_refilled = |id: &VariableId| {
            self.program.variables[*id].can_be_empty() && uses.assigned.contains(id)
        };
        let can_leave = |&id: &VariableId| {
            let variable = &self.program.variables[id];
            matches!(variable.role, Role::Named | Role::Parameter)
                && !(variable.copies || borrowed.contains(&id))
        };
        let variables = ending.into_iter().rev().filter_map(|cleanup| match cleanup {
            Cleanup::Clear(variable) => Some(variable),
            Cleanup::Finalize(_) => None,
        });
        // Later ones come along, so that all are still dropped in order.
        let variables = variables
            .filter(can_leave)
            .skip_while(|id| !uses.movable.contains(id) || is_refilled(id));
        let variables: Vec<_> =
            variables.map(|id| (id, uses.mentioned.contains(&id) && !is_refilled(&id))).collect();
        if !variables.is_empty() {
            self.out.ops.push(Op::Localize(variables));
            // They still name the old places.
            for definition in &macros {
                let rust = self.rust(definition);
                self.push(Op::Rust(rust));
            }
        }
    }

    fn is_shadowed(&self, id: VariableId) -> bool {
        let variables = &self.program.variables;
        let mut in_scope = self.scopes.iter().flat_map(|scope| &scope.tree.variables);
        in_scope.any(|&other| other > id && variables[other].name == variables[id].name)
    }

    fn uses(&self, rest: Sequence<'_>) -> Uses {
        let mut uses = Uses::default();
        rest.walk(&mut |piece| {
            let Piece::Code(code) = piece else { return };
            for hole in code.holes.iter().map(|&hole| &self.program.holes[hole]) {
                for mention in hole.uses() {
                    uses.mentioned.insert(mention.variable);
                    // Taking the whole would drop too soon what Rust leaves behind.
                    let takes_part = mention.splits || matches!(hole, Hole::Capture(_));
                    if mention.may_move && (!mention.takes || takes_part) {
                        uses.movable.insert(mention.variable);
                    }
                    uses.assigned
                        .extend(matches!(hole, Hole::Assign(_)).then_some(mention.variable));
                }
                // A target that is not open yet is inside `rest`.
                let exit =
                    hole.jump().and_then(|jump| self.targets.get(&(jump.target, jump.continues)));
                uses.surviving = uses.surviving.max(exit.map_or(0, |exit| exit.scopes));
            }
        });
        uses
    }
}
