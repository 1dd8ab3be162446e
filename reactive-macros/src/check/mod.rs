//! Stage 2: a syntax tree to a checked program.
//!
//! Each pass takes plain data and gives plain data, and imports only from those before it.

mod desugar;

mod resolve;

mod flow;

mod rules;

use crate::diagnostics::Diagnostics;
use crate::program::Program;
use crate::syntax::Machine;

pub fn check(machine: Machine, diagnostics: &mut Diagnostics) -> Program {
    let desugared = desugar::desugar(machine, diagnostics);
    let mut program = resolve::resolve(desugared, diagnostics);
    let graph = flow::analyze(&mut program);
    program.loop_rule = rules::enforce(&program, &graph, diagnostics);
    program
}

/// The first machine in `source`, for the tests of the passes.
#[cfg(test)]
pub fn parsed(source: &str) -> (Machine, Diagnostics) {
    let tokens = source.parse().expect("the source is made of tokens");
    let (machine, mut diagnostics) = crate::syntax::parse(tokens).machines.remove(0);
    (machine.read(crate::syntax::Reading::Strict, &mut diagnostics), diagnostics)
}

#[cfg(test)]
fn checked(source: &str) -> (Program, Diagnostics) {
    let (machine, mut diagnostics) = parsed(source);
    (check(machine, &mut diagnostics), diagnostics)
}
