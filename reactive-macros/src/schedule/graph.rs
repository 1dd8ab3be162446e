//! The blocks of the machine's code, and the jumps between them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::facts::Facts;
use super::plan::{Block, Cause, Choice, ChoiceId, Entry, IDLE, Site, first_choice};
use crate::layout::Segment;
use crate::lower::ops::{Label, Op, for_each_op};
use crate::program::Kind;
use crate::table::Table;

pub struct Graph {
    /// `Block::Entries` first.
    pub blocks: Vec<Block>,
    /// For each block, those that it jumps to, by index and with the likelier ones first.
    pub jumps: Vec<Vec<usize>>,
    pub orphans: Vec<Block>,
    /// How many blocks there would be without ticks.
    pub weight: usize,
}

/// Where a block can go on.
#[derive(Clone, Copy)]
pub enum Exit {
    Jump(Block),
    Site(Site),
}

/// The ways out of a segment, in source order.
pub fn exits(facts: &Facts<'_>, segment: &Segment) -> Vec<Exit> {
    let (mut exits, lowered) = (Vec::new(), &facts.layout.lowered);
    let jump = |label: Label| {
        facts.segments.contains_key(&label).then_some(Exit::Jump(Block::Segment(label)))
    };
    let wakes = |part| facts.emitted_by(part, Kind::Event).map(|it| Exit::Jump(Block::Wake(it)));
    for_each_op(&segment.ops, &mut |op| {
        exits.extend(op.targets().into_iter().filter_map(jump));
        match *op {
            Op::Suspend(wait) => exits.push(Exit::Site(Site::Wait(wait))),
            Op::Spawn { emitter, .. } => exits.push(Exit::Site(Site::Spawn(emitter.point))),
            Op::Event { channel, emitter, .. } if facts.heard_emits.contains(&emitter.point) => {
                exits.push(Exit::Jump(Block::Wake(channel)));
            }
            Op::Event { emitter, .. } => {
                exits.extend(lowered.points[emitter.point].resume.and_then(jump))
            }
            Op::Run(part) => exits.extend(wakes(part).chain([Exit::Site(Site::Part(part))])),
            Op::Abort(part, Some(_)) => exits.extend(wakes(part)),
            Op::Return(finalizer) => {
                exits.extend(
                    lowered.finalizers[finalizer].callers.iter().filter_map(|it| jump(it.1)),
                );
            }
            _ => {}
        }
    });
    exits
}

struct Connector<'c> {
    facts: &'c Facts<'c>,
    entries: &'c [Entry],
    after: &'c BTreeMap<Site, ChoiceId>,
    choices: &'c Table<ChoiceId, Choice>,
    /// The choices that are blocks. The others are written out where they are used.
    shared: BTreeSet<ChoiceId>,
    graph: Graph,
    indices: HashMap<Block, usize>,
}

pub fn connect<'c>(
    facts: &'c Facts<'c>,
    entries: &'c [Entry],
    after: &'c BTreeMap<Site, ChoiceId>,
    choices: &'c Table<ChoiceId, Choice>,
) -> Graph {
    let roots = entries.iter().map(|entry| entry.first).chain(after.values().copied());
    let without_tick =
        |it| if let Choice::IfTick { otherwise, .. } = choices[it] { otherwise } else { it };
    let (shared, weighty) = (
        shared_choices(roots.clone(), choices, |it| it),
        shared_choices(roots, choices, without_tick),
    );
    let graph = Graph {
        blocks: vec![Block::Entries],
        jumps: vec![Vec::new()],
        orphans: Vec::new(),
        weight: 0,
    };
    let mut connector =
        Connector { facts, entries, after, choices, shared, graph, indices: HashMap::new() };
    let mut first = Vec::new();
    for entry in entries {
        match entry.cause {
            Cause::Input(event) if !facts.inferred_reads(event).is_empty() => {
                first.push(Block::Hear(event))
            }
            _ => connector.use_choice(entry.first, &mut first),
        }
    }
    first.into_iter().for_each(|block| connector.enter(block));
    for segment in &facts.layout.segments {
        let block = Block::Segment(segment.label);
        if !connector.indices.contains_key(&block) && has_to_be_checked(facts, segment) {
            connector.graph.orphans.push(block);
            connector.enter(block);
        }
    }
    let others = connector.graph.blocks.iter().filter(|it| !matches!(it, Block::Choice(_)));
    Graph { weight: others.count() + weighty.len(), ..connector.graph }
}

/// Whether rustc has to see the segment even if it never runs.
fn has_to_be_checked(facts: &Facts<'_>, segment: &Segment) -> bool {
    let mut infers = false;
    for_each_op(&segment.ops, &mut |op| infers |= matches!(op, Op::Finish | Op::Store(..)));
    segment.ops.iter().any(Op::has_code) || infers && !facts.program.header.is_item()
}

/// Each choice is taken to be the one that `meant` gives for it.
fn shared_choices(
    roots: impl Iterator<Item = ChoiceId>,
    choices: &Table<ChoiceId, Choice>,
    meant: impl Fn(ChoiceId) -> ChoiceId,
) -> BTreeSet<ChoiceId> {
    let (mut pending, mut seen, mut shared) =
        (Vec::from_iter(roots), BTreeSet::new(), BTreeSet::new());
    while let Some(choice) = pending.pop().map(&meant) {
        let continuations = choices[choice].continuations();
        if seen.insert(choice) {
            pending.extend(continuations);
        } else if !continuations.is_empty() {
            shared.insert(choice);
        }
    }
    shared
}

impl Connector<'_> {
    /// Adds a jump from the entries to `block`, and all that it leads to.
    fn enter(&mut self, block: Block) {
        let mut next = self.graph.blocks.len();
        let index = self.index_of(block);
        self.graph.jumps[0].push(index);
        while let Some(&block) = self.graph.blocks.get(next) {
            self.graph.jumps[next] =
                self.targets(block).into_iter().map(|it| self.index_of(it)).collect();
            next += 1;
        }
    }

    fn index_of(&mut self, block: Block) -> usize {
        *self.indices.entry(block).or_insert_with(|| {
            self.graph.blocks.push(block);
            self.graph.jumps.push(Vec::new());
            self.graph.blocks.len() - 1
        })
    }

    fn targets(&self, block: Block) -> Vec<Block> {
        let (facts, mut targets) = (self.facts, Vec::new());
        let exits = match block {
            Block::Entries => Vec::new(),
            Block::Search => {
                let resumes = facts
                    .layout
                    .points
                    .order
                    .iter()
                    .map(|&it| facts.layout.lowered.points[it].resume);
                return resumes.flatten().map(Block::Segment).collect();
            }
            Block::Segment(label) => exits(facts, facts.segments[&label]),
            Block::Wake(event) => vec![Exit::Site(Site::Wake(event))],
            Block::Hear(event) => {
                self.use_choice(first_choice(self.entries, Cause::Input(event)), &mut targets);
                Vec::new()
            }
            Block::Choice(choice) => {
                self.write_out(choice, &mut targets);
                Vec::new()
            }
        };
        for exit in exits {
            match exit {
                Exit::Jump(block) => targets.push(block),
                Exit::Site(site) => {
                    self.use_choice(self.after.get(&site).copied().unwrap_or(IDLE), &mut targets)
                }
            }
        }
        targets
    }

    fn use_choice(&self, choice: ChoiceId, targets: &mut Vec<Block>) {
        if self.shared.contains(&choice) {
            targets.push(Block::Choice(choice));
        } else {
            self.write_out(choice, targets);
        }
    }

    fn write_out(&self, choice: ChoiceId, targets: &mut Vec<Block>) {
        match &self.choices[choice] {
            Choice::Go(label) => targets.push(Block::Segment(*label)),
            Choice::Search { .. } => targets.push(Block::Search),
            Choice::Try { points, .. } => {
                let resumes =
                    points.iter().filter_map(|&it| self.facts.layout.lowered.points[it].resume);
                targets.extend(resumes.map(Block::Segment));
            }
            _ => {}
        }
        self.choices[choice]
            .continuations()
            .into_iter()
            .for_each(|it| self.use_choice(it, targets));
    }
}
