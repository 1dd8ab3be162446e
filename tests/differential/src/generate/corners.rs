//! Trails that are set up to meet the rules which chance almost never reaches.
//!
//! None of them ends, and all rest between inputs, so that `Busy` has one reason at a time.

use super::*;

impl Generator {
    pub(super) fn corner(&mut self, outer: &Scope) -> Block {
        let scope = outer.with(|scope| {
            scope.channels.retain(|c| c.is_level() || outer.external.contains(&c.name));
            scope.depth = 1;
        });
        let block = match self.rng.u8(..9) {
            0 | 1 => self.draining_pool(&scope),
            2 => self.rival_sustains(&scope),
            3 => self.gated_sustain(&scope),
            4 => self.changing_value(&scope),
            5 => self.unfinished_until(&scope),
            6 => self.initial_value(&scope),
            7 => self.stopwatch(&scope),
            _ => vec![self.controller(&scope)],
        };
        self.perhaps_in_part(block, &scope)
    }

    /// A pool that is often empty, and a trail that often cannot run when it becomes so.
    fn draining_pool(&mut self, scope: &Scope) -> Block {
        let mut events = scope.external.clone();
        self.rng.shuffle(&mut events);
        let [fill, drain, look] = [0, 1, 2].map(|i| Statement::Await(on_event(events[i]), None));
        let life = vec![if self.chance(70) { drain } else { self.timed_wait() }];
        let life = vec![Statement::IfEven(self.expr(scope), life, vec![]), self.log(scope)];
        let life = if self.rng.bool() { self.sustaining(life, scope) } else { life };
        let (pool, part) = (self.name('p'), self.part_around(life, scope));
        let spawner = vec![fill, self.wave(scope, (pool, part.machine.name), 1)];
        // An input event comes before the gate is emitted, and so is never heard behind it.
        let is_gated = self.chance(35);
        let look = if is_gated || self.rng.bool() { self.timed_wait() } else { look };
        let waiter = vec![look, Statement::AwaitEmpty(pool), self.log(scope)];
        let waiter = vec![self.forever(waiter)];
        let waiter =
            if is_gated { self.gated(waiter, scope) } else { self.suspended(waiter, scope) };
        let branches = vec![vec![self.forever(spawner)], waiter];
        let places = self.rng.bool().then_some(2);
        vec![Statement::Pool { name: pool, places, part }, self.in_any_order(branches)]
    }

    /// The last in the source gives a level its value, whichever came first.
    fn rival_sustains(&mut self, scope: &Scope) -> Block {
        let rival = |_| {
            let holder = self.holder(&mut scope.clone());
            self.perhaps_in_part(holder, scope)
        };
        vec![Statement::Par(Join::And, (0..3).map(rival).collect())]
    }

    /// What is sustained changes an instant after the gate does.
    fn gated_sustain(&mut self, scope: &Scope) -> Block {
        let sustain = self.sustain(&mut scope.clone()).into_iter().collect();
        let sustain = self.perhaps_in_part(sustain, scope);
        self.gated(sustain, scope)
    }

    /// Puts the block behind a `when` whose signal is held before it is present, at each release.
    fn gated(&mut self, block: Block, outer: &Scope) -> Block {
        let gate = Channel { payload: Payload::None, ..self.local(Kind::Signal) };
        let scope = outer.with(|scope| scope.channels.push(gate));
        let holder = self.suspended(vec![Statement::Sustain(gate.name, None)], outer);
        let branches = vec![
            self.perhaps_in_part(holder, &scope),
            self.perhaps_suspended(vec![Statement::When(gate.name, block)], outer),
        ];
        vec![Statement::Declare(gate), self.in_any_order(branches)]
    }

    /// A guard on a signal that is emitted twice in an instant, while its variable changes too.
    fn changing_value(&mut self, outer: &Scope) -> Block {
        let signal = Channel { payload: Payload::Plain, ..self.local(Kind::Signal) };
        let echo = Channel { payload: Payload::None, ..self.local(Kind::Signal) };
        let scope = outer.with(|scope| scope.channels.extend([signal, echo]));
        let mut emission = || {
            let value = self.expr(&scope);
            [Statement::Set(scope.variables[0], value), Statement::Emit(signal.name, Some(value))]
        };
        let (mut first, mut second) = (Vec::from(emission()), Vec::from(emission()));
        first.extend([Statement::Emit(echo.name, None), self.await_host(&scope)]);
        second.insert(0, Statement::Await(on_signal(echo.name), None));
        second.push(Statement::Pause);

        let listener = self.guarded_listener(signal, echo.name, &scope);
        let listener = self.perhaps_in_part(listener, &scope);
        let branches = vec![vec![self.forever(first)], vec![self.forever(second)], listener];
        vec![Statement::Declare(signal), Statement::Declare(echo), self.in_any_order(branches)]
    }

    /// A trail that its guard has refused is done with the instant, which an `until` shows.
    fn guarded_listener(&mut self, signal: Channel, stop: Name, scope: &Scope) -> Block {
        let mut bound = scope.clone();
        let (trigger, binding) = self.guard(signal, &mut bound);
        let log = self.log(&bound);
        let mut round = if self.rng.u8(..4) == 0 {
            let (body, handler) = (vec![Statement::Halt], vec![log]);
            vec![Statement::Watching { trigger, binding, body, handler }]
        } else {
            vec![Statement::Await(trigger, binding), log]
        };
        if self.chance(30) {
            round = vec![Statement::Until(Condition::Signal(stop), round, vec![self.log(scope)])];
        }
        round.push(self.await_host(scope));
        vec![self.forever(round)]
    }

    /// Neither `suspend` nor `sustain` is ever done with an instant before it ends.
    fn unfinished_until(&mut self, scope: &Scope) -> Block {
        let pauses = vec![Statement::Pause, self.log(scope), Statement::Pause];
        let body = if self.chance(70) {
            self.suspended(pauses, scope)
        } else {
            self.sustaining(pauses, scope)
        };
        let body = self.perhaps_in_part(body, scope);
        let condition = Condition::Signal(self.input_switch(scope));
        let until = Statement::Until(condition, body, vec![self.log(scope)]);
        let round = vec![self.await_host(scope), until];
        vec![self.forever(round)]
    }

    /// Depends on a level with a payload, which a part may leave unconnected.
    fn initial_value(&mut self, scope: &Scope) -> Block {
        let level = self.channel(scope, Channel::is_always_present).expect("there is one").name;
        let mut reading = scope.clone();
        let value = self.variable(&mut reading);
        let log = Statement::Log(self.name('l').1, Expr { variable: Some(value), constant: 0 });
        let read = Statement::Await(on_signal(level), Some(value));
        let round = vec![self.await_host(scope), read, log];
        let reader = vec![self.forever(round)];
        let body = vec![Statement::When(level, self.sustaining(reader, scope))];
        self.perhaps_suspended(body, scope)
    }

    /// Times one lap after another, less what is spent suspended or frozen.
    fn stopwatch(&mut self, scope: &Scope) -> Block {
        let lap = vec![self.timed_wait()];
        let laps = vec![self.forever(lap)];
        let laps = self.perhaps_in_part(laps, scope);
        self.perhaps_suspended(laps, scope)
    }

    fn suspended(&mut self, block: Block, scope: &Scope) -> Block {
        vec![Statement::Suspend(Condition::Signal(self.input_switch(scope)), block)]
    }

    fn in_any_order(&mut self, mut branches: Vec<Block>) -> Statement {
        self.rng.shuffle(&mut branches);
        Statement::Par(Join::And, branches)
    }
}
