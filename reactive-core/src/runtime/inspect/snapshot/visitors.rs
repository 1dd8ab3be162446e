//! Deserializing in place, so that a large machine is not copied and nothing is allocated.

use core::fmt::{self, Formatter};

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};

/// Something with numbered parts that are read one at a time.
pub(super) trait Parts<'de> {
    fn read<D: Deserializer<'de>>(&mut self, part: usize, deserializer: D) -> Result<(), D::Error>;
}

pub(super) struct Part<'p, P>(pub &'p mut P, pub usize);

impl<'de, P: Parts<'de>> DeserializeSeed<'de> for Part<'_, P> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.0.read(self.1, deserializer)
    }
}

/// A key, which `name` gives for each number.
#[derive(Clone, Copy)]
struct Key {
    name: fn(usize) -> &'static str,
    count: usize,
    is_field: bool,
}

impl<'de> DeserializeSeed<'de> for Key {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        if self.is_field {
            deserializer.deserialize_identifier(self)
        } else {
            deserializer.deserialize_str(self)
        }
    }
}

impl Visitor<'_> for Key {
    type Value = usize;

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("a name")
    }

    fn visit_str<E: Error>(self, key: &str) -> Result<usize, E> {
        let found = (0..self.count).find(|&index| (self.name)(index) == key);
        found.ok_or_else(|| E::custom(format_args!("the snapshot has an unknown entry `{key}`")))
    }

    fn visit_u64<E: Error>(self, key: u64) -> Result<usize, E> {
        let found = usize::try_from(key).ok().filter(|&index| index < self.count);
        found.ok_or_else(|| E::custom(format_args!("the snapshot has an unknown entry {key}")))
    }
}

/// A struct, all of whose fields have to be there, or a map.
pub(super) struct Record<'r, P> {
    pub parts: &'r mut P,
    pub name: fn(usize) -> &'static str,
    pub seen: &'r mut [bool],
    pub is_struct: bool,
}

impl<'de, P: Parts<'de>> Visitor<'de> for Record<'_, P> {
    type Value = ();

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("a part of a machine's snapshot")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        for (index, seen) in self.seen.iter_mut().enumerate() {
            let field = fields.next_element_seed(Part(self.parts, index))?;
            field.ok_or_else(|| A::Error::missing_field((self.name)(index)))?;
            *seen = true;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let key = Key { name: self.name, count: self.seen.len(), is_field: self.is_struct };
        while let Some(index) = entries.next_key_seed(key)? {
            if core::mem::replace(&mut self.seen[index], true) {
                return Err(A::Error::duplicate_field((self.name)(index)));
            }
            entries.next_value_seed(Part(self.parts, index))?;
        }
        match self.seen.iter().position(|seen| !seen) {
            Some(index) if self.is_struct => Err(A::Error::missing_field((self.name)(index))),
            _ => Ok(()),
        }
    }
}

/// A sequence, whose items are the parts.
pub(super) struct Items<P>(pub P);

impl<'de, P: Parts<'de>> Visitor<'de> for Items<P> {
    type Value = ();

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        let mut index = 0;
        while items.next_element_seed(Part(&mut self.0, index))?.is_some() {
            index += 1;
        }
        Ok(())
    }
}

/// An `Option`, whose value is the part.
pub(super) struct Optional<'p, P>(pub Part<'p, P>);

impl<'de, P: Parts<'de>> Visitor<'de> for Optional<'_, P> {
    type Value = ();

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("a machine or nothing")
    }

    fn visit_none<E: Error>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.0.deserialize(deserializer)
    }
}

/// Reads each item of a sequence and hands it to `take`, which may refuse it.
pub(super) fn each<'de, T: serde::Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
    take: impl FnMut(T) -> Result<(), &'static str>,
) -> Result<(), D::Error> {
    struct Each<T, F>(F, core::marker::PhantomData<T>);

    impl<'de, T: serde::Deserialize<'de>, F: FnMut(T) -> Result<(), &'static str>> Parts<'de>
        for Each<T, F>
    {
        fn read<D: Deserializer<'de>>(
            &mut self,
            _: usize,
            deserializer: D,
        ) -> Result<(), D::Error> {
            self.0(T::deserialize(deserializer)?).map_err(inconsistent)
        }
    }

    deserializer.deserialize_seq(Items(Each(take, core::marker::PhantomData)))
}

pub(super) fn inconsistent<E: Error>(problem: impl fmt::Display) -> E {
    E::custom(format_args!("the snapshot is inconsistent: {problem}"))
}
