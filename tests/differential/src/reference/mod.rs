//! The reference interpreter, which shares nothing with the compiler.
//!
//! A program is a term that is rewritten, by the numbered rules of "Junior Rewrite Semantics"
//! (Boussinot and Susini, 2000). Céu's stack of event levels, SAIL's `watching`, and Esterel's
//! `sustain` and `suspend` are added to them.

mod conditions;
mod driver;
mod instant;
mod outputs;
mod rewrite;
mod start;
mod status;
mod term;
mod time;
mod waits;
mod world;

use std::time::Duration;

pub use driver::drive;
use outputs::Outputs;
use reactive_core::Status;
use rewrite::Pass;
use term::{Exit, SWEEP, Term};
use world::{Env, Place, World};

use crate::{
    program::{Channel, Definition, Kind},
    script::{Call, Input},
    trace,
};

/// Writes the trace that `main` should give.
pub fn play(main: &Definition, script: &[Call]) {
    let mut machine = Interpreter::new(main);
    for call in script {
        trace::begin(call);
        match call {
            Call::React(inputs) => machine.react(inputs),
            Call::Advance { millis } => machine.advance(*millis),
            Call::Tick { millis, inputs } => {
                machine.move_clock(*millis);
                machine.react(inputs);
            }
            Call::Abort => machine.abort(),
        }
        let left = machine.millis_left().map(Duration::from_millis);
        trace::after_call(machine.status(), left, machine.take_result());
    }
}

struct Interpreter<'p> {
    term: Term<'p>,
    world: World,
    /// The index of a port is its place.
    ports: &'p [Channel],
    outputs: Outputs<'p>,
}

impl<'p> Interpreter<'p> {
    fn new(main: &'p Definition) -> Self {
        let (mut world, mut env) = (World::default(), Env::new());
        main.ports.iter().for_each(|port| world.declare(&mut env, port));
        let term =
            Term::Ready(SWEEP, Exit::Late).then(|_, world| start::machine(main, 0, env, world));
        Self { term, world, ports: &main.ports, outputs: Outputs::new(&main.ports) }
    }

    fn react(&mut self, inputs: &[Input]) {
        let place = |number| self.ports.iter().position(|port| port.name.1 == number).unwrap();
        let inputs: Vec<_> = inputs.iter().map(|&(number, value)| (place(number), value)).collect();
        let ports = self.ports;
        let is_event = |&(place, _): &(Place, i32)| ports[place].is_event();
        if inputs.is_empty() || self.world.instant == 0 && inputs.iter().any(is_event) {
            self.instant(&[]);
        }
        inputs.split_inclusive(is_event).for_each(|inputs| self.instant(inputs));
    }

    fn advance(&mut self, mut millis: u64) {
        if self.world.instant == 0 {
            self.instant(&[]);
        }
        while let Some(left) = self.millis_left().filter(|&left| left <= millis) {
            millis -= left;
            self.move_clock(left);
            self.instant(&[]);
        }
        self.move_clock(millis);
    }

    fn move_clock(&mut self, millis: u64) {
        self.world.millis += millis;
        time::skip_where_suspended(&mut self.term, millis);
    }

    fn abort(&mut self) {
        if self.term.has_ended() {
            return;
        }
        self.term = self.term.take().abort(Term::Ended(Exit::Otherwise));
        self.world.instant += 1;
        self.finish_instant();
    }

    fn instant(&mut self, inputs: &[(Place, i32)]) {
        if self.term.has_ended() {
            return;
        }
        self.world.instant += 1;
        instant::begin(&mut self.term, &self.world);
        for &(place, value) in inputs {
            match self.ports[place].kind {
                Kind::Signal => self.world.generate(place, value),
                Kind::Level { .. } => self.world.set_level(place, value),
                Kind::Event => self.broadcast(place, value),
            }
        }
        self.finish_instant();
    }

    fn finish_instant(&mut self) {
        self.settle();
        instant::end(&mut self.term, &self.world);
        self.outputs.report_instant(&status::sustained(&mut self.term, &self.world), &self.world);
    }

    /// Rule 49: passes are made at the current level until nothing moves.
    fn settle(&mut self) {
        let mut reply = None;
        loop {
            let mut pass = Pass { world: &mut self.world, reply, moved: reply.is_some() };
            reply = match pass.rewrite(&mut self.term) {
                Err(call) => Some(self.nested_reaction(call)),
                Ok(()) if pass.moved => None,
                Ok(()) => return,
            };
        }
    }

    /// Céu's `push` and `pop`.
    fn nested_reaction(&mut self, call: term::Call) -> i32 {
        self.world.level += 1;
        let mut reply = 0;
        match call {
            term::Call::Emit(event, value) => {
                self.outputs.report_event(event, value);
                self.broadcast(event, value);
            }
            term::Call::Spawn(pool, argument) => reply = self.spawn(pool, argument).into(),
        }
        self.settle();
        self.world.level -= 1;
        reply
    }

    /// Céu's `bcast`.
    fn broadcast(&mut self, event: Place, value: i32) {
        let world = &self.world;
        self.term.walk(&|signal| world.is_present(signal), &mut |term| {
            if let Term::Listen { events, guard, .. } = term
                && events.contains(&event)
                && guard.as_ref().is_none_or(|guard| guard.passes(value, world))
            {
                *term = Term::Ready(world.level, Exit::Value(value));
            }
        });
    }

    fn spawn(&mut self, place: Place, argument: i32) -> bool {
        let (level, mut started) = (self.world.level, false);
        self.term.walk_all(&mut |term| {
            let Term::Pool(pool, machines) = term else { return };
            let free = machines.iter().position(Term::has_ended).unwrap_or(machines.len());
            if pool.place == place && free < pool.limit {
                let (part, env) = (pool.part, pool.env.clone());
                machines.resize_with(machines.len().max(free + 1), || Term::DONE);
                machines[free] = Term::Ready(level, Exit::Late)
                    .then(move |_, world| start::run(part, argument, &env, world));
                started = true;
            }
        });
        self.world.pools.entry(place).or_default().is_occupied |= started;
        started
    }

    fn millis_left(&mut self) -> Option<u64> {
        time::next_deadline(&mut self.term).map(|deadline| deadline - self.world.millis)
    }

    fn status(&mut self) -> Status {
        status::status(&mut self.term, &self.world)
    }

    fn take_result(&mut self) -> Option<i32> {
        let Term::Ended(Exit::Value(result)) = self.term else { return None };
        self.term = Term::Ended(Exit::Otherwise);
        Some(result)
    }
}
