//! Puts the blocks in a line, with as few jumps backwards as it can.
//!
//! Rust has no `goto`. A jump forwards is a `break` and costs nothing, but one backwards needs a loop,
//! with a `match` at its top if that can be entered at more than one block.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use super::cycles::{Rank, order_cycle};
use super::facts::Facts;
use super::graph::Graph;
use super::plan::{Block, Form, Stretch};
use crate::layout::{Storage, mentions_of};
use crate::lower::ops::{PointId, for_each_op};
use crate::program::{Role, VariableId};

/// The most blocks in a machine that is one function. rustc's time grows faster than its length.
const MOST_IN_ONE_PIECE: usize = 256;
/// How many blocks of a larger machine share a function.
const GROUP: usize = 96;

pub fn arrange(facts: &Facts<'_>, graph: &Graph) -> (Vec<Block>, Vec<Stretch>) {
    let search = graph.blocks.iter().position(|&block| block == Block::Search);
    let (chains, mut edges) = (inference_chains(facts, graph), graph.jumps.clone());
    // The scheduler leads everywhere, so it comes first and has no say in the order of the rest.
    edges.iter_mut().for_each(|targets| targets.retain(|&target| Some(target) != search));
    let from_search = search.map(|search| std::mem::take(&mut edges[search]));
    edges[0].extend(from_search.into_iter().flatten());
    chains.iter().flat_map(|it| it.windows(2)).for_each(|pair| edges[pair[0]].push(pair[1]));

    let in_source: HashMap<Block, usize> = facts
        .layout
        .segments
        .iter()
        .zip(0..)
        .map(|(it, index)| (Block::Segment(it.label), index))
        .collect();
    let place_of = |index: usize| (index, (in_source[&graph.blocks[index]], false));
    let (mut order, mut chained) =
        (Vec::new(), HashMap::<_, _>::from_iter(chains.into_iter().flatten().map(place_of)));
    for (waking, earlier) in inferring_segments(facts, graph) {
        edges[earlier].push(waking);
        chained.insert(waking, (in_source[&graph.blocks[earlier]], true));
    }
    open_tick_cycles(graph, &mut edges);
    let (sources, ranks) = (inverse(&edges), ranks(facts, graph, &in_source));
    for mut cycle in components(&edges) {
        if cycle.len() <= MOST_IN_ONE_PIECE {
            cycle = order_cycle(&cycle, &edges, &sources, &ranks);
        }
        let mut sorted =
            Vec::from_iter(cycle.iter().copied().filter(|it| chained.contains_key(it)));
        sorted.sort_by_key(|index| chained[index]);
        let places = cycle.iter_mut().filter(|it| chained.contains_key(it));
        places.zip(sorted).for_each(|(place, index)| *place = index);
        order.extend(cycle);
    }
    order.splice(1..1, search);

    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &index)| positions[index] = position);
    let jumps =
        graph.jumps.iter().enumerate().flat_map(|(from, to)| to.iter().map(move |&to| (from, to)));
    let jumps = Vec::from_iter(jumps.map(|(from, to)| (positions[from], positions[to])));
    let stretches = stretches(&jumps, order.len(), search.is_some());
    (order.into_iter().map(|index| graph.blocks[index]).collect(), stretches)
}

/// Leaves out the jumps with which a tick closes a cycle, so that they are the ones to go backwards.
fn open_tick_cycles(graph: &Graph, edges: &mut [Vec<usize>]) {
    for cycle in components(edges).into_iter().filter(|cycle| cycle.len() > 1) {
        let members = BTreeSet::from_iter(cycle);
        for &from in &members {
            let is_closing =
                |&to: &usize| members.contains(&to) && graph.tick_jumps.contains(&(from, to));
            // The same edge may be there again, for the sake of inference.
            for to in graph.jumps[from].iter().filter(|to| is_closing(to)) {
                edges[from]
                    .iter()
                    .position(|it| it == to)
                    .inspect(|&place| _ = edges[from].remove(place));
            }
        }
    }
}

/// Whether a jump goes backwards even for a host that never ticks.
pub fn has_plain_loop(graph: &Graph, positions: &BTreeMap<Block, usize>) -> bool {
    let position = |index: usize| positions[&graph.blocks[index]];
    let mut jumps =
        graph.jumps.iter().enumerate().flat_map(|(from, to)| to.iter().map(move |&to| (from, to)));
    jumps
        .any(|(from, to)| position(from) >= position(to) && !graph.tick_jumps.contains(&(from, to)))
}

/// The segments at which trails resume come first, and each kind is in source order.
fn ranks(facts: &Facts<'_>, graph: &Graph, in_source: &HashMap<Block, usize>) -> Vec<Rank> {
    let resumes = facts.layout.lowered.points.values().filter_map(|point| point.resume);
    let resumes = BTreeSet::from_iter(resumes.map(Block::Segment));
    let behind = |block| if resumes.contains(block) { 0 } else { in_source.len() };
    graph.blocks.iter().map(|block| Some(in_source.get(block)? + behind(block))).collect()
}

/// Lists of blocks that have to stay in source order, because rustc infers types from the top down.
fn inference_chains(facts: &Facts<'_>, graph: &Graph) -> Vec<Vec<usize>> {
    let (program, is_item) = (facts.program, facts.program.header.is_item());
    let indices: HashMap<Block, usize> = graph.blocks.iter().copied().zip(0..).collect();
    let mut chains = BTreeMap::<Option<VariableId>, Vec<usize>>::new();
    for segment in &facts.layout.segments {
        let Some(&index) = indices.get(&Block::Segment(segment.label)) else { continue };
        let mut keys = BTreeSet::new();
        for_each_op(&segment.ops, &mut |op| {
            // Any code of the other forms may settle the type of a captured variable.
            keys.extend((!is_item && op.has_code()).then_some(None));
            mentions_of(program, op, &mut |variable, _| {
                // The type of a future's value comes from where the future is made.
                let is_delivered =
                    matches!(program.variables[variable].role, Role::Future | Role::Delivery);
                if !is_item || is_delivered && program.header.is_async {
                    keys.insert(None);
                } else if facts.layout.storage[variable] == Storage::Transient {
                    keys.insert(Some(variable));
                }
            });
        });
        keys.into_iter().for_each(|key| chains.entry(key).or_default().push(index));
    }
    chains.into_values().collect()
}

/// The blocks whose guards read a variable with an inferred type, each with the last segment that
/// may settle that type.
fn inferring_segments(facts: &Facts<'_>, graph: &Graph) -> Vec<(usize, usize)> {
    let segments = &facts.layout.segments;
    let index_of = |label| graph.blocks.iter().position(|&it| it == Block::Segment(label));
    let last_before = |(point, variable): (PointId, VariableId)| {
        let resume = facts.layout.lowered.points[point].resume;
        let end = segments.iter().position(|it| Some(it.label) == resume)?;
        (0..end).rev().find_map(|place| {
            let mut is_named = false;
            for_each_op(&segments[place].ops, &mut |op| {
                mentions_of(facts.program, op, &mut |named, _| is_named |= named == variable);
            });
            Some((place, is_named.then(|| index_of(segments[place].label))??))
        })
    };
    let of_block = |(index, &block): (usize, &Block)| {
        let (Block::Wake(event) | Block::Hear(event)) = block else { return None };
        Some((index, facts.inferred_reads(event).into_iter().filter_map(last_before).max()?.1))
    };
    graph.blocks.iter().enumerate().filter_map(of_block).collect()
}

/// The nodes that can be reached from node 0, in reverse postorder.
fn reverse_postorder(edges: &[Vec<usize>]) -> Vec<usize> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; edges.len()]);
    // The edge that is followed last leads to the node that comes first.
    let mut path = vec![(0, edges[0].iter().rev())];
    while let Some((node, targets)) = path.last_mut() {
        match targets.find(|&&target| !is_seen[target]) {
            Some(&target) => {
                is_seen[target] = true;
                path.push((target, edges[target].iter().rev()));
            }
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}

fn inverse(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut sources = vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|&to| sources[to].push(from));
    }
    sources
}

/// The strongly connected components, with all edges between them going forwards. Each has its
/// nodes in reverse postorder.
fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let sources = inverse(edges);
    let (mut components, mut component_of) = (Vec::<Vec<usize>>::new(), vec![None; edges.len()]);
    for node in reverse_postorder(edges) {
        if let Some(component) = component_of[node] {
            Vec::push(&mut components[component], node);
            continue;
        }
        let mut pending = vec![node];
        while let Some(member) = pending.pop() {
            if component_of[member].is_none() {
                component_of[member] = Some(components.len());
                pending.extend(&sources[member]);
            }
        }
        components.push(vec![node]);
    }
    components
}

/// `jumps` go from one position to another.
fn stretches(jumps: &[(usize, usize)], blocks: usize, has_search: bool) -> Vec<Stretch> {
    let stretch = |blocks, form| Stretch { blocks, entrances: Vec::new(), exits: Vec::new(), form };
    let mut stretches: Vec<Stretch> = if blocks > MOST_IN_ONE_PIECE {
        let groups = (1 + usize::from(has_search)..blocks).step_by(GROUP);
        let functions =
            groups.map(|first| stretch(first..blocks.min(first + GROUP), Form::Function));
        has_search.then(|| stretch(1..2, Form::Loop)).into_iter().chain(functions).collect()
    } else {
        loops(jumps).into_iter().map(|blocks| stretch(blocks, Form::Loop)).collect()
    };
    for &(from, to) in jumps {
        let around = |at| stretches.partition_point(|stretch| stretch.blocks.end <= at);
        let (source, target) = (around(from), around(to));
        if let Some(stretch) = stretches.get_mut(target).filter(|it| it.blocks.contains(&to)) {
            stretch.entrances.extend((from >= to || from < stretch.blocks.start).then_some(to));
        }
        if let Some(stretch) = stretches.get_mut(source).filter(|it| it.blocks.contains(&from)) {
            stretch.exits.extend((!stretch.blocks.contains(&to)).then_some(to));
        }
    }
    for Stretch { blocks, entrances, exits, form } in &mut stretches {
        for positions in [&mut *entrances, exits] {
            positions.sort_unstable();
            positions.dedup();
        }
        // Copies tell the optimizer nothing about what the run-time scheduler does.
        if *form == Form::Loop && !(has_search && blocks.contains(&1)) {
            *form = Form::Passes;
        }
    }
    stretches
}

/// The ranges that the jumps backwards cover, with those that overlap joined.
fn loops(jumps: &[(usize, usize)]) -> Vec<Range<usize>> {
    let backwards = jumps.iter().filter(|(from, to)| from >= to);
    let mut loops = Vec::<Range<usize>>::new();
    for (start, end) in BTreeSet::from_iter(backwards.map(|&(from, to)| (to, from + 1))) {
        match loops.last_mut() {
            Some(last) if start < last.end => last.end = last.end.max(end),
            _ => loops.push(start..end),
        }
    }
    loops
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_stays_together_between_what_leads_to_it_and_what_follows() {
        let edges = [vec![1, 4], vec![], vec![1, 3], vec![2], vec![2]];
        assert_eq!(components(&edges), [vec![0], vec![4], vec![2, 3], vec![1]]);
    }

    #[test]
    fn loops_that_overlap_become_one_with_several_entrances() {
        let found = stretches(&[(0, 2), (3, 1), (4, 3), (4, 5), (6, 6)], 7, false);
        let found = Vec::from_iter(found.into_iter().map(|it| (it.blocks, it.entrances)));
        assert_eq!(found, [(1..5, vec![1, 2, 3]), (6..7, vec![6])]);
    }
}
