//! Where a kept variable lives between reactions.

use core::ops::{Deref, DerefMut};

/// State that holds nothing, as a constant so that `new` can be `const`.
pub trait Vacant: Sized {
    const VACANT: Self;
    /// How many of its bytes are room for values, and need not be written.
    const HOLLOW: usize = 0;

    /// The same, put together field by field.
    #[inline(always)]
    fn assembled() -> Self {
        Self::VACANT
    }

    /// The same at run time.
    #[inline(always)]
    fn vacant() -> Self {
        if const { is_assembled::<Self>() } { Self::assembled() } else { Self::VACANT }
    }
}

/// More empty room than this is worth keeping out of flash.
pub(crate) const MOST_HOLLOW_IN_FLASH: usize = 512;

/// A constant takes flash even for its empty room. All other bytes are best copied from one, for
/// the optimizer would put them together on the stack.
pub(crate) const fn is_assembled<T: Vacant>() -> bool {
    !FILLS_IN_PLACE && T::HOLLOW > MOST_HOLLOW_IN_FLASH && T::HOLLOW > size_of::<T>() / 2
}

impl Vacant for () {
    const VACANT: Self = ();
}

impl Vacant for bool {
    const VACANT: Self = false;
}

/// Whether a copy of a machine is filled in over a constant that holds nothing.
///
/// Without the optimizer, a value is copied to the stack again for each struct that it is put in.
/// With it that is rare, and the constant could take as much flash as the machine takes memory.
pub const FILLS_IN_PLACE: bool = !cfg!(optimized);

/// Gives `work` a stack frame of its own. In a debug build, no two temporaries of one function
/// share their room.
#[inline(always)]
pub fn in_own_frame<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// The place of a variable, which is empty outside its scope and after a move.
pub struct Kept<T>(Option<T>);

impl<T: Clone> Clone for Kept<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        match &source.0 {
            Some(value) => in_own_frame(|| self.0 = Some(value.clone())),
            None => in_own_frame(|| self.0 = None),
        }
    }
}

impl<T> Vacant for Kept<T> {
    const VACANT: Self = Self(None);
    const HOLLOW: usize = size_of::<T>();

    #[inline(always)]
    fn assembled() -> Self {
        Self(None)
    }
}

impl<T> Kept<T> {
    #[inline(always)]
    pub const fn new(value: T) -> Self {
        Self(Some(value))
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<&T> {
        self.0.as_ref()
    }

    #[inline(always)]
    pub fn take(&mut self) -> T {
        self.0.take().unwrap_or_else(|| empty())
    }

    #[inline(always)]
    pub fn contents(&mut self) -> &mut Option<T> {
        &mut self.0
    }

    #[inline(always)]
    pub fn take_if_there(&mut self) -> Option<T> {
        self.0.take()
    }
}

impl<T> Deref for Kept<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.0.as_ref().unwrap_or_else(|| empty())
    }
}

impl<T> DerefMut for Kept<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().unwrap_or_else(|| empty())
    }
}

/// Reports a read of a place that holds nothing.
#[cold]
pub fn empty() -> ! {
    panic!("a kept variable was read before it was given a value")
}

/// Stands for the value of a construct that never ends.
#[cold]
pub fn never<T>() -> T {
    unreachable()
}

/// Ends code that control was found never to leave.
#[cold]
pub fn unreachable() -> ! {
    panic!("control went on after a statement that never ends")
}

/// The place of a number, `bool` or `char`. It has nothing to drop, so it needs no tag.
#[derive(Clone)]
pub struct Plain<T>(T);

macro_rules! vacant_as {
    ($zero:literal: $($primitive:ty)*) => {$(
        impl Vacant for Plain<$primitive> {
            const VACANT: Self = Self($zero);
        }
    )*};
}

vacant_as!(0: u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
vacant_as!(0.0: f32 f64);
vacant_as!(false: bool);
vacant_as!('\0': char);

impl<T: Copy> Plain<T> {
    #[inline(always)]
    pub const fn new(value: T) -> Self {
        Self(value)
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<&T> {
        Some(&self.0)
    }

    #[inline(always)]
    pub fn take(&mut self) -> T {
        self.0
    }
}

impl<T> Deref for Plain<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Plain<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// All that a machine keeps.
pub struct State<Control, Values, Frame> {
    pub control: Control,
    /// The values of the signals that are present.
    pub values: Values,
    /// The kept variables and the inner machines.
    pub frame: Frame,
}

impl<C, V: Vacant, F: Vacant> State<C, V, F> {
    /// A state in which no variable has a value.
    pub const fn with_control(control: C) -> Self {
        Self { control, values: V::VACANT, frame: F::VACANT }
    }

    /// The same without a large constant.
    #[inline(always)]
    pub fn assembled(control: C) -> Self {
        Self { control, values: V::vacant(), frame: F::vacant() }
    }
}

impl<T> Vacant for Option<T> {
    const VACANT: Self = None;
    const HOLLOW: usize = size_of::<T>();

    #[inline(always)]
    fn assembled() -> Self {
        None
    }
}
