//! The types of a machine's state, and the expressions that read and change it.

mod borrows;
pub mod control;
mod copies;
pub mod frames;
pub mod marks;
pub mod signals;
pub mod writer;
