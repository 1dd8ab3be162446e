//! The iterators of a `for` that waits. Unlike those of `core`, they can be compared and saved.

use core::fmt::{self, Debug, Formatter};
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;
use core::ops::RangeInclusive;

/// The iterator of `for item: Item in items`.
#[inline(always)]
pub fn items_of<Item, I: IntoIterator<Item = Item>>(items: I) -> I::IntoIter {
    items.into_iter()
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

/// What is left of an array or a collection. It counts as the list of those elements.
#[derive(Clone)]
pub struct Remaining<S>(S);

pub trait Elements {
    type Element;

    fn elements(&self) -> impl Iterator<Item = &Self::Element>;
}

pub type ArrayItems<T, const N: usize> = Remaining<OfArray<T, N>>;
pub type SliceItems<C, T> = Remaining<OfSlice<C, T>>;

/// The array's own iterator cannot be made again from fewer than `N` elements.
#[derive(Clone)]
pub struct OfArray<T, const N: usize> {
    items: [Option<T>; N],
    next: usize,
}

/// For a `Vec` or a reference to a slice, with elements of type `T`.
pub struct OfSlice<C: IntoIterator, T>(C::IntoIter, PhantomData<fn() -> T>);

impl<C: IntoIterator<IntoIter: Clone>, T> Clone for OfSlice<C, T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

#[inline]
pub fn array_items<T, const N: usize>(mut items: core::array::IntoIter<T, N>) -> ArrayItems<T, N> {
    Remaining(OfArray { items: core::array::from_fn(|_| items.next()), next: 0 })
}

#[inline]
pub fn slice_items<C: IntoIterator, T>(items: C::IntoIter) -> SliceItems<C, T> {
    Remaining(OfSlice(items, PhantomData))
}

impl<T, const N: usize> Iterator for ArrayItems<T, N> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        let item = self.0.items.get_mut(self.0.next)?.take();
        self.0.next += 1;
        item
    }
}

impl<C: IntoIterator, T> Iterator for SliceItems<C, T> {
    type Item = C::Item;

    #[inline]
    fn next(&mut self) -> Option<C::Item> {
        self.0.0.next()
    }
}

impl<T, const N: usize> Elements for OfArray<T, N> {
    type Element = T;

    fn elements(&self) -> impl Iterator<Item = &T> {
        self.items.iter().flatten()
    }
}

impl<C: IntoIterator<IntoIter: AsRef<[T]>>, T> Elements for OfSlice<C, T> {
    type Element = T;

    fn elements(&self) -> impl Iterator<Item = &T> {
        self.0.as_ref().iter()
    }
}

impl<S: Elements<Element: Debug>> Debug for Remaining<S> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.0.elements()).finish()
    }
}

impl<S: Elements<Element: PartialEq>> PartialEq for Remaining<S> {
    fn eq(&self, other: &Self) -> bool {
        self.0.elements().eq(other.0.elements())
    }
}

impl<S: Elements<Element: Eq>> Eq for Remaining<S> {}

impl<S: Elements<Element: Hash>> Hash for Remaining<S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_usize(self.0.elements().count());
        self.0.elements().for_each(|element| element.hash(hasher));
    }
}

#[cfg(feature = "serde")]
mod saved {
    use serde::de::{Error, IgnoredAny, SeqAccess, Visitor};
    use serde::ser::SerializeSeq;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{ArrayItems, Elements, Formatter, OfArray, Remaining, SliceItems};
    use super::{fmt, slice_items};

    impl<E: Elements<Element: Serialize>> Serialize for Remaining<E> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let mut list = serializer.serialize_seq(Some(self.0.elements().count()))?;
            self.0.elements().try_for_each(|element| list.serialize_element(element))?;
            list.end()
        }
    }

    impl<'de, C: IntoIterator + Deserialize<'de>, T> Deserialize<'de> for SliceItems<C, T> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            C::deserialize(deserializer).map(|items| slice_items(items.into_iter()))
        }
    }

    impl<'de, T: Deserialize<'de>, const N: usize> Deserialize<'de> for ArrayItems<T, N> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let empty = OfArray { items: [const { None }; N], next: 0 };
            deserializer.deserialize_seq(empty).map(Remaining)
        }
    }

    impl<'de, T: Deserialize<'de>, const N: usize> Visitor<'de> for OfArray<T, N> {
        type Value = Self;

        fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
            write!(out, "at most {N} elements")
        }

        fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
            for index in 0..N {
                let Some(element) = list.next_element()? else { return Ok(self) };
                self.items[index] = Some(element);
            }
            match list.next_element::<IgnoredAny>()? {
                Some(_) => Err(A::Error::invalid_length(N + 1, &self)),
                None => Ok(self),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inclusive_range_is_gone_after_its_last_item() {
        let mut steps = Inclusive(Some(254..=255_u8));
        assert_eq!([steps.next(), steps.next()], [Some(254), Some(255)]);
        assert_eq!(steps, Inclusive(None));
    }

    #[test]
    fn arrays_are_equal_if_what_is_left_of_them_is() {
        let [mut left, mut right] = [[1, 5], [2, 5]].map(|it| array_items(it.into_iter()));
        assert_ne!(left, right);
        assert_eq!([left.next(), right.next()], [Some(1), Some(2)]);
        assert_eq!(left, right);
    }
}
