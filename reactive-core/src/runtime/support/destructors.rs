//! Whether it can matter when a value is dropped.
//!
//! Each question is a method that several traits have. Lookup takes the first that applies, and it
//! tries those with more references first.

use crate::runtime::{Lodger, Room, Verdict, Witness, unreachable};

/// A `String`, or the like. The core cannot name the types that allocate.
pub trait Text: FromIterator<char> + AsRef<str> {}

impl<T: FromIterator<char> + AsRef<str>> Text for T {}

/// A `Vec`, a map, an `Option`, or the like.
pub trait Collection: IntoIterator + Default + Clone {}

impl<T: IntoIterator + Default + Clone> Collection for T {}

/// The answer for a type whose destructor does no more than free memory.
#[derive(Clone, Copy)]
pub struct Harmless;

impl Harmless {
    pub fn dropped(self) -> Witness<()> {
        Witness::INFERRED
    }

    pub fn houses<T, V>(self, _: Witness<V>, _: &Lodger<T, ()>) {}
}

/// The answer for any other type.
pub struct Notable<T>(Witness<T>);

impl<T> Notable<T> {
    pub fn dropped(self) -> Witness<T> {
        self.0
    }

    /// Gives the value a room, unless the verdict says that it borrows from the machine.
    pub fn houses<V: Verdict>(self, _: Witness<V>, _: &Lodger<T, V::IfItStays<Room<T>>>) {}
}

macro_rules! harmless {
    ($($name:ident: [$($generics:tt)*] $receiver:ty;)*) => {$(
        pub trait $name {
            fn destructor(&self) -> Harmless {
                Harmless
            }
        }

        impl<$($generics)*> $name for $receiver {}
    )*};
}

harmless! {
    OfCopy: [T: Copy] &&&&&&Witness<T>;
    OfText: [T: Text] &&&&&Witness<T>;
    OfCopies: [T: Collection<Item: Copy>] &&&&Witness<T>;
    OfTexts: [T: Collection<Item: Text>] &&&Witness<T>;
    OfTable: [T: Collection<Item: Collection<Item: Copy>>] &&Witness<T>;
    OfDictionary: [K: Text, V: Copy, T: Collection<Item = (K, V)>] &Witness<T>;
}

pub trait OfAnyOther<T> {
    fn destructor(&self) -> Notable<T> {
        Notable(Witness::INFERRED)
    }
}

impl<T> OfAnyOther<T> for Witness<T> {}

/// Brings all the answers into scope, but for [`OfCopy`].
pub mod questions {
    pub use super::{
        AlarmIfCopy as _, IsDivisible as _, IsIndivisible as _, OfAnyOther as _, OfCopies as _,
        OfDictionary as _, OfTable as _, OfText as _, OfTexts as _, QuietUnlessCopy as _,
    };
    pub use crate::runtime::{IsLocal as _, IsNotUnique as _, IsSend as _, IsUnique as _};
}

/// A type with a `Drop` of its own, which cannot be taken apart.
pub trait IsIndivisible<T> {
    fn if_indivisible(&self) -> Witness<T> {
        Witness::INFERRED
    }

    fn if_divisible(&self) -> Witness<()> {
        Witness::INFERRED
    }
}

#[expect(drop_bounds, reason = "only the type's own `Drop` forbids moves out of it")]
impl<T: Drop> IsIndivisible<T> for Witness<T> {}

pub trait IsDivisible<T> {
    fn if_indivisible(&self) -> Witness<()> {
        Witness::INFERRED
    }

    fn if_divisible(&self) -> Witness<T> {
        Witness::INFERRED
    }
}

impl<T> IsDivisible<T> for &Witness<T> {}

/// A type that has a destructor, for a warning that does not depend on one.
pub struct Alarm;

impl Drop for Alarm {
    fn drop(&mut self) {}
}

pub const ALARM: Witness<Alarm> = Witness::INFERRED;

pub trait AlarmIfCopy {
    fn alarm_if_copy(&self) -> Witness<Alarm> {
        ALARM
    }
}

impl<T: Copy> AlarmIfCopy for Witness<T> {}

pub trait QuietUnlessCopy {
    fn alarm_if_copy(&self) -> Witness<()> {
        Witness::INFERRED
    }
}

impl<T> QuietUnlessCopy for &Witness<T> {}

/// A pair that has a destructor if `T` has one and stays.
///
/// rustc reports an assignment to its number as unused unless a destructor could read it. Generated
/// code `#[expect]`s that report, and so gets a warning exactly where there is a destructor.
pub fn remains<T, V: Verdict>(_: Witness<T>, _: Witness<V>) -> (Option<V::IfItStays<T>>, u8) {
    unreachable()
}
