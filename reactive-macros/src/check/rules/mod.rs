//! The last pass: the rules that need the whole program. Each only reads it.

mod assignments;
mod feeding;
mod least_wait;
mod loops;
mod races;
#[cfg(test)]
mod tests;
mod waits;
mod warnings;

use super::flow::graph::Graph;
use crate::diagnostics::Diagnostics;
use crate::program::Program;
use crate::program::loop_rule::LoopRule;

/// Reports what breaks a rule, and gives what is left for rustc to check.
pub fn enforce(program: &Program, graph: &Graph, diagnostics: &mut Diagnostics) -> LoopRule {
    assignments::refuse_immutable(program, diagnostics);
    waits::refuse_misplaced(program, diagnostics);
    waits::count_trails(program, diagnostics);
    if program.header.options.deny_races {
        races::refuse_races(program, graph, diagnostics);
    }
    warnings::warn(program, diagnostics);
    loops::check(program, graph, diagnostics)
}
