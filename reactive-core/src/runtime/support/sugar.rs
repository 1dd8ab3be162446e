//! Pieces of Rust that generated code has to spell out, because it cannot use the real thing.

use core::convert::Infallible;
use core::marker::PhantomData;
use core::ops::{ControlFlow, RangeInclusive};

/// The operand of `?`. The trait behind the real operator is not stable.
#[diagnostic::on_unimplemented(
    message = "the `?` operator cannot be applied to `{Self}`",
    label = "expected a `Result`, an `Option` or a `ControlFlow`"
)]
pub trait Try {
    type Output;
    type Residual;
    fn branch(self) -> Result<Self::Output, Self::Residual>;
}

/// The result of a machine that `?` leaves.
#[diagnostic::on_unimplemented(
    message = "the `?` operator cannot leave a machine whose result is `{Self}`",
    label = "this would end the machine with `{Residual}`",
    note = "give the machine a result that can hold it, such as `-> Result<T, E>`"
)]
pub trait FromResidual<Residual> {
    fn from_residual(residual: Residual) -> Self;
}

impl<T, E> Try for Result<T, E> {
    type Output = T;
    type Residual = Result<Infallible, E>;

    #[inline]
    fn branch(self) -> Result<T, Self::Residual> {
        self.map_err(Err)
    }
}

impl<T, E, F: From<E>> FromResidual<Result<Infallible, E>> for Result<T, F> {
    #[inline]
    #[track_caller]
    fn from_residual(Err(error): Result<Infallible, E>) -> Self {
        Err(F::from(error))
    }
}

impl<T> Try for Option<T> {
    type Output = T;
    type Residual = Option<Infallible>;

    #[inline]
    fn branch(self) -> Result<T, Self::Residual> {
        self.ok_or(None)
    }
}

impl<T> FromResidual<Option<Infallible>> for Option<T> {
    #[inline]
    fn from_residual(_: Option<Infallible>) -> Self {
        None
    }
}

impl<B, C> Try for ControlFlow<B, C> {
    type Output = C;
    type Residual = ControlFlow<B, Infallible>;

    #[inline]
    fn branch(self) -> Result<C, Self::Residual> {
        match self {
            Self::Continue(value) => Ok(value),
            Self::Break(value) => Err(ControlFlow::Break(value)),
        }
    }
}

impl<B, C> FromResidual<ControlFlow<B, Infallible>> for ControlFlow<B, C> {
    #[inline]
    fn from_residual(ControlFlow::Break(value): ControlFlow<B, Infallible>) -> Self {
        Self::Break(value)
    }
}

/// What is left of `a..=b`. The range's own flag for its end would be lost in a snapshot.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Inclusive<T>(pub Option<RangeInclusive<T>>);

impl<T: PartialOrd> Iterator for Inclusive<T>
where
    RangeInclusive<T>: Iterator<Item = T>,
{
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        let item = self.0.as_mut()?.next();
        self.0.take_if(|rest| RangeInclusive::is_empty(rest));
        item
    }
}

/// The iterator of `for item: Item in items`.
#[inline(always)]
pub fn items_of<Item, I: IntoIterator<Item = Item>>(items: I) -> I::IntoIter {
    items.into_iter()
}

/// Gives a `combine` closure its parameter types.
#[inline(always)]
pub fn combiner<T, F: Fn(T, T) -> T>(combine: F) -> F {
    combine
}

/// Adds a value to a signal that has a `combine`.
#[inline(always)]
pub fn combine<T>(signal: &mut Option<T>, value: T, combine: impl FnOnce(T, T) -> T) {
    *signal = Some(match signal.take() {
        Some(earlier) => combine(earlier, value),
        None => value,
    });
}

/// The value of a signal that is known to be present.
#[inline(always)]
pub fn present<T>(signal: Option<T>) -> T {
    signal.unwrap_or_else(|| crate::runtime::empty())
}

/// Stands for the type of a variable that is dropped at a wait.
///
/// Method lookup on `&&Temporary<T>` tries [`Harmless`] before [`Resource`], whose method is
/// deprecated. That is the only way for a macro to give a warning that depends on a type.
pub struct Temporary<T>(PhantomData<fn() -> T>);

impl<T> Temporary<T> {
    #[inline(always)]
    pub fn of(_: &T) -> Self {
        Self(PhantomData)
    }
}

pub trait Harmless {
    fn dropped_at_a_wait(&self) {}
}

impl<T: Clone> Harmless for &Temporary<T> {}
impl<T: ?Sized> Harmless for &&Temporary<&mut T> {}

pub trait Resource {
    #[deprecated(note = "this variable is dropped at the next wait, not at the end of its block, \
        because nothing uses it afterwards. To keep it, give it a type annotation; \
        to drop it early on purpose, call `drop` on it")]
    fn dropped_at_a_wait(&self) {}
}

impl<T> Resource for Temporary<T> {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inclusive_range_is_gone_after_its_last_item() {
        let mut steps = Inclusive(Some(254..=255_u8));
        assert_eq!([steps.next(), steps.next()], [Some(254), Some(255)]);
        assert_eq!(steps, Inclusive(None));
    }
}
