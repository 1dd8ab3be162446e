//! Runs statements up to their first wait, and gives the term that is left.

use std::rc::Rc;

use super::{
    conditions::Bound,
    instant,
    term::{Call, Emission, Exit, Group, Level, Pool, SWEEP, Term, Test},
    time,
    waits::{condition, empty, test, wait, watch},
    world::{Env, World},
};
use crate::{
    program::{Definition, Expr, Join, Name, Part, Statement, Trigger},
    trace::log,
};

/// A machine whose ports are already in `env`. It ends with the value that it returns.
pub fn machine<'p>(
    definition: &'p Definition,
    argument: i32,
    mut env: Env,
    world: &mut World,
) -> Term<'p> {
    world.bind(&mut env, definition.parameter, argument);
    block(&definition.body, env, world).then(|exit, _| match exit {
        Exit::Return(value) => Term::Ended(Exit::Value(value)),
        _ => unreachable!("every body ends in `return`"),
    })
}

pub fn run<'p>(part: &'p Part, argument: i32, outer: &Env, world: &mut World) -> Term<'p> {
    let mut env = Env::new();
    for (port, wire) in part.machine.ports.iter().zip(&part.wires) {
        match wire {
            Some(channel) => drop(env.insert(port.name, outer[channel])),
            None => world.declare(&mut env, port),
        }
    }
    machine(&part.machine, argument, env, world)
}

fn block<'p>(statements: &'p [Statement], mut env: Env, world: &mut World) -> Term<'p> {
    let Some((first, rest)) = statements.split_first() else { return Term::DONE };
    let mut binding = None;
    match first {
        Statement::Finalize(body) => {
            let captured = env.clone();
            let finalizer = Term::DONE.then(|_, world| block(body, captured, world));
            return block(rest, env, world).finally(finalizer);
        }
        Statement::Resource(number) => {
            return block(rest, env, world).finally(logged(Term::DONE, *number));
        }
        Statement::Pool { name, places, part } => {
            let place = world.bind(&mut env, *name, 0);
            let pool = Pool { place, limit: places.unwrap_or(usize::MAX), part, env: env.clone() };
            return Term::Par(
                Group::Or,
                vec![Term::Pool(pool, Vec::new()), block(rest, env, world)],
            );
        }
        Statement::Declare(channel) => world.declare(&mut env, channel),
        Statement::Let(name, _)
        | Statement::Await(_, Some(name))
        | Statement::Run { result: name, .. } => {
            binding = Some(*name);
        }
        _ => {}
    }
    statement(first, env.clone(), world).and_then(move |value, world| {
        if let Some(name) = binding {
            world.bind(&mut env, name, value);
        }
        block(rest, env, world)
    })
}

fn statement<'p>(statement: &'p Statement, env: Env, world: &mut World) -> Term<'p> {
    use Statement::*;
    let evaluate = |expr: &Expr| world.evaluate(*expr, &env);
    let value = |value: i32| Term::Ended(Exit::Value(value));
    match statement {
        // These act on the rest of their block.
        Finalize(_) | Resource(_) | Pool { .. } | Declare(_) => Term::DONE,
        Log(number, expr) => logged(value(evaluate(expr)), *number),
        Let(_, expr) => value(evaluate(expr)),
        Set(name, expr) => {
            world.set(env[name], evaluate(expr));
            Term::DONE
        }
        Emit(name, expr) => {
            let payload = expr.as_ref().map_or(0, evaluate);
            if world.is_event(env[name]) {
                return Term::Calling(Call::Emit(env[name], payload));
            }
            world.generate(env[name], payload);
            Term::DONE
        }
        Sustain(name, expr) => {
            let (signal, value) = (env[name], expr.as_ref().map_or(0, evaluate));
            world.generate(signal, value);
            world.sustains += 1;
            let emission = Emission { trail: world.sustains, signal, value };
            Term::Sustain { emission, is_due: false }
        }
        Await(trigger, binding) => wait(trigger, *binding, &env, world),
        Every { label, trigger, binding, body } => {
            let round = move |world: &mut World| every(trigger, *binding, body, env.clone(), world);
            repeat(*label, u32::MAX, Rc::new(round), world)
        }
        Pause => Term::Stop,
        Halt => Term::Halt,
        Break(label) => Term::Ended(Exit::Break(*label)),
        Continue(label) => Term::Ended(Exit::Continue(*label)),
        Return(expr) => Term::Ended(Exit::Return(evaluate(expr))),
        IfEven(expr, then, otherwise) => {
            block(if evaluate(expr) % 2 == 0 { then } else { otherwise }, env, world)
        }
        Labelled(label, body) => repeat(*label, 1, round(body, env), world),
        Loop { label, count, body } => {
            repeat(*label, count.unwrap_or(u32::MAX), round(body, env), world)
        }
        Par(join, branches) => {
            let group = if *join == Join::And { Group::And } else { Group::Or };
            Term::Par(group, branches.iter().map(|body| fork(world.level, body, &env)).collect())
        }
        When(signal, body) => {
            let level = if world.is_present(env[signal]) { world.level } else { SWEEP };
            Term::Control(env[signal], Box::new(fork(level, body, &env)))
        }
        Present(condition, then, otherwise) => {
            let decision = test(Test::Present, Bound::Condition(condition, env.clone()), world);
            decision.then(move |exit, world| {
                block(if matches!(exit, Exit::Otherwise) { otherwise } else { then }, env, world)
            })
        }
        Until(condition, body, handler) => {
            let condition = Bound::Condition(condition, env.clone());
            let body = Box::new(block(body, env.clone(), world));
            let until = Term::Test { test: Test::Until, condition, missed: false, body };
            handled(until, None, handler, env)
        }
        Watching { trigger, binding, body, handler } => {
            let body = block(body, env.clone(), world);
            handled(watch(trigger, *binding, body, &env, world), *binding, handler, env)
        }
        Suspend(condition, body) => Term::Suspend {
            condition: Bound::Condition(condition, env.clone()),
            is_suspended: false,
            body: Box::new(block(body, env, world)),
        },
        Timed(number, body) => Term::Timed {
            number: *number,
            since: world.millis,
            body: Box::new(block(body, env, world)),
        },
        Run { part, argument, .. } => run(part, evaluate(argument), &env, world),
        AwaitEmpty(pool) => empty(env[pool], world),
        Spawn { pool, argument, .. } => {
            logged(Term::Calling(Call::Spawn(env[pool], evaluate(argument))), pool.1)
        }
        Freezable { signal, part, argument, meanwhile } => {
            let body = Box::new(run(part, evaluate(argument), &env, world));
            let condition = Bound::Signal(env[signal]);
            let freezable = Term::Test { test: Test::Freezable, condition, missed: false, body };
            let number = part.machine.name.1;
            freezable.then(move |exit, world| match exit {
                Exit::Frozen(frozen, since) => {
                    let waited = block(meanwhile, env, world);
                    waited.and_then(move |_, world| logged(resume(*frozen, since, world), number))
                }
                exit => logged(Term::Ended(exit), number),
            })
        }
    }
}

fn fork<'p>(level: Level, body: &'p [Statement], env: &Env) -> Term<'p> {
    let env = env.clone();
    Term::Ready(level, Exit::Value(0)).then(move |_, world| block(body, env, world))
}

fn logged(term: Term<'_>, number: usize) -> Term<'_> {
    term.and_then(move |value, _| {
        log(number, value);
        Term::DONE
    })
}

fn handled<'p>(
    term: Term<'p>,
    binding: Option<Name>,
    handler: &'p [Statement],
    mut env: Env,
) -> Term<'p> {
    term.then(move |exit, world| {
        let Exit::Preempted(value) = exit else { return Term::Ended(exit) };
        if let Some(name) = binding {
            world.bind(&mut env, name, value);
        }
        block(handler, env, world)
    })
}

/// The frozen term joins the instant that is under way.
fn resume<'p>(mut frozen: Term<'p>, since: u64, world: &World) -> Term<'p> {
    time::skip(&mut frozen, world.millis - since);
    instant::begin(&mut frozen, world);
    frozen
}

/// Starts one round of a loop.
type Round<'p> = Rc<dyn Fn(&mut World) -> Term<'p> + 'p>;

fn round<'p>(body: &'p [Statement], env: Env) -> Round<'p> {
    Rc::new(move |world| block(body, env.clone(), world))
}

/// Junior's rules 12 to 15.
fn repeat<'p>(label: Name, count: u32, round: Round<'p>, world: &mut World) -> Term<'p> {
    if count == 0 {
        return Term::DONE;
    }
    round(world).then(move |exit, world| match exit {
        Exit::Value(_) => repeat(label, count - 1, round, world),
        Exit::Continue(target) if target == label => repeat(label, count - 1, round, world),
        Exit::Break(target) if target == label => Term::DONE,
        exit => Term::Ended(exit),
    })
}

/// One round of `every`. A condition that held in this very instant must not fire again in it.
fn every<'p>(
    trigger: &'p Trigger,
    binding: Option<Name>,
    body: &'p [Statement],
    mut env: Env,
    world: &mut World,
) -> Term<'p> {
    wait(trigger, binding, &env, world).then(move |exit, world| {
        let Exit::Value(value) = exit else { return block(body, env, world) };
        let is_condition = condition(trigger, binding, &env).is_some();
        if let Some(name) = binding {
            world.bind(&mut env, name, value);
        }
        let last = if is_condition { Term::Stop } else { Term::DONE };
        block(body, env, world).and_then(|_, _| last)
    })
}
