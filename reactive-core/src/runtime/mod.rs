//! What generated code calls. Nothing here is public API, and any of it may change in any release.
//!
//! A *point* is a place in the source where a trail can stand while others run. Points are
//! numbered in source order, so a set of trails is a set of bits and a construct is a range.

mod agenda;
mod bits;
mod body;
mod clock;
mod features;
mod forward;
mod future;
mod inline;
mod inspect;
mod least_wait;
mod lookup;
mod part;
mod pool;
mod ports;
mod probe;
mod slot;
mod standalone;
mod sugar;
mod sweep;

// A user may have shadowed any of these names.
pub use core::cell::Cell;
pub use core::clone::Clone;
pub use core::cmp::{Eq, PartialEq};
pub use core::convert::Infallible;
pub use core::hash::{Hash, Hasher};
pub use core::iter::{IntoIterator, Iterator};
pub use core::marker::Copy;
pub use core::marker::PhantomData;
pub use core::ops::{FnMut, FnOnce};
pub use core::option::Option::{self, None, Some};
pub use core::primitive::{bool, i32, str, u8, u16, u32, u64, usize};
pub use core::result::Result::{self, Err, Ok};
pub use core::time::Duration;
pub use core::{self, fmt};

pub use crate::{__machine_methods as machine_methods, AsyncMachine, Freeze, Machine, Status};
pub use agenda::*;
pub use bits::*;
pub use body::*;
pub use clock::*;
pub use features::*;
pub use future::*;
pub use inline::*;
pub use inspect::*;
pub use least_wait::*;
pub use lookup::*;
pub use part::*;
pub use pool::*;
pub use ports::*;
pub use probe::*;
pub use reactive_core_macros::compile;
pub use slot::*;
pub use standalone::*;
pub use sugar::*;
pub use sweep::*;
