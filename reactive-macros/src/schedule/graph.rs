//! The blocks of the machine's code, and the jumps between them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::facts::Facts;
use super::plan::{Block, Cause, Choice, ChoiceId, Entry, IDLE, Site, first_choice};
use crate::layout::Segment;
use crate::lower::ops::{Label, Op, for_each_op};
use crate::program::Kind;
use crate::table::Table;

#[derive(Default)]
pub struct Graph {
    /// `Block::Entries` first.
    pub blocks: Vec<Block>,
    /// For each block, those that it jumps to, by index and with the likelier ones first.
    pub jumps: Vec<Vec<usize>>,
    pub orphans: Vec<Block>,
    /// The jumps that only a tick takes, to blocks that are reached without one too.
    pub tick_jumps: BTreeSet<(usize, usize)>,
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
    /// Whether the ways that only a tick takes are followed.
    ticks: bool,
}

pub fn connect<'c>(
    facts: &'c Facts<'c>,
    entries: &'c [Entry],
    after: &'c BTreeMap<Site, ChoiceId>,
    choices: &'c Table<ChoiceId, Choice>,
) -> Graph {
    let roots = entries.iter().map(|entry| entry.first).chain(after.values().copied());
    let (plain, all) = (Uses::of(roots.clone(), choices, false), Uses::of(roots, choices, true));
    let graph = Graph { blocks: vec![Block::Entries], jumps: vec![Vec::new()], ..Graph::default() };
    let (shared, indices) = (all.shared, HashMap::new());
    let mut connector =
        Connector { facts, entries, after, choices, shared, graph, indices, ticks: true };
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
    let tick_jumps = connector.tick_jumps(&plain);
    let others = connector.graph.blocks.iter().filter(|it| !matches!(it, Block::Choice(_)));
    Graph { weight: others.count() + plain.shared.len(), tick_jumps, ..connector.graph }
}

/// Whether rustc has to see the segment even if it never runs.
fn has_to_be_checked(facts: &Facts<'_>, segment: &Segment) -> bool {
    let mut infers = false;
    for_each_op(&segment.ops, &mut |op| infers |= matches!(op, Op::Finish | Op::Store(..)));
    segment.ops.iter().any(Op::has_code) || infers && !facts.program.header.is_item()
}

/// The choices that are used, and those of them that are worth a block.
#[derive(Default)]
struct Uses {
    seen: BTreeSet<ChoiceId>,
    shared: BTreeSet<ChoiceId>,
}

impl Uses {
    fn of(
        roots: impl Iterator<Item = ChoiceId>,
        choices: &Table<ChoiceId, Choice>,
        ticks: bool,
    ) -> Self {
        let (mut pending, mut uses) = (Vec::from_iter(roots), Self::default());
        while let Some(choice) = pending.pop() {
            let (is_new, continuations) =
                (uses.seen.insert(choice), choices[choice].continuations());
            match choices[choice] {
                Choice::IfTick { otherwise, .. } if !ticks => pending.push(otherwise),
                _ if is_new => pending.extend(continuations),
                _ => uses.shared.extend((!continuations.is_empty()).then_some(choice)),
            }
        }
        uses
    }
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

    fn tick_jumps(&mut self, plain: &Uses) -> BTreeSet<(usize, usize)> {
        self.ticks = false;
        let (Graph { blocks, jumps, .. }, mut found) = (&self.graph, BTreeSet::new());
        let is_plain = |block| !matches!(block, Block::Choice(it) if !plain.seen.contains(&it));
        for (from, &block) in blocks.iter().enumerate().skip(1).filter(|it| *it.1 != Block::Search)
        {
            let taken = if is_plain(block) { self.targets(block) } else { Vec::new() };
            let is_tick = |&&to: &&usize| is_plain(blocks[to]) && !taken.contains(&blocks[to]);
            found.extend(jumps[from].iter().filter(is_tick).map(|&to| (from, to)));
        }
        found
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
            Choice::IfTick { otherwise, .. } if !self.ticks => {
                return self.use_choice(*otherwise, targets);
            }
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
