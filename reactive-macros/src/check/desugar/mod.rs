//! The first pass: Rust's control flow and expressions in the few forms that can have a wait
//! inside.
//!
//! It knows no names. Afterwards a reactive construct is a statement or the end of a block, every
//! loop is a `loop`, and the rest is ordinary Rust with a few [`marks`].

mod conditions;
mod hoist;
mod loops;
pub mod marks;
mod operands;
mod plain;
mod shapes;
mod temporaries;
#[cfg(test)]
mod tests;
pub mod tree;
mod walk;

pub use self::loops::repetition_of;
use self::walk::Desugaring;
use crate::diagnostics::{Diagnostics, Lints};
use crate::syntax::Machine;

pub fn desugar(machine: Machine, diagnostics: &mut Diagnostics) -> tree::Machine {
    let Machine { header, body, constructs } = machine;
    let allowed = Lints::default().with(&header.options.allowed);
    let allowed = shapes::allowed_by(&header.attributes, allowed, diagnostics);
    let mut desugaring = Desugaring::new(constructs, allowed, diagnostics);
    let body = desugaring.block(body, header.has_value());
    tree::Machine { header, body, allowed, lint_attributes: desugaring.lint_attributes }
}
