//! Types as values. A macro sees no types, so generated code passes these around in code that never
//! runs, and leaves it to rustc to infer what they stand for.

use core::marker::PhantomData;

use crate::runtime::unreachable;

/// Stands for the type `T`.
pub struct Witness<T>(PhantomData<fn() -> T>);

impl<T> Clone for Witness<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Witness<T> {}

impl<T> Witness<T> {
    pub const INFERRED: Self = Self(PhantomData);

    #[inline(always)]
    pub fn of(_: &T) -> Self {
        Self::INFERRED
    }

    pub fn is(self, _: Self) {}

    #[inline(always)]
    pub fn none(self) -> Option<T> {
        None
    }

    /// A value for code that never runs.
    pub fn value(self) -> T {
        unreachable()
    }

    /// Passes a value on. Unlike a method, a pointer has no name to show up in rustc's errors.
    #[inline(always)]
    pub fn identity(self) -> fn(T) -> T {
        #[inline(always)]
        |value| value
    }
}

/// A value on its way, which is typed before its surroundings are looked at.
pub struct Passing<T>(pub T);

impl<T> Passing<T> {
    #[inline(always)]
    pub fn typed(self, _: Witness<T>) -> T {
        self.0
    }
}
