//! Which uses take their variable out of its place.

use std::collections::{HashMap, HashSet};

use super::graph::{Graph, Site, Trace, VertexId};
use crate::program::{Borrowed, Fate, How, Program, Use, Variable};

/// Marks the uses after which nothing needs the value, in their own trail or in one beside it.
pub fn find_last_uses(program: &mut Program, graph: &Graph) {
    for (variable, trace) in graph.variables.iter() {
        let may_move = trace.uses().any(|(id, _)| program.uses[id].how.may_move());
        if !may_move || program.variables[variable].copies {
            continue;
        }
        let (needed, shared) = (needed_after(graph, trace), shared_forks(trace));
        for (id, Site { vertex, branches }) in trace.uses() {
            let is_shared = branches.iter().any(|(fork, _)| shared.contains(fork));
            program.uses[id].outcome.is_last = !needed.contains(vertex) && !is_shared;
        }
    }
}

/// The vertices after which the value can be read.
fn needed_after(graph: &Graph, trace: &Trace) -> HashSet<VertexId> {
    let vertices =
        |fills| trace.accesses.iter().filter(move |it| it.fills == fills).map(|it| it.site.vertex);
    let fills: HashSet<VertexId> = vertices(true).chain([trace.declaration()]).collect();
    let (mut needed, mut pending) = (HashSet::new(), Vec::from_iter(vertices(false)));
    while let Some(vertex) = pending.pop().map(|id| &graph.vertices[id]) {
        for &earlier in vertex.before.iter().chain(&vertex.aborted_at) {
            if needed.insert(earlier) && !fills.contains(&earlier) {
                pending.push(earlier);
            }
        }
    }
    needed
}

/// The `par`s of which more than one branch uses the variable.
fn shared_forks(trace: &Trace) -> HashSet<VertexId> {
    let (mut first_branch, mut shared) = (HashMap::new(), HashSet::new());
    for &(fork, branch) in trace.accesses.iter().flat_map(|access| &access.site.branches) {
        if *first_branch.entry(fork).or_insert(branch) != branch {
            shared.insert(fork);
        }
    }
    shared
}

pub fn decide_fates(program: &mut Program, graph: &Graph) {
    for (id, trace) in graph.variables.iter() {
        let variable = &mut program.variables[id];
        for (mention, _) in trace.uses() {
            let mention = &mut program.uses[mention];
            mention.outcome.fate = fate(mention);
            variable.history.is_plainly_moved |=
                mention.outcome.fate != Fate::Stays && mention.is_plain;
            variable.history.is_emptied |= mention.outcome.fate != Fate::Stays;
        }
        let uses = || trace.uses().map(|(id, _)| &program.uses[id]);
        let is_read =
            |it: &Use| it.is_whole() && matches!(it.how, How::Read | How::Borrow | How::Move);
        variable.history.can_be_housed = uses().all(|mention| works_in_place(variable, mention));
        variable.history.is_changed = uses().any(Use::changes_in_place) && !variable.is_reference();
        variable.history.may_be_constant = variable.is_refutable && uses().all(is_read);
    }
}

fn fate(mention: &Use) -> Fate {
    // Patterns and closures are tried on a value that has been moved out, and is put back.
    let moves_out = matches!(mention.how, How::Match | How::CaptureFields);
    let is_blocked = moves_out && mention.outcome.borrowed != Borrowed::No && !mention.is_plain;
    match mention.how.may_move() && mention.outcome.is_last && !mention.is_pinned {
        true if mention.can_be_asked && !is_blocked => Fate::Asked,
        true if mention.is_plain => Fate::Taken,
        _ => Fate::Stays,
    }
}

/// Whether the use is sure to compile if the variable is in the machine.
fn works_in_place(variable: &Variable, mention: &Use) -> bool {
    match (mention.outcome.fate, mention.how) {
        (Fate::Taken, how) => how == How::Move,
        (Fate::Asked, how) => !mention.has_closure() || how == How::CaptureFields,
        (Fate::Stays, How::Assign) => !variable.can_be_empty(),
        (Fate::Stays, How::Move) if mention.is_in_closure => false,
        (Fate::Stays, How::Call(_) | How::Move | How::Unknown { .. }) => {
            mention.is_whole() && !mention.outcome.is_last
        }
        (Fate::Stays, how) => !how.may_move(),
    }
}
