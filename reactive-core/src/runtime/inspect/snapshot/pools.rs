//! Reading the machines of a pool.

use serde::Deserializer;
use serde::de::Error;

use super::super::BodyOf;
use super::Load;
use super::visitors::{Items, Optional, Part, Parts};
use crate::runtime::{ClockOf, Nested, Places, Pool, Program};

/// The places of a pool as `Option`s.
struct Vacancies<'p, P>(Machines<'p, P>);

/// The machines in them.
struct Machines<'p, P> {
    places: &'p mut P,
    /// How many have been read, once the pool has turned out too small for the gaps between them.
    packed: Option<usize>,
}

impl<'de, P: Places> Parts<'de> for Vacancies<'_, P>
where
    BodyOf<P>: Load<'de>,
{
    fn read<D: Deserializer<'de>>(
        &mut self,
        place: usize,
        deserializer: D,
    ) -> Result<(), D::Error> {
        deserializer.deserialize_option(Optional(Part(&mut self.0, place)))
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
        while place >= self.places.places().len() && self.places.grow() {}
        let machines = self.places.rows().machines;
        let place = match &mut self.packed {
            None if place < machines.len() => place,
            packed => {
                let count = packed.unwrap_or_else(|| pack(machines));
                *packed = Some(count + 1);
                count
            }
        };
        let full = || D::Error::custom("the snapshot has more machines than the pool has places");
        machines.get_mut(place).ok_or_else(full)?.load(deserializer)
    }
}

/// Moves the machines to the front in their order, and counts them.
fn pack<M: Program>(machines: &mut [Nested<M>]) -> usize {
    let mut count = 0;
    for place in 0..machines.len() {
        if !machines[place].is_vacant() {
            machines.swap(count, place);
            count += 1;
        }
    }
    count
}

impl<M: Program, P: Places<Machine = M, Clock = ClockOf<M>>> Pool<P> {
    pub fn load<'de, D: Deserializer<'de>>(&mut self, deserializer: D) -> Result<(), D::Error>
    where
        M::Body: Load<'de>,
    {
        let machines = Machines { places: &mut self.places, packed: None };
        deserializer.deserialize_seq(Items(&mut Vacancies(machines)))?;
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
