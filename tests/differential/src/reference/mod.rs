//! The reference interpreter, which shares nothing with the compiler.
//!
//! A program is a term that is rewritten, by the numbered rules of "Junior Rewrite Semantics"
//! (Boussinot and Susini, 2000). Céu's stack of event levels and SAIL's `watching` are added to them.

mod driver;
mod rewrite;
mod start;
mod term;
mod world;

use std::time::Duration;

pub use driver::drive;
use reactive_core::Status;
use rewrite::Pass;
use term::{Exit, SWEEP, Term, Test};
use world::{Env, Place, World};

use crate::{
    program::{Channel, Definition, Direction, Kind, Payload},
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
}

impl<'p> Interpreter<'p> {
    fn new(main: &'p Definition) -> Self {
        let (mut world, mut env) = (World::default(), Env::new());
        main.ports.iter().for_each(|port| world.declare(&mut env, port));
        let term =
            Term::Ready(SWEEP, Exit::Late).then(|_, world| start::machine(main, 0, env, world));
        Self { term, world, ports: &main.ports }
    }

    fn react(&mut self, inputs: &[Input]) {
        let place = |number| self.ports.iter().position(|port| port.name.1 == number).unwrap();
        let inputs: Vec<_> = inputs.iter().map(|&(number, value)| (place(number), value)).collect();
        let ports = self.ports;
        let is_event = |&(place, _): &(Place, i32)| ports[place].kind == Kind::Event;
        if inputs.is_empty() || self.world.instant == 0 && inputs.iter().any(is_event) {
            self.instant(&[]);
        }
        inputs.split_inclusive(is_event).for_each(|inputs| self.instant(inputs));
    }

    fn advance(&mut self, millis: u64) {
        if self.world.instant == 0 {
            self.instant(&[]);
        }
        let end = self.world.millis + millis;
        while let Some(now) = self.deadline().filter(|&deadline| deadline <= end) {
            self.world.millis = now;
            self.term.walk(&|_| true, &mut |term| {
                if matches!(term, Term::Listen { deadline, .. } if *deadline == Some(now)) {
                    *term = Term::Ready(SWEEP, Exit::Value(0));
                }
            });
            self.instant(&[]);
        }
        self.world.millis = end;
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
        for &(place, value) in inputs {
            match self.ports[place].kind {
                Kind::Signal => self.world.generate(place, value),
                Kind::Event => self.broadcast(place, value),
            }
        }
        self.finish_instant();
    }

    fn finish_instant(&mut self) {
        self.settle();
        rewrite::end_instant(&mut self.term, &self.world);
        for place in (0..self.ports.len()).filter(|&place| self.world.is_present(place)) {
            self.output(place, self.world.get(place));
        }
        // Between instants every signal is absent.
        self.world.instant += 1;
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
                self.output(event, value);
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
            if matches!(term, Term::Listen { events, .. } if events.contains(&event)) {
                *term = Term::Ready(world.level, Exit::Value(value));
            }
        });
    }

    fn spawn(&mut self, place: Place, argument: i32) -> bool {
        let (level, mut started) = (self.world.level, false);
        self.term.walk(&|_| true, &mut |term| {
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

    fn output(&self, place: Place, value: i32) {
        let Some(port) = self.ports.get(place).filter(|port| port.direction != Direction::Input)
        else {
            return;
        };
        let payload =
            if port.payload == Payload::None { String::new() } else { format!("({value})") };
        trace::note(format_args!("{}{payload}", port.name.to_string().to_uppercase()));
    }

    fn deadline(&mut self) -> Option<u64> {
        let mut deadlines = Vec::new();
        self.term.walk(&|_| true, &mut |term| {
            if let Term::Listen { deadline, .. } = term {
                deadlines.extend(*deadline);
            }
        });
        deadlines.into_iter().min()
    }

    fn millis_left(&mut self) -> Option<u64> {
        self.deadline().map(|deadline| deadline - self.world.millis)
    }

    fn status(&mut self) -> Status {
        let mut status = if self.term.has_ended() { Status::Done } else { Status::Waiting };
        self.term.walk(&|_| false, &mut |term| match term {
            Term::Ready(..) => status = Status::Busy,
            Term::Test { test, condition, .. }
                if *test != Test::Present && self.world.holds(condition) =>
            {
                status = Status::Busy;
            }
            _ => {}
        });
        status
    }

    fn take_result(&mut self) -> Option<i32> {
        let Term::Ended(Exit::Value(result)) = self.term else { return None };
        self.term = Term::Ended(Exit::Otherwise);
        Some(result)
    }
}
