//! Where a variable has a value, and where a place changes between being read and being used.

use std::collections::HashSet;

use super::graph::{Branch, Graph, Site, Trace, VertexId, VertexKind};
use crate::program::{Code, Outer, Program, Role, Step, Variable, VariableId};

pub fn find_needs(program: &mut Program, graph: &Graph) {
    for (id, trace) in graph.variables.iter() {
        let variable = &mut program.variables[id];
        if variable.can_be_empty() {
            find_rests(variable, graph, trace);
        }
        if variable.deferred && !variable.mutable {
            for access in trace.accesses.iter().filter(|access| access.fills) {
                let is_repeated = follows_assignment(graph, trace, access.site.vertex);
                access
                    .mention
                    .into_iter()
                    .for_each(|id| program.uses[id].outcome.is_repeated = is_repeated);
            }
        }
    }
    let stale = Vec::from_iter(
        program
            .body
            .sequence()
            .code()
            .into_iter()
            .filter_map(|it| stale_reading(program, graph, it)),
    );
    stale.into_iter().for_each(|id| program.variables[id].history.is_stale = true);
}

/// Goes back from each read to the assignments that it can see.
fn find_rests(variable: &mut Variable, graph: &Graph, trace: &Trace) {
    let fills = trace.accesses.iter().filter(|access| access.fills);
    let assignments: HashSet<VertexId> = fills.clone().map(|it| it.site.vertex).collect();
    let assigning: HashSet<Branch> = fills.flat_map(|it| it.site.branches.clone()).collect();
    let (history, mut seen) = (&mut variable.history, HashSet::new());
    for read in trace.accesses.iter().filter(|access| !access.fills) {
        let mut pending = vec![read.site.vertex];
        while let Some(id) = pending.pop() {
            if !seen.insert(id) || assignments.contains(&id) {
                continue;
            }
            if id == trace.declaration() {
                history.unset_use = history.unset_use.or(variable.deferred.then_some(read.span));
                continue;
            }
            let vertex = &graph.vertices[id];
            history.needed_at.extend(vertex.rest().and_then(|rest| rest.node));
            // All branches of a `par … and` have run, so one that assigns is enough.
            let VertexKind::Join(fork, node) = vertex.kind else {
                pending.extend(&vertex.before);
                continue;
            };
            let branches = (0..vertex.before.len()).filter(|&it| assigning.contains(&(fork, it)));
            let branches = Vec::from_iter(branches);
            match branches.first() {
                Some(&branch) => {
                    pending.push(vertex.before[branch]);
                    history.left_by.push((node, branches));
                }
                None => pending.extend(&vertex.before),
            }
        }
    }
}

fn follows_assignment(graph: &Graph, trace: &Trace, start: VertexId) -> bool {
    let (mut seen, mut pending) = (HashSet::new(), graph.vertices[start].before.clone());
    while let Some(id) = pending.pop() {
        if trace.accesses.iter().any(|access| access.fills && access.site.vertex == id) {
            return true;
        }
        if id != trace.declaration() && seen.insert(id) {
            pending.extend(&graph.vertices[id].before);
        }
    }
    false
}

/// The reading that `code` makes, if its place can change before it is used.
fn stale_reading(program: &Program, graph: &Graph, code: &Code) -> Option<VariableId> {
    let reading =
        *code.temporaries.iter().find(|&&it| program.variables[it].role == Role::Reading)?;
    let trace = &graph.variables[reading];
    let meanwhile = trace.declaration()..trace.recalled_at?;
    let interferes = |sites: Vec<(&Site, bool)>| {
        let read = sites.iter().find(|(site, _)| meanwhile.contains(&site.vertex)).map(|it| it.0);
        let is_beside = |site: &Site| read.is_some_and(|read| site.is_parallel_to(read));
        sites
            .iter()
            .any(|&(site, writes)| writes && (meanwhile.contains(&site.vertex) || is_beside(site)))
    };
    let is_stale = match code.steps.first()? {
        &Step::Use(id) => {
            let uses = graph.variables[program.uses[id].variable].uses();
            interferes(uses.map(|(id, site)| (site, program.uses[id].how.may_change())).collect())
        }
        // The host can change its context in any wait.
        Step::Outer(Outer { name, .. }) if program.header.is_context(name) => true,
        Step::Outer(Outer { name, .. }) => {
            let uses = graph.outers.iter().filter(|(outer, _)| outer.name == *name);
            interferes(uses.map(|(outer, site)| (site, outer.how.may_change())).collect())
        }
        _ => false,
    };
    is_stale.then_some(reading)
}
