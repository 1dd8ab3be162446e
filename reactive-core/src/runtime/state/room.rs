//! Where a value waits that is never used again, so that it is dropped when Rust would drop it.

use core::marker::PhantomData;
use core::mem::needs_drop;

use crate::runtime::{Passing, Vacant, Witness, present};

/// Holds a value that nothing reads.
pub struct Room<T>(Option<T>);

impl<T> Vacant for Room<T> {
    const VACANT: Self = Self(None);
    const HOLLOW: usize = size_of::<T>();

    #[inline(always)]
    fn assembled() -> Self {
        Self(None)
    }
}

/// A [`Room`], or `()` where a type needs none.
pub trait Lodging<T>: Vacant {
    fn room(&mut self) -> Option<&mut Option<T>>;
}

impl<T> Lodging<T> for Room<T> {
    #[inline(always)]
    fn room(&mut self) -> Option<&mut Option<T>> {
        needs_drop::<T>().then_some(&mut self.0)
    }
}

impl<T> Lodging<T> for () {
    #[inline(always)]
    fn room(&mut self) -> Option<&mut Option<T>> {
        None
    }
}

/// The home of a value whose type can be named.
pub type RoomIf<T, const NEEDED: bool> = <Need<NEEDED> as Housing<T>>::Home;

pub struct Need<const NEEDED: bool>;

pub trait Housing<T> {
    type Home;
}

impl<T> Housing<T> for Need<true> {
    type Home = Room<T>;
}

impl<T> Housing<T> for Need<false> {
    type Home = ();
}

/// `T` in `Static<fn(&'static ()) -> T>`, with `'static` for each lifetime that it hides.
pub type Static<F> = <F as Returns>::Output;

pub trait Returns {
    type Output;
}

impl<T> Returns for fn(&'static ()) -> T {
    type Output = T;
}

/// Stands where the variable would, and holds the value itself if the home `H` has no room.
pub struct Lodger<T, H>(Option<T>, PhantomData<fn() -> H>);

impl<T, H: Lodging<T>> Lodger<T, H> {
    #[inline(always)]
    pub fn new(_: Witness<T>) -> Self {
        Self(None, PhantomData)
    }

    #[inline(always)]
    fn place<'a>(&'a mut self, home: &'a mut H) -> &'a mut Option<T> {
        home.room().unwrap_or(&mut self.0)
    }

    #[inline(always)]
    pub fn get<'a>(&'a mut self, home: &'a mut H) -> &'a mut T {
        present(self.place(home).as_mut())
    }

    #[inline(always)]
    pub fn take(&mut self, home: &mut H) -> T {
        present(self.place(home).take())
    }
}

impl<T> Passing<T> {
    #[inline(always)]
    pub fn lodge<'a, H: Lodging<T>>(
        self,
        lodger: &'a mut Lodger<T, H>,
        home: &'a mut H,
    ) -> &'a mut T {
        lodger.place(home).insert(self.0)
    }
}
