//! Tests of `reactive-fmt`. They need only rustfmt and Cargo.

mod command;
mod corpus;
mod layout;
mod support;

// The random programs are those of the differential test.
#[path = "../../../../tests/differential/src/generate/mod.rs"]
mod generate;
#[expect(dead_code, reason = "some fields are read only by the differential test")]
#[path = "../../../../tests/differential/src/program.rs"]
mod program;
#[path = "../../../../tests/differential/src/render/mod.rs"]
mod render;
