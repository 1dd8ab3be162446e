//! A running machine as a plain value: cloned, compared, printed, saved and loaded.

mod changes;
mod copies;
mod damage;
mod debug;
mod fixtures;
mod formats;
mod large;
mod machines;
mod midway;
