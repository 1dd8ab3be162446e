//! Machines inside machines: `run`, pools, `freezable` and `resume`.

mod cycles;
mod deadlines;
mod emptying;
mod footprint;
mod freezing;
mod looking;
mod pools;
mod run;
#[path = "../semantics/scenario.rs"]
mod scenario;
