//! The third pass: what the flow of control says about each variable and each use of it.

mod build;
pub mod graph;
mod lending;
mod moves;
mod needs;
mod origins;
mod outlives;
#[cfg(test)]
mod tests;

use self::graph::Graph;
use crate::program::Program;

/// Fills in the history of each variable and the outcome of each use.
pub fn analyze(program: &mut Program) -> Graph {
    let graph = build::build(program);
    moves::find_last_uses(program, &graph);
    origins::find_origins(program);
    origins::find_borrowers(program, &graph);
    moves::decide_fates(program, &graph);
    lending::find_lent_uses(program);
    needs::find_needs(program, &graph);
    outlives::find_outlives(program, &graph);
    graph
}
