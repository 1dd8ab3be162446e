//! Writing a snapshot.

use serde::ser::{Error, SerializeMap, SerializeSeq, SerializeStruct};
use serde::{Serialize, Serializer};

use super::super::{At, BodyOf};
use super::{SNAPSHOT_FIELDS, STATE_FIELDS, Stored, VERSION};
use crate::runtime::{Clock, Nanos, Places, Pool, Standalone};

#[diagnostic::on_unimplemented(message = "a machine inside this one does not derive `Serialize`")]
pub trait Save: Stored {
    fn save<M: SerializeMap>(
        &self,
        variable: usize,
        now: Nanos,
        map: &mut M,
    ) -> Result<(), M::Error>;
}

pub fn save<M: SerializeMap>(value: Option<impl Serialize>, map: &mut M) -> Result<(), M::Error> {
    map.serialize_value(&value.ok_or_else(|| M::Error::custom("a kept variable has no value"))?)
}

/// A sequence whose length is counted first, as compact formats need.
struct Counted<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Counted<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut sequence = serializer.serialize_seq(Some(self.0.clone().count()))?;
        self.0.clone().try_for_each(|item| sequence.serialize_element(&item))?;
        sequence.end()
    }
}

struct Variables<'a, 'b, B>(&'a At<'b, B>);

impl<B: Save> Serialize for Variables<'_, '_, B> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(machine @ At(body, now)) = *self;
        let mut map = serializer.serialize_map(Some(machine.variables().count()))?;
        for variable in machine.variables() {
            map.serialize_key(B::VARIABLES[variable].name)?;
            body.save(variable, *now, &mut map)?;
        }
        map.end()
    }
}

impl<B: Save> Serialize for At<'_, B> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let trails = self.trails().map(|(node, standing)| (node as u32, standing));
        let mut state = serializer.serialize_struct("State", STATE_FIELDS.len())?;
        state.serialize_field(STATE_FIELDS[0], &Counted(trails))?;
        state.serialize_field(
            STATE_FIELDS[1],
            &Counted(self.finalizers().map(|index| index as u32)),
        )?;
        state.serialize_field(STATE_FIELDS[2], &Variables(self))?;
        state.end()
    }
}

impl<P: Places> Serialize for At<'_, Pool<P>>
where
    BodyOf<P>: Save,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.places())
    }
}

impl<B: Save<Result: Serialize>> Serialize for Standalone<B> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_poisoned() {
            return Err(S::Error::custom(format_args!(
                "machine `{}` is poisoned and cannot be saved",
                B::NAME
            )));
        }
        let mut snapshot = serializer.serialize_struct("Snapshot", SNAPSHOT_FIELDS.len())?;
        snapshot.serialize_field(SNAPSHOT_FIELDS[0], &VERSION)?;
        snapshot.serialize_field(SNAPSHOT_FIELDS[1], &B::FINGERPRINT)?;
        snapshot.serialize_field(SNAPSHOT_FIELDS[2], &At(&self.body, self.clock.now()))?;
        // JSON cannot tell `Some(())` from `None`, but it can count.
        snapshot.serialize_field(SNAPSHOT_FIELDS[3], self.result.as_slice())?;
        snapshot.end()
    }
}
