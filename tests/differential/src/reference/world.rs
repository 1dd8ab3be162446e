//! The environment that terms are rewritten in: variables, signals and time.

use std::collections::BTreeMap;

use super::term::{Bound, Level};
use crate::program::{Channel, Condition, Expr, Kind, Name, Payload};

/// One instance of a variable, channel or pool. Each entry to a declaration makes a new one.
pub type Place = usize;
pub type Env = BTreeMap<Name, Place>;

#[derive(Default)]
struct Cell {
    value: i32,
    present_in: Option<u64>,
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
    }

    pub fn is_event(&self, place: Place) -> bool {
        self.cells[place].channel.is_some_and(|channel| channel.kind == Kind::Event)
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
        self.cells[signal].present_in == Some(self.instant)
    }

    /// Junior's rule 16.
    pub fn generate(&mut self, signal: Place, value: i32) {
        let payload = self.cells[signal].channel.map(|channel| channel.payload);
        let combine = self.is_present(signal) && payload == Some(Payload::Combined);
        self.set(signal, if combine { (self.get(signal) * 2 + value) % 100 } else { value });
        self.cells[signal].present_in = Some(self.instant);
    }

    /// The outcome of a condition, if it is fixed before the end of the instant.
    pub fn known(&self, condition: &Bound<'_>) -> Option<bool> {
        let is_fixed = match condition {
            Bound::Condition(condition, env) => self.is_fixed(condition, env),
            Bound::Signal(signal) => self.is_present(*signal),
        };
        is_fixed.then(|| self.holds(condition))
    }

    /// The outcome of a condition if nothing more is emitted.
    pub fn holds(&self, condition: &Bound<'_>) -> bool {
        match condition {
            Bound::Condition(condition, env) => self.eval(condition, env),
            Bound::Signal(signal) => self.is_present(*signal),
        }
    }

    /// Junior's `fixed`, section 4.1.
    fn is_fixed(&self, condition: &Condition, env: &Env) -> bool {
        let settles = |pair: &[Condition; 2], decisive: bool| {
            pair.iter().all(|part| self.is_fixed(part, env))
                || pair
                    .iter()
                    .any(|part| self.is_fixed(part, env) && self.eval(part, env) == decisive)
        };
        match condition {
            Condition::Signal(name) => self.is_present(env[name]),
            Condition::Not(operand) => self.is_fixed(operand, env),
            Condition::And(pair) => settles(pair, false),
            Condition::Or(pair) => settles(pair, true),
        }
    }

    /// Junior's `eval`, section 4.1.
    fn eval(&self, condition: &Condition, env: &Env) -> bool {
        match condition {
            Condition::Signal(name) => self.is_present(env[name]),
            Condition::Not(operand) => !self.eval(operand, env),
            Condition::And(pair) => pair.iter().all(|part| self.eval(part, env)),
            Condition::Or(pair) => pair.iter().any(|part| self.eval(part, env)),
        }
    }
}
