//! `#[reactive(deny_races)]`: no variable whose value depends on the order of two branches.

use std::collections::{BTreeMap, HashSet};

use proc_macro2::Ident;

use crate::check::flow::graph::{Cause, Graph, Site, VertexId};
use crate::diagnostics::Diagnostics;
use crate::program::{ChannelId, Direction, How, Program, Use};
use crate::syntax::exprs::is_capitalised;
use crate::syntax::tokens::line;

/// One use of a variable in a branch.
struct Sharing<'s> {
    name: &'s Ident,
    writes: bool,
    site: &'s Site,
}

pub fn refuse_races(program: &Program, graph: &Graph, diagnostics: &mut Diagnostics) {
    let mut groups: Vec<Vec<Sharing<'_>>> = Vec::new();
    for (id, trace) in graph.variables.iter() {
        let variable = &program.variables[id];
        let (is_unique, can_change) = (
            variable.is_reference() && !variable.copies,
            variable.mutable || variable.is_reference(),
        );
        let sharing = |(id, site)| {
            let mention: &Use = &program.uses[id];
            Sharing {
                name: &mention.name,
                writes: writes(mention.how, mention.is_whole() && is_unique, can_change),
                site,
            }
        };
        groups.push(trace.uses().map(sharing).collect());
    }
    // The context and captured variables are known by name. Any other name like theirs is a
    // constant.
    let mut outers: BTreeMap<&Ident, Vec<Sharing<'_>>> = BTreeMap::new();
    for (outer, site) in graph.outers.iter().filter(|(outer, _)| !is_capitalised(&outer.name)) {
        let writes =
            writes(outer.how, outer.is_whole && program.header.is_context(&outer.name), true);
        outers.entry(&outer.name).or_default().push(Sharing { name: &outer.name, writes, site });
    }
    groups.extend(outers.into_values());
    groups.iter_mut().for_each(|group| group.retain(|it| !it.site.branches.is_empty()));
    groups.retain(|group| group.iter().any(|sharing| sharing.writes));
    groups.sort_by_key(|group| group[0].site.vertex);
    diagnostics.errors.extend(groups.iter().filter_map(|group| first_race(program, graph, group)));
}

/// A `&mut` that is passed on is as good as written.
fn writes(how: How, is_unique: bool, can_change: bool) -> bool {
    how.changes() || how == How::Move && is_unique || how.may_change() && can_change
}

fn first_race(program: &Program, graph: &Graph, group: &[Sharing<'_>]) -> Option<syn::Error> {
    let causes = Vec::from_iter(group.iter().map(|it| causes(program, graph, it.site.vertex)));
    let mut pairs =
        (0..group.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
    let (earlier, later) = pairs.find(|&(earlier, later)| {
        let can_meet = |left| causes[later].iter().any(|&right| can_coincide(left, right));
        (group[earlier].writes || group[later].writes)
            && group[earlier].site.is_parallel_to(group[later].site)
            && causes[earlier].iter().copied().any(can_meet)
    })?;
    let verb = |sharing: &Sharing<'_>| if sharing.writes { "writes" } else { "uses" };
    let (earlier, later) = (&group[earlier], &group[later]);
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

/// The reactions in which a trail can be at `vertex`.
fn causes(program: &Program, graph: &Graph, vertex: VertexId) -> Vec<Cause> {
    let is_wired =
        |event: ChannelId| program.parts.values().flat_map(|it| &it.wires).any(|it| it.1 == event);
    let (mut causes, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![vertex]);
    while let Some(id) = pending.pop() {
        if !seen.insert(id) {
            continue;
        }
        let vertex = &graph.vertices[id];
        if vertex.rest().is_none_or(|rest| rest.passes) {
            pending.extend(&vertex.before);
        }
        for &cause in vertex.rest().into_iter().flat_map(|rest| &rest.woken_by) {
            let Cause::Event(event) = cause else {
                causes.push(cause);
                continue;
            };
            pending.extend(&graph.emitters[event]);
            if program.channels[event].is_input() {
                causes.push(cause);
            }
            if is_wired(event) && program.channels[event].direction != Direction::Input {
                causes.extend([Cause::Boot, Cause::Later]);
            }
        }
    }
    causes
}

fn can_coincide(left: Cause, right: Cause) -> bool {
    left == right
        || (left == Cause::Later || right == Cause::Later) && ![left, right].contains(&Cause::Boot)
}
