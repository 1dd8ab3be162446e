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
    /// The place after the last machine so far.
    used: usize,
    /// Whether the pool has turned out too small for the gaps between the machines.
    is_packed: bool,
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
        // The machine is read before the pool grows by the gap in front of it, which may be damage.
        if !self.reaches(self.used) {
            (self.used, self.is_packed) = (pack(self.places.rows().machines), true);
        }
        let full = || D::Error::custom("the snapshot has more machines than the pool has places");
        self.places.rows().machines.get_mut(self.used).ok_or_else(full)?.load(deserializer)?;
        if !self.is_packed && self.reaches(place) {
            self.places.rows().machines.swap(self.used, place);
            self.used = place + 1;
        } else if self.is_packed {
            self.used += 1;
        } else {
            (self.used, self.is_packed) = (pack(self.places.rows().machines), true);
        }
        Ok(())
    }
}

impl<P: Places> Machines<'_, P> {
    /// Whether the pool has this place, once it has grown as far as it can.
    fn reaches(&mut self, place: usize) -> bool {
        while place >= self.places.places().len() && self.places.grow() {}
        place < self.places.places().len()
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
        let machines = Machines { places: &mut self.places, used: 0, is_packed: false };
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
