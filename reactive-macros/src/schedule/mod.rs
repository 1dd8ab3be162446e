//! Stage 5: what each entry runs, and in what order.
//!
//! `flow` works out which trails can be marked wherever one gives up control. `choices` turns each
//! such set into the tests that find the next trail, or leaves that to the run-time scheduler.
//! `order` puts the code in a line. The result is a [`Schedule`], which holds no tokens.

mod branches;
mod choices;
mod cycles;
mod effects;
mod facts;
mod flow;
mod graph;
mod names;
mod order;
mod pending;
mod plan;
mod print;

use self::choices::Choices;
use self::facts::Facts;
use self::flow::Flows;
pub use self::names::Namer;
pub use self::plan::*;
pub use self::print::print;
use crate::layout::Layout;
use crate::program::Program;

pub fn schedule(program: &Program, layout: &Layout) -> Schedule {
    let facts = Facts::new(program, layout);
    let flows = Flows::new(&facts);
    let tests_signals = flows.is_static_alone() && !program.header.options.dynamic;

    let mut choices = Choices::new(&facts, tests_signals);
    let entries = choices.of_entries(&flows);
    let after = choices.of_sites(&flows);
    let forks = choices.of_forks(&flows);
    let choices = choices.finish();

    let graph = graph::connect(&facts, &entries, &after, &choices);
    let (blocks, stretches) = order::arrange(&facts, &graph);
    let names = names::name(&facts, &blocks, &choices);
    let positions = blocks.iter().enumerate().map(|(index, &block)| (block, index)).collect();
    let has_passes = stretches.iter().any(|it| it.form == Form::Passes)
        && order::has_plain_loop(&graph, &positions);
    Schedule {
        entries,
        after,
        choices,
        forks,
        plain_parts: facts.plain_parts(),
        heard_emits: facts.heard_emits,
        positions,
        has_passes,
        blocks,
        stretches,
        orphans: graph.orphans,
        weight: graph.weight,
        has_levels: facts.raises_level,
        tests_signals,
        trails: facts.trails,
        names,
    }
}
