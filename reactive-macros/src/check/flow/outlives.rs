//! What a value has to outlive. An ordinary variable is dropped where its trail gives up control.

use std::collections::HashSet;

use super::graph::{Graph, Trace, VertexId, VertexKind};
use crate::program::{Fate, How, Outlives, Program};

pub fn find_outlives(program: &mut Program, graph: &Graph) {
    for (id, trace) in graph.variables.iter() {
        let variable = &program.variables[id];
        if variable.is_harmless() || trace.scope.is_empty() {
            continue;
        }
        let ends = ends_of(program, trace);
        let fills = trace.accesses.iter().filter(|access| access.fills).map(|it| it.site.vertex);
        let mut starts =
            Vec::from_iter(fills.chain((!variable.deferred).then(|| trace.declaration())));
        // A temporary has no value before the expression that makes it.
        if variable.is_in_place() {
            starts =
                Vec::from_iter(trace.uses().map(|it| it.1.vertex).filter(|it| !ends.contains(it)));
        }
        program.variables[id].history.outlives = outlives(graph, trace, &ends, starts);
        for (mention, site) in trace.uses() {
            let outcome = &mut program.uses[mention].outcome;
            if outcome.fate == Fate::Asked {
                outcome.outlives = outlives(graph, trace, &ends, vec![site.vertex]);
            }
        }
    }
    for &(id, case, vertex) in &graph.cases {
        let trace = &graph.variables[program.uses[program.matches[id].mention].variable];
        let ends = ends_of(program, trace);
        program.matches[id].cases[case].outlives = outlives(graph, trace, &ends, vec![vertex]);
    }
}

/// The uses after which the variable may no longer have the same value.
fn ends_of(program: &Program, trace: &Trace) -> HashSet<VertexId> {
    let ends = trace.uses().filter(|&(id, _)| {
        let mention = &program.uses[id];
        let is_whole = mention.is_whole() && matches!(mention.how, How::Move | How::Assign);
        is_whole || mention.outcome.fate != Fate::Stays
    });
    ends.map(|(_, site)| site.vertex).collect()
}

fn outlives(
    graph: &Graph,
    trace: &Trace,
    ends: &HashSet<VertexId>,
    starts: Vec<VertexId>,
) -> Outlives {
    let (mut found, mut is_left) = (Outlives::default(), false);
    let mut pending =
        Vec::from_iter(starts.iter().flat_map(|&it| &graph.vertices[it].after).copied());
    let mut seen = HashSet::new();
    while let Some(id) = pending.pop() {
        is_left |= !trace.scope.contains(&id.0);
        if !trace.scope.contains(&id.0) || ends.contains(&id) || !seen.insert(id) {
            continue;
        }
        let vertex = &graph.vertices[id];
        // Code that a trail also gets to from a wait is no part of the variable's Rust block.
        let wait = vertex.last_wait.filter(|&wait| wait > trace.declaration());
        match (&vertex.kind, wait.and_then(|wait| graph.vertices[wait].rest())) {
            (VertexKind::Rest(rest), _) if rest.is_finalizer => {
                found.finalizer.get_or_insert(rest.span);
                continue;
            }
            (VertexKind::Code | VertexKind::Rest(_), Some(wait)) => {
                return Outlives { wait: Some(wait.span), ..Outlives::default() };
            }
            (&VertexKind::Declare(later), _)
                if graph.variables[later].scope.end == trace.scope.end =>
            {
                found.variables.push(later);
            }
            _ => {}
        }
        pending.extend(vertex.after.iter().rev());
    }
    if is_left { found } else { Outlives::default() }
}
