//! Has rustdoc compile and run every Rust block of the README and the manual.
//!
//! The pages on Bevy, WebAssembly and rollback quote examples, and `examples/hosts/run` checks those.

#![cfg(doctest)]

#[doc = include_str!("../../README.md")]
mod readme {}

#[doc = include_str!("../../docs/architecture.md")]
mod architecture {}

#[doc = include_str!("../../docs/cookbook.md")]
mod cookbook {}

#[doc = include_str!("../../docs/explorer.md")]
mod explorer {}

#[doc = include_str!("../../docs/hosts.md")]
mod hosts {}

#[doc = include_str!("../../docs/language.md")]
mod language {}

#[doc = include_str!("../../docs/performance.md")]
mod performance {}

#[doc = include_str!("../../docs/recordings.md")]
mod recordings {}

#[doc = include_str!("../../docs/semantics.md")]
mod semantics {}

#[doc = include_str!("../../docs/snapshots.md")]
mod snapshots {}

#[doc = include_str!("../../docs/testing.md")]
mod testing {}

#[doc = include_str!("../../docs/tutorial.md")]
mod tutorial {}
