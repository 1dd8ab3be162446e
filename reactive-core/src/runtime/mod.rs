//! What generated code calls. Nothing here is public API, and any of it may change in any release.
//!
//! A *point* is a place in the source where a trail can stand while others run. Points are
//! numbered in source order, so a set of trails is a set of bits and a construct is a range.

mod compose;
mod dynamic;
mod inspect;
mod instant;
mod state;
mod support;

// A user may have shadowed any of these names.
pub use core::cell::Cell;
pub use core::clone::Clone;
pub use core::cmp::{Eq, PartialEq};
pub use core::convert::Infallible;
pub use core::hash::{Hash, Hasher};
pub use core::iter::{IntoIterator, Iterator};
pub use core::marker::Copy;
pub use core::marker::PhantomData;
pub use core::ops::{Fn, FnMut, FnOnce};
pub use core::option::Option::{self, None, Some};
pub use core::primitive::{bool, i32, str, u8, u16, u32, u64, usize};
pub use core::result::Result::{self, Err, Ok};
pub use core::time::Duration;
pub use core::{self, fmt};

pub use crate::{
    __machine_methods as machine_methods, AsyncMachine, Freeze, Machine, Members, Status,
};
pub use compose::*;
pub use dynamic::*;
pub use inspect::*;
pub use instant::*;
pub use reactive_core_macros::compile;
pub use state::*;
pub use support::*;
