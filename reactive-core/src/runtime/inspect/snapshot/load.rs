//! Reading a snapshot. The clock of a loaded machine reads zero.

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::super::{BodyOf, Set, Shape, Standing, Trails};
use super::validate::validate;
use super::visitors::{Items, Optional, Part, Parts, Record, each, inconsistent};
use super::{SNAPSHOT_FIELDS, STATE_FIELDS, Stored, VERSION};
use crate::runtime::{
    Body, ClockOf, Control, LONGEST, Nested, Places, Pool, Program, Standalone, Vacant,
};

#[diagnostic::on_unimplemented(message = "a machine inside this one does not derive `Deserialize`")]
pub trait Load<'de>: Stored {
    /// One `bool` for each variable.
    type Seen: Vacant + AsMut<[bool]>;

    fn control_mut(&mut self) -> &mut Self::Control;
    fn load<D: Deserializer<'de>>(
        &mut self,
        variable: usize,
        deserializer: D,
    ) -> Result<(), D::Error>;
    /// Makes room for each variable whose scope is open, even if it has no value.
    fn open_scopes(&mut self);
    /// Works out what follows from the trails, once they are known to be consistent.
    fn settle(&mut self);
    /// Whether a timer has expired and not been served, outside the machine's own `when`s.
    fn has_held_timer(&self) -> bool;
}

impl<const N: usize> Vacant for [bool; N] {
    const VACANT: Self = [false; N];
}

struct Variables<'b, B>(&'b mut B);

impl<'de, B: Load<'de>> Parts<'de> for Variables<'_, B> {
    fn read<D: Deserializer<'de>>(
        &mut self,
        variable: usize,
        deserializer: D,
    ) -> Result<(), D::Error> {
        self.0.load(variable, deserializer)
    }
}

struct State<'b, B> {
    body: &'b mut B,
    seen: &'b mut [bool],
}

impl<'de, B: Load<'de>> Parts<'de> for State<'_, B> {
    fn read<D: Deserializer<'de>>(
        &mut self,
        field: usize,
        deserializer: D,
    ) -> Result<(), D::Error> {
        match field {
            0 => each(deserializer, |(node, standing): (u32, _)| {
                stand(self.body, node as usize, standing)
            }),
            1 => each(deserializer, |index: u32| {
                let finalizer =
                    B::FINALIZERS.get(index as usize).ok_or("there is no such finalizer")?;
                self.body.control_mut().insert(Set::Flags, finalizer.flag);
                Ok(())
            }),
            _ => deserializer.deserialize_map(Record {
                parts: &mut Variables(self.body),
                name: |variable| B::VARIABLES[variable].name,
                seen: self.seen,
                is_struct: false,
            }),
        }
    }
}

fn stand<'de, B: Load<'de>>(
    body: &mut B,
    node: usize,
    standing: Standing,
) -> Result<(), &'static str> {
    let (node, control) =
        (B::OUTLINE.get(node).ok_or("there is no such statement")?, body.control_mut());
    if node.standing(control, 0).is_some() {
        return Err("two trails stand at one statement");
    }
    let [own, then, otherwise] = node.points;
    let point = match (standing, own.zip(node.deadline)) {
        (Standing::Elapsed(time @ ..=LONGEST), Some((_, start)))
            if node.shape == Shape::Stopwatch =>
        {
            control.set_deadline(start, time.wrapping_neg());
            own
        }
        _ if node.shape == Shape::Stopwatch => None,
        (Standing::Still, _) if matches!(node.shape, Shape::Sustain | Shape::Suspension) => {
            own.inspect(|&point| control.insert(Set::Still, point))
        }
        (Standing::Waiting, None) => own,
        (Standing::Timer(left @ ..=LONGEST), Some((point, deadline))) => {
            control.set_deadline(deadline, left);
            if left == 0 {
                control.insert(Set::Overdue, point);
            }
            (left > 0 || control.has(Set::Overdue, point)).then_some(point)
        }
        (Standing::Due, Some((point, _))) if then.is_none() => {
            control.insert(Set::Held, point);
            own
        }
        (Standing::Due, _) => then,
        (Standing::DueElse, _) => otherwise,
        _ => None,
    };
    control.insert(Set::Live, point.ok_or("a trail cannot wait in this way")?);
    Ok(())
}

fn load_state<'de, B: Load<'de>, D: Deserializer<'de>>(
    body: &mut B,
    deserializer: D,
) -> Result<(), D::Error> {
    let mut seen = B::Seen::VACANT;
    let state = Record {
        parts: &mut State { body, seen: seen.as_mut() },
        name: |field| STATE_FIELDS[field],
        seen: &mut [false; STATE_FIELDS.len()],
        is_struct: true,
    };
    deserializer.deserialize_struct("State", STATE_FIELDS, state)?;
    body.open_scopes();
    validate(body, seen.as_mut()).map_err(inconsistent)?;
    body.settle();
    Ok(())
}

impl<M: Program> Nested<M> {
    pub fn load<'de, D: Deserializer<'de>>(&mut self, deserializer: D) -> Result<(), D::Error>
    where
        M::Body: Load<'de>,
    {
        load_state(&mut self.body, deserializer)?;
        match self.body.control() {
            control if control.is_done() => Err(inconsistent("an inner machine has no trail")),
            control if control.is_fresh() => Err(inconsistent("an inner machine has not started")),
            _ => Ok(()),
        }
    }

    pub fn has_held_timer<'de>(&self) -> bool
    where
        M::Body: Load<'de>,
    {
        self.body.has_held_timer()
    }
}

/// The places of a pool as `Option`s, and the machines in them.
struct Vacancies<'p, P>(&'p mut P);
struct Machines<'p, P>(&'p mut P);

impl<'de, P: Places> Parts<'de> for Vacancies<'_, P>
where
    BodyOf<P>: Load<'de>,
{
    fn read<D: Deserializer<'de>>(
        &mut self,
        place: usize,
        deserializer: D,
    ) -> Result<(), D::Error> {
        if place == self.0.places().len() && !self.0.grow() {
            return Err(D::Error::custom(
                "the snapshot has more machines than the pool has places",
            ));
        }
        deserializer.deserialize_option(Optional(Part(&mut Machines(self.0), place)))
    }
}

impl<'de, P: Places> Parts<'de> for Machines<'_, P>
where
    BodyOf<P>: Load<'de>,
{
    fn read<D: Deserializer<'de>>(
        &mut self,
        place: usize,
        deserializer: D,
    ) -> Result<(), D::Error> {
        self.0.rows().machines[place].load(deserializer)
    }
}

impl<M: Program, P: Places<Machine = M, Clock = ClockOf<M>>> Pool<P> {
    pub fn load<'de, D: Deserializer<'de>>(&mut self, deserializer: D) -> Result<(), D::Error>
    where
        M::Body: Load<'de>,
    {
        deserializer.deserialize_seq(Items(Vacancies(&mut self.places)))?;
        self.rebuild(0);
        Ok(())
    }

    pub fn has_held_timer<'de>(&self) -> bool
    where
        M::Body: Load<'de>,
    {
        self.places.places().iter().any(Nested::has_held_timer)
    }
}

impl<'de, B: Load<'de, Result: Deserialize<'de>>> Parts<'de> for Standalone<B> {
    fn read<D: Deserializer<'de>>(
        &mut self,
        field: usize,
        deserializer: D,
    ) -> Result<(), D::Error> {
        match field {
            0 => match u32::deserialize(deserializer)? {
                VERSION => Ok(()),
                other => Err(D::Error::custom(format_args!(
                    "the snapshot has format version {other}, and this release reads version {VERSION}"
                ))),
            },
            1 => match u64::deserialize(deserializer)? == B::FINGERPRINT {
                true => Ok(()),
                false => Err(D::Error::custom(format_args!(
                    "the snapshot was saved by a machine of another shape than `{}`",
                    B::NAME
                ))),
            },
            2 => load_state(&mut self.body, deserializer),
            _ => each(deserializer, |result| match self.result.replace(result) {
                Some(_) => Err("there are two results"),
                None => Ok(()),
            }),
        }
    }
}

impl<'de, B: Load<'de, Result: Deserialize<'de>>> Deserialize<'de> for Standalone<B> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut machine = Self::new(B::VACANT);
        let snapshot = Record {
            parts: &mut machine,
            name: |field| SNAPSHOT_FIELDS[field],
            seen: &mut [false; SNAPSHOT_FIELDS.len()],
            is_struct: true,
        };
        deserializer.deserialize_struct("Snapshot", SNAPSHOT_FIELDS, snapshot)?;
        if machine.result.is_some() && !machine.body.control().is_done() {
            return Err(inconsistent("a machine that has not ended has a result"));
        }
        if machine.body.has_held_timer() {
            return Err(inconsistent("a timer is due, and no `when` holds it back"));
        }
        Ok(machine)
    }
}
