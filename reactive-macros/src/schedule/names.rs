//! Names for points and blocks, taken from the source.

use std::collections::{HashMap, HashSet};

use super::facts::Facts;
use super::plan::{Block, Choice, ChoiceId, Names};
use crate::lower::ops::{Label, Op, PointId, for_each_op};
use crate::table::Table;

/// Gives out names, and numbers any that would repeat.
#[derive(Default)]
pub struct Namer {
    taken: HashSet<String>,
    counts: HashMap<String, usize>,
}

impl Namer {
    pub fn fresh(&mut self, stem: &str) -> String {
        let (count, mut name) = (self.counts.entry(stem.to_owned()).or_insert(1), stem.to_owned());
        while !self.taken.insert(name.clone()) {
            *count += 1;
            name = format!("{stem}_{count}");
        }
        name
    }
}

/// The words of a statement, joined so that they can be part of an identifier.
fn snake_case(text: &str) -> String {
    let text = text.replace('!', " not ").replace('&', " and ").replace('|', " or ");
    let words =
        text.split(|it: char| it.is_ascii() && !it.is_alphanumeric() && it != '_' || it == '…');
    words.filter(|word| !word.is_empty()).take(8).collect::<Vec<_>>().join("_")
}

/// What each point would be called if no other had its name.
fn stems(facts: &Facts<'_>) -> Table<PointId, String> {
    let (program, lowered) = (facts.program, &facts.layout.lowered);
    let label =
        |label: Option<Label>| label.map_or("unwinding", |it| lowered.labels[it]).to_lowercase();
    let mut stems = lowered.points.map(|point| label(point.resume));
    for (node, point) in lowered.outline.iter().filter_map(|node| Some((node, node.point?))) {
        stems[point] = snake_case(&node.text);
        for (late, outcome) in lowered.points[point].kind.late().into_iter().zip(["due", "else"]) {
            late.inspect(|&late| stems[late] = format!("{}_{outcome}", stems[point]));
        }
    }
    for segment in &facts.layout.segments {
        for_each_op(&segment.ops, &mut |op| match *op {
            Op::Event { channel, emitter, .. } => {
                stems[emitter.point] = format!("emit_{}", program.channel_name(channel))
            }
            Op::Spawn { part, emitter, .. } => {
                stems[emitter.point] = format!("spawn_{}", program.parts[part].label)
            }
            Op::Abort(part, Some(emitter)) => {
                stems[emitter.point] = format!("abort_{}", program.parts[part].label)
            }
            _ => {}
        });
    }
    stems
}

pub fn name(facts: &Facts<'_>, blocks: &[Block], choices: &Table<ChoiceId, Choice>) -> Names {
    let (lowered, mut namer, mut points) = (&facts.layout.lowered, Namer::default(), stems(facts));
    let mut labels = lowered.labels.map(|_| String::new());
    for &point in &facts.layout.points.order {
        points[point] = namer.fresh(&points[point]);
        lowered.points[point].resume.inspect(|&label| labels[label] = points[point].clone());
    }
    let mut name_label = |label: Label| {
        if labels[label].is_empty() {
            labels[label] = namer.fresh(&lowered.labels[label].to_lowercase());
        }
    };
    for segment in &facts.layout.segments {
        name_label(segment.label);
        for_each_op(&segment.ops, &mut |op| {
            if let Op::Block(label, _) | Op::Loop(label, _) = *op {
                name_label(label);
            }
        });
    }
    let name = |&block: &Block| match block {
        Block::Entries => namer.fresh("entries"),
        Block::Search => namer.fresh("search"),
        Block::Segment(label) => labels[label].clone(),
        Block::Wake(event) => namer.fresh(&format!("wake_{}", facts.program.channel_name(event))),
        Block::Hear(event) => namer.fresh(&format!("hear_{}", facts.program.channel_name(event))),
        Block::Choice(choice) => namer.fresh(&match &choices[choice] {
            Choice::Try { points: tried, .. } => format!("try_{}", points[tried[0]]),
            Choice::Descend { .. } => "descend".to_owned(),
            _ => "next".to_owned(),
        }),
    };
    Names { blocks: blocks.iter().map(name).collect(), points, labels }
}
