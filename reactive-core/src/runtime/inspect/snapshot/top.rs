//! Reading the outermost struct of a snapshot, in any version and with its fields in any order.

use core::fmt::{self, Formatter};

use serde::de::{Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::load::load_state;
use super::visitors::{Key, Part, Parts, each, inconsistent};
use super::{Load, SNAPSHOT_FIELDS, VERSION, field};
use crate::runtime::{Body, Control, Standalone, Storage};

struct Snapshot<'m, B: Body> {
    body: &'m mut B,
    result: Option<B::Result>,
    version: Option<u32>,
    /// The version that goes with the shape or the fingerprint that was read.
    known_by: Option<u32>,
    has_ended: bool,
}

fn check_version<E: Error>(version: u32) -> Result<(), E> {
    match version {
        1..=VERSION => Ok(()),
        _ => Err(E::custom(format_args!(
            "the snapshot has format version {version}, and this release reads versions 1 to {VERSION}"
        ))),
    }
}

impl<'de, B: Load<'de, Result: Deserialize<'de>>> Parts<'de> for Snapshot<'_, B> {
    fn read<D: Deserializer<'de>>(
        &mut self,
        field: usize,
        deserializer: D,
    ) -> Result<(), D::Error> {
        match field {
            field::VERSION => check_version(*self.version.insert(u32::deserialize(deserializer)?)),
            field::FINGERPRINT if self.version != Some(2) => {
                self.known_by = Some(1);
                match u64::deserialize(deserializer)? == B::FINGERPRINT {
                    true => Ok(()),
                    false => Err(B::FORM.differs("format 1 does not record in what")),
                }
            }
            field::STATE => load_state(self.body, deserializer).map(|it| self.has_ended = it),
            field::RESULT => each(deserializer, |result| match self.result.replace(result) {
                Some(_) => Err("there are two results"),
                None => Ok(()),
            }),
            _ => {
                self.known_by = Some(2);
                B::FORM.compare(deserializer)
            }
        }
    }
}

impl<'de, B: Load<'de, Result: Deserialize<'de>>> Snapshot<'_, B> {
    fn read_entries<A: MapAccess<'de>>(&mut self, entries: &mut A) -> Result<(), A::Error> {
        let mut seen = [false; SNAPSHOT_FIELDS.len()];
        while let Some(field) =
            entries.next_key_seed(Key { names: SNAPSHOT_FIELDS, is_field: true })?
        {
            if core::mem::replace(&mut seen[field], true) {
                return Err(A::Error::duplicate_field(SNAPSHOT_FIELDS[field]));
            }
            entries.next_value_seed(Part(self, field))?;
        }
        match [field::VERSION, field::STATE, field::RESULT].into_iter().find(|&field| !seen[field])
        {
            Some(field) => Err(A::Error::missing_field(SNAPSHOT_FIELDS[field])),
            None => Ok(()),
        }
    }
}

#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "snake_case")]
enum Rest {
    Version,
    #[serde(other)]
    Other,
}

/// Looks for the version after an error, which a format that keeps the whole tree allows.
fn later_version<'de, A: MapAccess<'de>>(entries: &mut A) -> Option<u32> {
    while let Rest::Other = entries.next_key().ok()?? {
        entries.next_value::<IgnoredAny>().ok()?;
    }
    entries.next_value().ok()
}

impl<'de, B: Load<'de, Result: Deserialize<'de>>> Visitor<'de> for &mut Snapshot<'_, B> {
    type Value = ();

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("a machine's snapshot")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        SNAPSHOT_FIELDS[..field::SHAPE].iter().enumerate().try_for_each(|(field, name)| {
            fields
                .next_element_seed(Part(self, field))?
                .ok_or_else(|| A::Error::missing_field(name))
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let error = match self.read_entries(&mut entries) {
            Err(error) if self.version.is_none() => error,
            outcome => return outcome,
        };
        // Sorted keys put the version last, and a later format would explain any error.
        match later_version(&mut entries) {
            Some(version) => check_version(version).and(Err(error)),
            None => {
                Err(A::Error::custom(format_args!("{error} (its format version was not read)")))
            }
        }
    }
}

impl<B: Body> Standalone<B> {
    /// Reads a snapshot into a vacant machine.
    pub fn load<'de, D: Deserializer<'de>>(&mut self, deserializer: D) -> Result<(), D::Error>
    where
        B: Load<'de, Result: Deserialize<'de>>,
    {
        let body = self.storage.going();
        let mut snapshot =
            Snapshot { body, result: None, version: None, known_by: None, has_ended: false };
        deserializer.deserialize_struct("Snapshot", SNAPSHOT_FIELDS, &mut snapshot)?;
        let Snapshot { body, result, version, known_by, has_ended } = snapshot;
        let is_done = body.control().is_done();
        if known_by != version {
            let missing = if version == Some(1) { field::FINGERPRINT } else { field::SHAPE };
            Err(D::Error::missing_field(SNAPSHOT_FIELDS[missing]))
        } else if is_done && !has_ended && version != Some(1) {
            Err(inconsistent("a machine that has not ended has no trail"))
        } else if result.is_some() && !is_done {
            Err(inconsistent("a machine that has not ended has a result"))
        } else if body.has_held_timer() {
            Err(inconsistent("a timer is due, and no `when` holds it back"))
        } else {
            result.into_iter().for_each(|result| self.storage.end(result));
            Ok(())
        }
    }
}
