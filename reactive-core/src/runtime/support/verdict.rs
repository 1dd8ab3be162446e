//! Whether a use of a variable, such as `x.close()`, moves it or only borrows it.
//!
//! Generated code repeats the use on a [`Specimen`], in a closure that never runs. The closure's
//! auto traits then show how it has captured the specimen, and so select a [`Verdict`]. The real
//! code has a branch for each verdict, of which only one would pass the borrow checker. The other
//! starts with a call that cannot return, so it is never checked.

use core::cell::Cell;
use core::convert::Infallible;
use core::marker::{PhantomData, PhantomPinned};
use core::panic::UnwindSafe;

use crate::runtime::{Witness, unreachable};

/// It is `UnwindSafe` and not `Unpin`, and either kind of reference to it is the opposite.
pub struct Specimen<T> {
    pub value: T,
    _marker: (PhantomPinned, PhantomData<Cell<()>>),
}

impl<T> UnwindSafe for Specimen<T> {}

impl<T> Specimen<T> {
    pub fn of(_: &T) -> Self {
        unreachable()
    }
}

pub trait Verdict {
    const MOVES: bool;
    /// `()`, or a type without values.
    type Moved;
    type Stayed;
    type Opposite: Verdict;
    /// `T` if the value stays, and otherwise `()`.
    type IfItStays<T>;

    fn moved() -> Self::Moved;
    fn stayed() -> Self::Stayed;
}

pub struct Moves;
pub struct Stays;

impl Verdict for Moves {
    const MOVES: bool = true;
    type Moved = ();
    type Stayed = Infallible;
    type Opposite = Stays;
    type IfItStays<T> = ();

    #[inline(always)]
    fn moved() {}

    fn stayed() -> Infallible {
        unreachable()
    }
}

impl Verdict for Stays {
    const MOVES: bool = false;
    type Moved = Infallible;
    type Stayed = ();
    type Opposite = Moves;
    type IfItStays<T> = T;

    fn moved() -> Infallible {
        unreachable()
    }

    #[inline(always)]
    fn stayed() {}
}

/// A closure that has captured a [`Specimen`] and nothing else.
pub trait Shows<V> {}

impl<F: UnwindSafe> Shows<Moves> for F {}
impl<F: Unpin> Shows<Stays> for F {}

pub const STAYS: Witness<Stays> = Witness::INFERRED;

pub fn judge<V>(_: Witness<V>, _: impl Shows<V>) {}

#[inline(always)]
pub fn moves<V: Verdict>(_: Witness<V>) -> bool {
    V::MOVES
}

/// Starts the code for a value that is moved.
#[inline(always)]
pub fn moved<V: Verdict>(_: Witness<V>) -> V::Moved {
    V::moved()
}

/// Starts the code for a value that stays.
#[inline(always)]
pub fn stayed<V: Verdict>(_: Witness<V>) -> V::Stayed {
    V::stayed()
}

pub fn opposite<V: Verdict>(_: Witness<V>) -> Witness<V::Opposite> {
    Witness::INFERRED
}

/// Uses a value as an argument would: it is moved or copied, and a `&mut` is borrowed again.
pub trait ByValue: Sized {
    fn __by_value(self) {}
}

impl<T> ByValue for T {}

/// Method lookup on `&Witness<T>` tries this before [`IsNotUnique`].
pub trait IsUnique {
    fn unless_unique<V>(&self, _: Witness<V>) -> Witness<Moves> {
        Witness::INFERRED
    }
}

impl<T: ?Sized> IsUnique for Witness<&mut T> {}

pub trait IsNotUnique {
    fn unless_unique<V>(&self, verdict: Witness<V>) -> Witness<V> {
        verdict
    }
}

impl<T> IsNotUnique for &Witness<T> {}

/// The same for [`IsLocal`].
pub trait IsSend {
    fn unless_local(&self) -> Witness<Stays> {
        STAYS
    }
}

impl<T: Send> IsSend for Witness<T> {}

pub trait IsLocal {
    fn unless_local(&self) -> Witness<Moves> {
        Witness::INFERRED
    }
}

impl<T> IsLocal for &Witness<T> {}

#[cfg(test)]
mod tests {
    use super::*;

    macro_rules! is_moved {
        ($value:expr, $specimen:ident => $usage:expr) => {{
            let verdict = Witness::INFERRED;
            if false {
                #[allow(unused_mut)]
                let mut $specimen = Specimen::of(&$value);
                judge(verdict, || {
                    let _ = &$specimen;
                    let _ = $usage;
                });
            }
            moves(verdict)
        }};
    }

    #[test]
    fn only_a_use_by_value_of_what_is_not_copy_is_a_move() {
        assert!(is_moved!(0..1, it => it.value.count()));
        assert!(is_moved!((0..1, 0), it => it.value.0.count()));
        assert!(!is_moved!(0..1, it => it.value.next()));
        assert!(!is_moved!(0..1, it => it.value.len()));
        assert!(!is_moved!((0..1, 0_u8), it => it.value.1.count_ones()));
        assert!(!is_moved!(&mut [0; 0], it => it.value.__by_value()));
    }
}
