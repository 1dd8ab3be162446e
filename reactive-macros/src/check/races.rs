//! `#[reactive(deny_races)]`: no variable whose value depends on the order of two branches.

use std::collections::{HashMap, HashSet};

use proc_macro2::Ident;

use super::Checker;
use super::code::Mode;
use super::flow::{Branch, Cause};
use super::types::{is_copy, is_reference};
use crate::program::{Direction, NodeId, VariableId};
use crate::syntax::tokens::{line, plain_name};

/// One use of a variable in a branch.
pub struct Sharing {
    name: Ident,
    /// `None` for the context and for captured variables, which are known by name.
    variable: Option<VariableId>,
    writes: bool,
    node: NodeId,
    branches: Vec<Branch>,
}

/// A macro sees no signatures. These methods take `&self` by convention; any other may write.
pub fn only_reads(method: &str) -> bool {
    const NAMES: &str = "abs as_ref as_slice as_str clone cmp contains eq first get iter last len \
                         max min ne peek pow";
    const PREFIXES: &str = "checked_ has_ is_ saturating_ to_ wrapping_";
    NAMES.split(' ').any(|name| method == name)
        || PREFIXES.split(' ').any(|prefix| method.starts_with(prefix))
}

impl Checker<'_> {
    /// `local` is what the name resolves to, if the machine declares it.
    pub(super) fn note_sharing(
        &mut self,
        name: &Ident,
        local: Option<Option<VariableId>>,
        mode: Mode,
    ) {
        if !self.header.options.deny_races || self.flow.branches.is_empty() || local == Some(None) {
            return;
        }
        let variable = local.flatten();
        // Any other name that starts like this is a constant.
        if variable.is_none() && plain_name(name).starts_with(char::is_uppercase) {
            return;
        }
        let is_unique_reference = match variable {
            Some(id) => {
                self.variables[id].ty.as_ref().is_some_and(|ty| is_reference(ty) && !is_copy(ty))
            }
            None => self.header.context.as_ref().is_some_and(|context| context.name == *name),
        };
        let can_change = variable.is_none_or(|variable| {
            let variable = &self.variables[variable];
            variable.mutable || variable.ty.as_ref().is_some_and(is_reference)
        });
        let writes = match mode {
            Mode::Read => false,
            Mode::Write => true,
            Mode::Move => is_unique_reference,
            Mode::Unknown { writes } => writes && can_change,
        };
        let (node, branches) = (self.flow.current, self.flow.branches.clone());
        self.sharing.push(Sharing { name: name.clone(), variable, writes, node, branches });
    }

    pub(super) fn refuse_races(&mut self) {
        let mut groups: Vec<Vec<&Sharing>> = Vec::new();
        let mut places = HashMap::new();
        for sharing in &self.sharing {
            let key = (plain_name(&sharing.name), sharing.variable);
            let place = *places.entry(key).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(sharing);
        }
        let races = groups.iter().filter(|group| group.iter().any(|sharing| sharing.writes));
        let races: Vec<_> = races.filter_map(|group| self.first_race(group)).collect();
        self.diagnostics.errors.extend(races);
    }

    fn first_race(&self, group: &[&Sharing]) -> Option<syn::Error> {
        let causes: Vec<Vec<Cause>> =
            group.iter().map(|sharing| self.causes(sharing.node)).collect();
        let pairs =
            (0..group.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let (earlier, later) = pairs.into_iter().find(|&(earlier, later)| {
            let can_meet = |left| causes[later].iter().any(|&right| can_coincide(left, right));
            (group[earlier].writes || group[later].writes)
                && are_parallel(&group[earlier].branches, &group[later].branches)
                && causes[earlier].iter().copied().any(can_meet)
        })?;
        let verb = |sharing: &Sharing| if sharing.writes { "writes" } else { "uses" };
        let (earlier, later) = (group[earlier], group[later]);
        let message = format!(
            "this {} `{}`, and another branch {} it on line {} in what can be the same reaction; \
             wake the two with different input events, or leave the variable to one of them",
            verb(later),
            later.name,
            verb(earlier),
            line(earlier.name.span()),
        );
        Some(syn::Error::new(later.name.span(), message))
    }

    /// The reactions in which a trail can be at `node`.
    fn causes(&self, node: NodeId) -> Vec<Cause> {
        let (mut causes, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![node]);
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            let node = &self.flow.nodes[id];
            if node.passes {
                pending.extend(&node.before);
            }
            for &cause in &node.woken_by {
                let Cause::Event(event) = cause else {
                    causes.push(cause);
                    continue;
                };
                pending.extend(&self.traffic[event].emitters);
                if self.channels[event].is_input() {
                    causes.push(cause);
                }
                if self.traffic[event].is_wired
                    && self.channels[event].direction != Direction::Input
                {
                    causes.extend([Cause::Boot, Cause::Later]);
                }
            }
        }
        causes
    }
}

fn are_parallel(left: &[Branch], right: &[Branch]) -> bool {
    left.iter().zip(right).find(|(left, right)| left != right).is_some_and(|(l, r)| l.0 == r.0)
}

fn can_coincide(left: Cause, right: Cause) -> bool {
    left == right
        || (left == Cause::Later || right == Cause::Later) && ![left, right].contains(&Cause::Boot)
}
