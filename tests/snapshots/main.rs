//! A running machine as a plain value: cloned, compared, printed, saved and loaded.

mod copies;
mod damage;
mod debug;
mod fixtures;
mod machines;
mod midway;
