//! The outermost struct of a saved recording, which is the same in every version of the format.

use core::fmt::{self, Formatter};
use core::marker::PhantomData;

use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const VERSION: u32 = 1;
const FIELDS: &[&str] = &["version", "run"];

pub(super) fn save<S: Serializer>(run: &impl Serialize, serializer: S) -> Result<S::Ok, S::Error> {
    let mut recording = serializer.serialize_struct("Recording", FIELDS.len())?;
    recording.serialize_field(FIELDS[0], &VERSION)?;
    recording.serialize_field(FIELDS[1], run)?;
    recording.end()
}

pub(super) fn load<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    deserializer.deserialize_struct("Recording", FIELDS, Versioned(PhantomData))
}

fn check<E: Error>(version: Option<u32>) -> Result<(), E> {
    match version.ok_or_else(|| E::missing_field(FIELDS[0]))? {
        VERSION => Ok(()),
        other => Err(E::custom(format_args!(
            "the recording has format version {other}, and this release reads only version {VERSION}"
        ))),
    }
}

#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "snake_case")]
enum Field {
    Version,
    Run,
}

struct Versioned<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Versioned<T> {
    type Value = T;

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("a recording")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<T, A::Error> {
        check(fields.next_element()?)?;
        fields.next_element()?.ok_or_else(|| A::Error::missing_field(FIELDS[1]))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<T, A::Error> {
        let (mut version, mut run) = (None, None);
        while let Some(field) = entries.next_key()? {
            match field {
                Field::Version if version.is_none() => {
                    version = Some(entries.next_value()?);
                    check(version)?;
                }
                Field::Run if run.is_none() => match entries.next_value() {
                    Ok(value) => run = Some(value),
                    Err(error) if version.is_some() => return Err(error),
                    Err(error) => return Err(explain(error, entries)),
                },
                field => return Err(A::Error::duplicate_field(FIELDS[field as usize])),
            }
        }
        check(version)?;
        run.ok_or_else(|| A::Error::missing_field(FIELDS[1]))
    }
}

/// Sorted keys put the version last, and another version would explain any error. A format that
/// keeps the whole tree can still get to it.
fn explain<'de, A: MapAccess<'de>>(error: A::Error, mut entries: A) -> A::Error {
    match entries.next_entry() {
        Ok(Some((Field::Version, version))) => check(Some(version)).err().unwrap_or(error),
        _ => A::Error::custom(format_args!("{error} (its format version was not read)")),
    }
}
