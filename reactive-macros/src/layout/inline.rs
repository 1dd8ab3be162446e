//! Copies the shortest segments to where they are jumped to, such as the top of an `every` loop.

use std::collections::{HashMap, HashSet};

use super::Segment;
use crate::lower::ops::{Action, Label, Lowered, Op, for_each_op};

/// The most ops that are worth a copy.
const SHORT: usize = 6;

/// A machine that `infers` its result keeps its end, even where nothing leads there.
pub fn short_segments(segments: &mut Vec<Segment>, lowered: &Lowered, infers: bool) {
    let mut short: HashMap<Label, Vec<Op>> = HashMap::new();
    // Backwards, so that a chain of forward jumps is already one piece when its start is reached.
    for segment in segments.iter().rev() {
        let mut flat = Vec::new();
        if flatten(&segment.ops, &short, &mut flat) == Some(true) {
            short.insert(segment.label, flat);
        }
    }
    for segment in segments.iter_mut() {
        replace_jumps(&mut segment.ops, &short);
    }
    let mut needed: HashSet<Label> = lowered.points.values().filter_map(|it| it.resume).collect();
    needed.insert(lowered.abort);
    for segment in segments.iter() {
        for_each_op(&segment.ops, &mut |op| {
            needed.extend(op.targets());
            needed.extend((infers && matches!(op, Op::Finish)).then_some(segment.label));
        });
    }
    segments.retain(|it| needed.contains(&it.label) || !short.contains_key(&it.label));
}

/// Adds `ops` to `flat` if they only change the control state, and says whether they end there.
fn flatten(ops: &[Op], short: &HashMap<Label, Vec<Op>>, flat: &mut Vec<Op>) -> Option<bool> {
    for op in ops {
        let ends = match op {
            Op::Scope(inner) => flatten(inner, short, flat)?,
            Op::Items(_) => false,
            Op::Jump(label) => flatten(short.get(label)?, short, flat)?,
            Op::Act(Action::Fork(_)) => return None,
            Op::Act(_) | Op::Suspend(_) if flat.len() < SHORT => {
                flat.push(op.clone());
                op.is_terminal()
            }
            _ => return None,
        };
        if ends {
            return Some(true);
        }
    }
    Some(false)
}

fn replace_jumps(ops: &mut [Op], short: &HashMap<Label, Vec<Op>>) {
    for op in ops {
        if let Op::Jump(label) = op
            && let Some(copy) = short.get(label)
        {
            *op = Op::Scope(copy.clone());
        } else {
            op.bodies_mut().into_iter().for_each(|body| replace_jumps(body, short));
        }
    }
}
