//! Writing a snapshot.

use serde::ser::{Error, SerializeMap, SerializeSeq, SerializeStruct};
use serde::{Serialize, Serializer};

use super::super::{At, BodyOf, Standing};
use super::none::OnlyNone;
use super::{SECOND, SNAPSHOT_FIELDS, STATE_FIELDS, Stored, VERSION, field};
use crate::runtime::{Control, Nanos, Places, Pool, Standalone, Storage};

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
pub(super) struct Counted<I>(pub I);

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
        let ended = self.0.control().is_done().then_some((0, Standing::Ended));
        let trails =
            self.trails().map(|(node, standing)| (node as u32, signed(standing))).chain(ended);
        let is_readable = serializer.is_human_readable();
        let is_none = |&it: &usize| is_readable && self.0.save(it, self.1, &mut OnlyNone).is_ok();
        let none = self.variables().filter(is_none).map(|variable| B::VARIABLES[variable].name);
        let has_none = none.clone().next().is_some();
        let mut state = serializer.serialize_struct("State", 3 + usize::from(has_none))?;
        state.serialize_field(STATE_FIELDS[0], &Counted(trails))?;
        state.serialize_field(
            STATE_FIELDS[1],
            &Counted(self.finalizers().map(|index| index as u32)),
        )?;
        state.serialize_field(STATE_FIELDS[2], &Variables(self))?;
        if has_none {
            state.serialize_field(STATE_FIELDS[3], &Counted(none))?;
        }
        state.end()
    }
}

/// The same with numbers that fit an `i64`.
fn signed(standing: Standing) -> Standing {
    const LONG: Nanos = 1 << 63;
    match standing {
        Standing::Timer(it @ LONG..) => Standing::LongTimer(it / SECOND, (it % SECOND) as u32),
        Standing::Elapsed(it @ LONG..) => Standing::LongElapsed(it / SECOND, (it % SECOND) as u32),
        other => other,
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
        let mut snapshot = serializer.serialize_struct("Snapshot", 4)?;
        snapshot.serialize_field(SNAPSHOT_FIELDS[field::VERSION], &VERSION)?;
        snapshot.serialize_field(SNAPSHOT_FIELDS[field::SHAPE], B::FORM)?;
        self.view(|state| snapshot.serialize_field(SNAPSHOT_FIELDS[field::STATE], &state))?;
        // JSON cannot tell `Some(())` from `None`, but it can count.
        snapshot
            .serialize_field(SNAPSHOT_FIELDS[field::RESULT], self.storage.result().as_slice())?;
        snapshot.end()
    }
}
