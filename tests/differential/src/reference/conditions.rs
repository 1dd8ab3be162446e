//! Whether conditions hold and guards pass.

use super::world::{Env, Place, World};
use crate::program::{Condition, Guard, Name};

/// A condition with the meaning of its names.
pub enum Bound<'p> {
    Condition(&'p Condition, Env),
    Signal(Place),
    Guarded(Place, BoundGuard<'p>),
}

/// A guard with the meaning of its names.
pub struct BoundGuard<'p> {
    pub guard: &'p Guard,
    /// The name of the value on offer.
    pub binding: Option<Name>,
    pub env: Env,
}

impl BoundGuard<'_> {
    pub fn passes(&self, offer: i32, world: &World) -> bool {
        let Guard { pattern, summands } = self.guard;
        let value = |name: &Name| {
            if self.binding == Some(*name) { offer } else { world.get(self.env[name]) }
        };
        let matches = pattern.is_empty() || pattern.iter().any(|values| values.contains(&offer));
        matches && summands.iter().map(value).sum::<i32>() % 2 == 0
    }
}

impl Bound<'_> {
    /// The outcome, if it is fixed before the end of the instant.
    pub fn known(&self, world: &World) -> Option<bool> {
        let is_fixed = match self {
            Self::Condition(condition, env) => is_fixed(condition, env, world),
            Self::Signal(signal) | Self::Guarded(signal, _) => world.is_present(*signal),
        };
        is_fixed.then(|| self.holds(world))
    }

    /// The outcome if nothing more is emitted.
    pub fn holds(&self, world: &World) -> bool {
        match self {
            Self::Guarded(signal, guard) => {
                world.is_present(*signal) && guard.passes(world.get(*signal), world)
            }
            _ => self.is_sure_with(&|signal| world.is_present(signal)),
        }
    }

    /// Whether it holds when just these signals are present. A guard is never sure to pass.
    pub fn is_sure_with(&self, is_present: &impl Fn(Place) -> bool) -> bool {
        match self {
            Self::Condition(condition, env) => eval(condition, env, is_present),
            Self::Signal(signal) => is_present(*signal),
            Self::Guarded(..) => false,
        }
    }

    /// The value so far of a single signal. Nothing binds that of any other condition.
    pub fn value(&self, world: &World) -> i32 {
        match self {
            Self::Condition(Condition::Signal(name), env) => world.get(env[name]),
            Self::Signal(signal) | Self::Guarded(signal, _) => world.get(*signal),
            Self::Condition(..) => 0,
        }
    }
}

/// Junior's `fixed`, section 4.1.
fn is_fixed(condition: &Condition, env: &Env, world: &World) -> bool {
    let is_present = |signal| world.is_present(signal);
    let settles = |pair: &[Condition; 2], decisive: bool| {
        let is_fixed = |part| is_fixed(part, env, world);
        pair.iter().all(is_fixed)
            || pair.iter().any(|part| is_fixed(part) && eval(part, env, &is_present) == decisive)
    };
    match condition {
        Condition::Signal(name) => is_present(env[name]),
        Condition::Not(operand) => is_fixed(operand, env, world),
        Condition::And(pair) => settles(pair, false),
        Condition::Or(pair) => settles(pair, true),
    }
}

/// Junior's `eval`, section 4.1.
fn eval(condition: &Condition, env: &Env, is_present: &impl Fn(Place) -> bool) -> bool {
    match condition {
        Condition::Signal(name) => is_present(env[name]),
        Condition::Not(operand) => !eval(operand, env, is_present),
        Condition::And(pair) => pair.iter().all(|part| eval(part, env, is_present)),
        Condition::Or(pair) => pair.iter().any(|part| eval(part, env, is_present)),
    }
}
