//! Reading the state of a machine. The clock of a loaded machine reads zero.

use core::marker::PhantomData;

use serde::Deserializer;
use serde::de::DeserializeSeed;

use super::super::{Set, Shape, Standing, Trails};
use super::none::LeftOut;
use super::validate::validate;
use super::visitors::{Items, Key, Parts, Record, each, inconsistent};
use super::{SECOND, STATE_FIELDS, Stored};
use crate::runtime::{Body, Control, LONGEST, Nested, Program, Vacant};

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

/// Marks the variables that a list names.
struct Listed<'s, B>(&'s mut [bool], PhantomData<B>);

impl<'de, B: Load<'de>> Parts<'de> for Listed<'_, B> {
    fn read<D: Deserializer<'de>>(&mut self, _: usize, deserializer: D) -> Result<(), D::Error> {
        self.0[Key { names: B::VARIABLES, is_field: false }.deserialize(deserializer)?] = true;
        Ok(())
    }
}

struct State<'b, B, S> {
    body: &'b mut B,
    given: S,
    are_none: S,
    has_ended: bool,
}

impl<'de, B: Load<'de>> Parts<'de> for State<'_, B, B::Seen> {
    fn read<D: Deserializer<'de>>(
        &mut self,
        field: usize,
        deserializer: D,
    ) -> Result<(), D::Error> {
        match field {
            0 => each(deserializer, |trail: (u32, _)| match trail {
                (0, Standing::Ended) => {
                    self.has_ended = true;
                    Ok(())
                }
                (node, standing) => stand(self.body, node as usize, in_nanoseconds(standing)),
            }),
            1 => each(deserializer, |index: u32| {
                let finalizer =
                    B::FINALIZERS.get(index as usize).ok_or("there is no such finalizer")?;
                self.body.control_mut().insert(Set::Flags, finalizer.flag);
                Ok(())
            }),
            2 => {
                let variables = Record {
                    parts: &mut Variables(self.body),
                    key: Key { names: B::VARIABLES, is_field: false },
                    seen: self.given.as_mut(),
                    required: 0,
                };
                deserializer.deserialize_map(variables).map(drop)
            }
            _ => {
                let mut listed = Listed::<B>(self.are_none.as_mut(), PhantomData);
                deserializer.deserialize_seq(Items(&mut listed)).map(drop)
            }
        }
    }
}

fn in_nanoseconds(standing: Standing) -> Standing {
    let nanos =
        |seconds: u64, rest: u32| seconds.saturating_mul(SECOND).saturating_add(rest.into());
    match standing {
        Standing::LongTimer(seconds, rest) => Standing::Timer(nanos(seconds, rest)),
        Standing::LongElapsed(seconds, rest) => Standing::Elapsed(nanos(seconds, rest)),
        other => other,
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
            if left == 0 && node.can_be_zero {
                control.insert(Set::Overdue, point);
            }
            // A duration that was zero may be a literal by now, which runs for a nanosecond at least.
            control.set_deadline(deadline, left.max(u64::from(!node.can_be_zero)));
            own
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

/// Says whether the snapshot states that the machine is done.
pub(super) fn load_state<'de, B: Load<'de>, D: Deserializer<'de>>(
    body: &mut B,
    deserializer: D,
) -> Result<bool, D::Error> {
    let mut state =
        State { body, given: B::Seen::VACANT, are_none: B::Seen::VACANT, has_ended: false };
    let fields = if deserializer.is_human_readable() { STATE_FIELDS } else { &STATE_FIELDS[..3] };
    let record = Record {
        required: 3,
        ..Record::of_struct(&mut state, fields, [false; STATE_FIELDS.len()])
    };
    deserializer.deserialize_struct("State", fields, record)?;
    let State { body, mut given, mut are_none, has_ended } = state;
    for (variable, is_given) in given.as_mut().iter_mut().enumerate() {
        if are_none.as_mut()[variable] && !core::mem::replace(is_given, true) {
            body.load(variable, LeftOut::<D::Error>(PhantomData))?;
        }
    }
    body.open_scopes();
    validate(body, given.as_mut()).map_err(inconsistent)?;
    body.settle();
    if has_ended && !body.control().is_done() {
        return Err(inconsistent("a machine that has ended has trails"));
    }
    Ok(has_ended)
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
