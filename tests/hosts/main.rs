//! The drivers, and the futures of an `async machine`.

mod accounting;
mod blocking;
mod cancellation;
mod driver;
mod fairness;
mod futures_inside;
mod lateness;
mod levels;
mod load;
mod outside_runtime;
mod pacing;
mod queue;
mod recorded;
mod support;
mod ticks;
mod tokio_clock;
mod tokio_runtime;
