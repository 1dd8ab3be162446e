//! Which kept variables stand under their own names in a macro's arguments.

use super::{Borrowed, Fate, How, Lend, Program, Spelling, Use, UseId, VariableId};

impl Program {
    /// The variables that are moved out of the machine for the call, if they are in it.
    pub fn lent_by(&self, lend: &Lend) -> Vec<VariableId> {
        let uses = Vec::from_iter(lend.uses.clone().map(|id| &self.uses[UseId(id)]));
        let is_lent = |&variable: &VariableId| {
            let own = || uses.iter().filter(move |it| it.variable == variable);
            let can_store = |it: &&Use| {
                it.variable != variable
                    && it.how.may_change()
                    && !self.variables[it.variable].is_harmless()
            };
            let is_detached = lend.is_detached && !uses.iter().any(can_store);
            let can_go = |it: &&Use| {
                let is_free = it.outcome.borrowed == Borrowed::No && !it.is_in_closure;
                // A macro may never evaluate an argument that moves.
                let stays = it.outcome.fate == Fate::Stays || it.how == How::Move && lend.evaluates;
                is_free && stays && (is_detached || !it.how.may_lend())
            };
            let is_required = own().any(|it| it.spelling == Spelling::Required);
            let is_preferred = own().any(|it| it.spelling == Spelling::Preferred);
            let is_held =
                own().any(|it| it.is_borrowed_by_call || it.outcome.borrowed == Borrowed::Likely);
            !self.variables[variable].is_array()
                && !is_held
                && (is_required || is_preferred && own().all(can_go))
        };
        let mut variables = Vec::from_iter(uses.iter().map(|mention| mention.variable));
        variables.sort_unstable();
        variables.dedup();
        variables.retain(is_lent);
        variables
    }
}
