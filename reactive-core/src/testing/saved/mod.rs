//! The saved form of a recording. `docs/recordings.md` defines it, and later releases must open it.

mod form;
mod load;
pub(crate) mod ports;
mod save;
mod version;
