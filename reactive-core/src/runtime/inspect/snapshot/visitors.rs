//! Deserializing in place, so that a large machine is not copied and nothing is allocated.

use core::fmt::{self, Formatter};

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};

use super::super::Variable;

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

/// A key, which is read as its index among `names`.
pub(super) struct Key<N: 'static> {
    pub names: &'static [N],
    pub is_field: bool,
}

pub(super) trait Named {
    fn name(&self) -> &'static str;
}

impl Named for &'static str {
    fn name(&self) -> &'static str {
        self
    }
}

impl Named for Variable {
    fn name(&self) -> &'static str {
        self.name
    }
}

impl<'de, N: Named> DeserializeSeed<'de> for Key<N> {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        if self.is_field {
            deserializer.deserialize_identifier(self)
        } else {
            deserializer.deserialize_str(self)
        }
    }
}

impl<N: Named> Visitor<'_> for Key<N> {
    type Value = usize;

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("a name")
    }

    fn visit_str<E: Error>(self, key: &str) -> Result<usize, E> {
        let found = self.names.iter().position(|it| it.name() == key);
        found.ok_or_else(|| E::custom(format_args!("the snapshot has an unknown entry `{key}`")))
    }

    fn visit_u64<E: Error>(self, key: u64) -> Result<usize, E> {
        let found = usize::try_from(key).ok().filter(|&index| index < self.names.len());
        found.ok_or_else(|| E::custom(format_args!("the snapshot has an unknown entry {key}")))
    }
}

/// A struct or a map. It gives `seen` back.
pub(super) struct Record<'r, P, N: 'static, S> {
    pub parts: &'r mut P,
    pub key: Key<N>,
    /// One `bool` for each entry that may be there.
    pub seen: S,
    /// How many of the first entries have to be.
    pub required: usize,
}

impl<'r, P, S> Record<'r, P, &'static str, S> {
    pub fn of_struct(parts: &'r mut P, fields: &'static [&'static str], seen: S) -> Self {
        Self { parts, key: Key { names: fields, is_field: true }, seen, required: fields.len() }
    }
}

impl<'de, P: Parts<'de>, N: Named, S: AsMut<[bool]>> Visitor<'de> for Record<'_, P, N, S> {
    type Value = S;

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("a part of a machine's snapshot")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut fields: A) -> Result<S, A::Error> {
        for (index, seen) in self.seen.as_mut().iter_mut().enumerate().take(self.key.names.len()) {
            *seen = fields.next_element_seed(Part(self.parts, index))?.is_some();
            if !*seen {
                break;
            }
        }
        self.finish()
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<S, A::Error> {
        let Key { names, is_field } = self.key;
        while let Some(index) = entries.next_key_seed(Key { names, is_field })? {
            if core::mem::replace(&mut self.seen.as_mut()[index], true) {
                return Err(A::Error::duplicate_field(names[index].name()));
            }
            entries.next_value_seed(Part(self.parts, index))?;
        }
        self.finish()
    }
}

impl<P, N: Named, S: AsMut<[bool]>> Record<'_, P, N, S> {
    fn finish<E: Error>(mut self) -> Result<S, E> {
        match self.seen.as_mut()[..self.required].iter().position(|seen| !seen) {
            Some(index) => Err(E::missing_field(self.key.names[index].name())),
            None => Ok(self.seen),
        }
    }
}

/// A sequence, whose items are the parts. It gives their number.
pub(super) struct Items<'p, P>(pub &'p mut P);

impl<'de, P: Parts<'de>> Visitor<'de> for Items<'_, P> {
    type Value = usize;

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<usize, A::Error> {
        let mut index = 0;
        while items.next_element_seed(Part(self.0, index))?.is_some() {
            index += 1;
        }
        Ok(index)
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

    deserializer.deserialize_seq(Items(&mut Each(take, core::marker::PhantomData))).map(drop)
}

pub(super) fn inconsistent<E: Error>(problem: impl fmt::Display) -> E {
    E::custom(format_args!("the snapshot is inconsistent: {problem}"))
}
