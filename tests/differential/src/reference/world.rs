//! The environment that terms are rewritten in: variables, signals and time.

use std::collections::BTreeMap;

use super::term::Level;
use crate::program::{Channel, Expr, Kind, Name, Payload};

/// One instance of a variable, channel or pool. Each entry to a declaration makes a new one.
pub type Place = usize;
pub type Env = BTreeMap<Name, Place>;

#[derive(Default)]
struct Cell {
    value: i32,
    present_in: Option<u64>,
    /// An input level that is present until it is changed.
    is_held_on: bool,
    channel: Option<Channel>,
}

#[derive(Default)]
pub struct Occupancy {
    pub is_occupied: bool,
    /// The level at which the last machine ended, for each time that it did.
    pub emptied_at: Vec<Level>,
}

#[derive(Default)]
pub struct World {
    pub pools: BTreeMap<Place, Occupancy>,
    cells: Vec<Cell>,
    pub instant: u64,
    pub millis: u64,
    pub level: Level,
    /// How many times a trail has come to a `sustain`.
    pub sustains: usize,
}

impl World {
    pub fn bind(&mut self, env: &mut Env, name: Name, value: i32) -> Place {
        env.insert(name, self.cells.len());
        self.cells.push(Cell { value, ..Cell::default() });
        env[&name]
    }

    pub fn declare(&mut self, env: &mut Env, channel: &Channel) {
        let place = self.bind(env, channel.name, 0);
        self.cells[place].channel = Some(*channel);
        if let Kind::Level { rest } = channel.kind
            && channel.is_always_present()
        {
            self.set_level(place, rest);
        }
    }

    pub fn is_event(&self, place: Place) -> bool {
        self.cells[place].channel.is_some_and(|channel| channel.is_event())
    }

    pub fn get(&self, place: Place) -> i32 {
        self.cells[place].value
    }

    pub fn set(&mut self, place: Place, value: i32) {
        self.cells[place].value = value;
    }

    pub fn evaluate(&self, expr: Expr, env: &Env) -> i32 {
        expr.variable.map_or(expr.constant, |name| (self.get(env[&name]) * 3 + expr.constant) % 100)
    }

    pub fn is_present(&self, signal: Place) -> bool {
        self.is_held_on(signal) || self.cells[signal].present_in == Some(self.instant)
    }

    pub fn is_held_on(&self, signal: Place) -> bool {
        self.cells[signal].is_held_on
    }

    /// Junior's rule 16.
    pub fn generate(&mut self, signal: Place, value: i32) {
        let payload = self.cells[signal].channel.map(|channel| channel.payload);
        let combine = self.is_present(signal) && payload == Some(Payload::Combined);
        self.set(signal, if combine { (self.get(signal) * 2 + value) % 100 } else { value });
        self.cells[signal].present_in = Some(self.instant);
    }

    /// Changes an input level, from this instant on.
    pub fn set_level(&mut self, level: Place, value: i32) {
        let cell = &mut self.cells[level];
        let has_payload = cell.channel.is_some_and(|channel| channel.payload != Payload::None);
        (cell.value, cell.is_held_on) = (value, has_payload || value % 2 == 1);
    }
}
