//! Ordinary Rust inside `reactive!`.

#![deny(warnings)]

mod attributes;
mod combinations;
mod control;
mod drops;
mod expressions;
mod generics;
mod hygiene;
mod inference;
mod macros;
mod moves;
#[path = "../semantics/scenario.rs"]
mod scenario;
mod variables;
