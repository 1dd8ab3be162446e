//! The terms that wait for a trigger, a condition or a pool.

use super::{
    conditions::{Bound, BoundGuard},
    term::{Exit, Group, Term, Test},
    world::{Env, Occupancy, Place, World},
};
use crate::program::{Name, Trigger};

/// Ends with the value of the trigger.
pub fn wait<'p>(trigger: &'p Trigger, binding: Option<Name>, env: &Env, world: &World) -> Term<'p> {
    match trigger {
        Trigger::Final(signal) => Term::Final(env[signal]),
        Trigger::Any { events, millis } => Term::Listen {
            events: events.iter().map(|event| env[event]).collect(),
            deadline: millis.iter().min().map(|millis| world.millis + millis),
            guard: None,
        },
        Trigger::Guarded(channel, guard) if channel.is_event() => Term::Listen {
            events: vec![env[&channel.name]],
            deadline: None,
            guard: Some(BoundGuard { guard, binding, env: env.clone() }),
        },
        Trigger::Guarded(..) | Trigger::Condition(_) => {
            test(Test::Await, condition(trigger, binding, env).expect("it tests signals"), world)
        }
    }
}

/// Ends as `body` does, or is preempted with the value of the trigger.
pub fn watch<'p>(
    trigger: &'p Trigger,
    binding: Option<Name>,
    body: Term<'p>,
    env: &Env,
    world: &World,
) -> Term<'p> {
    if let Some(condition) = condition(trigger, binding, env) {
        return Term::Test { test: Test::Watching, condition, missed: false, body: Box::new(body) };
    }
    let watcher =
        wait(trigger, binding, env, world).and_then(|value, _| Term::Ended(Exit::Preempted(value)));
    Term::Par(Group::Or, vec![watcher, body])
}

/// The trigger as a condition, if it is one.
pub fn condition<'p>(trigger: &'p Trigger, binding: Option<Name>, env: &Env) -> Option<Bound<'p>> {
    match trigger {
        Trigger::Condition(condition) => Some(Bound::Condition(condition, env.clone())),
        Trigger::Guarded(channel, guard) if channel.is_signal() => Some(Bound::Guarded(
            env[&channel.name],
            BoundGuard { guard, binding, env: env.clone() },
        )),
        _ => None,
    }
}

/// Junior's rules 17, 19, 22 and 24, which also hold inside a nested reaction.
pub fn test<'p>(test: Test, condition: Bound<'p>, world: &World) -> Term<'p> {
    match condition.known(world) {
        Some(true) => Term::Ended(Exit::Value(condition.value(world))),
        Some(false) if test == Test::Present => Term::Ended(Exit::Otherwise),
        known => {
            Term::Test { test, condition, missed: known.is_some(), body: Box::new(Term::Halt) }
        }
    }
}

pub fn empty<'p>(pool: Place, world: &mut World) -> Term<'p> {
    match world.pools.entry(pool).or_default() {
        Occupancy { is_occupied: false, .. } => Term::DONE,
        Occupancy { emptied_at, .. } => Term::Empty { pool, seen: emptied_at.len() },
    }
}
