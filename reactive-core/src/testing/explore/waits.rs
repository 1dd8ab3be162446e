//! The waits that an exploration never reached, or never left.

use core::fmt;
use std::vec::Vec;

use crate::runtime::{Node, Seen, Shape, Survey, watch_trails};
use crate::testing::Recordable;

/// A statement at which a trail can wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Wait {
    /// The machine that has it, which may be one that the explored machine runs.
    pub machine: &'static str,
    /// Its head, such as `await reply`.
    pub text: &'static str,
    /// Its line in the machine's source file.
    pub line: u32,
}

impl fmt::Display for Wait {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` in {}, line {}", self.text, self.machine, self.line)
    }
}

/// Runs `search`, and says where trails have been, from where they stand in `machine` on.
pub(super) fn watch<T>(mut machine: impl Recordable, search: impl FnOnce() -> T) -> (T, Vec<Seen>) {
    watch_trails(|| {
        let mut unchanged = |left, _| left;
        let mut survey = Survey::new(&mut unchanged);
        survey.notes_trails = true;
        machine.survey(&mut survey);
        search()
    })
}

/// The first two nodes are the machine and its start.
const FIRST_STATEMENT: usize = 2;

/// The others are meant to last, as `halt` is, or may well be, as `run` is.
fn is_meant_to_end(node: &Node) -> bool {
    matches!(node.text.split(' ').next(), Some("await" | "pause" | "present"))
}

/// The waits that were never reached, and those that were but were never left.
pub(super) fn unused(machines: &[Seen]) -> (Vec<Wait>, Vec<Wait>) {
    let (mut never_reached, mut never_left) = (Vec::new(), Vec::new());
    for seen in machines {
        let statements = seen.outline.iter().enumerate().skip(FIRST_STATEMENT);
        for (index, node) in statements.filter(|(_, node)| node.shape == Shape::Wait) {
            let wait = Wait { machine: seen.name, text: node.text, line: node.line };
            if !seen.is_reached[index] {
                never_reached.push(wait);
            } else if !seen.is_left[index] && is_meant_to_end(node) {
                never_left.push(wait);
            }
        }
    }
    (never_reached, never_left)
}
