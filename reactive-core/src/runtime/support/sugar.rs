//! Pieces of Rust that generated code has to spell out, because it cannot use the real thing.

use core::convert::Infallible;
use core::ops::ControlFlow;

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
