//! Levels, `sustain` and `suspend`.

use super::*;

impl Generator {
    pub(super) fn level_ports(&mut self) -> [Channel; 5] {
        [
            (Direction::Input, Payload::None),
            (Direction::Input, Payload::None),
            (Direction::Input, Payload::Plain),
            (Direction::Output, Payload::None),
            (Direction::Output, Payload::Plain),
        ]
        .map(|(direction, payload)| Channel {
            name: self.name('h'),
            kind: self.level(),
            payload,
            direction,
        })
    }

    fn level(&mut self) -> Kind {
        Kind::Level { rest: self.rng.i32(0..10) }
    }

    /// A part's port for an outer channel. Where the wiring allows both, it is a level or a signal.
    pub(super) fn port(&mut self, outer: Channel, direction: Direction) -> Channel {
        let port = Channel { name: self.name(outer.name.0), direction, ..outer };
        if !self.profile.has_levels() || outer.is_event() || outer.payload == Payload::Combined {
            return port;
        }
        match (outer.is_level(), direction) {
            (true, Direction::Input) if self.chance(35) => Channel { kind: Kind::Signal, ..port },
            (true, Direction::Inout) => {
                Channel { kind: self.level(), direction: Direction::Output, ..port }
            }
            (true, _) => Channel { kind: self.level(), ..port },
            (false, Direction::Input | Direction::Output) if self.chance(20) => {
                Channel { kind: self.level(), ..port }
            }
            (false, _) => port,
        }
    }

    pub(super) fn sustain(&mut self, scope: &mut Scope) -> Option<Statement> {
        let fits = |c: &Channel| c.is_signal() && c.direction != Direction::Input;
        let level = self.channel(scope, |c| fits(c) && c.is_level()).filter(|_| self.chance(40));
        let signal = level.or_else(|| self.channel(scope, fits))?;
        Some(Statement::Sustain(signal.name, self.payload(signal, scope)))
    }

    /// A `sustain` with something to end it.
    pub(super) fn sustain_for_a_while(&mut self, scope: &mut Scope) -> Option<Statement> {
        let mut body = vec![self.sustain(scope)?];
        if self.chance(25) {
            body = vec![Statement::When(self.switch(scope)?, body)];
        }
        let body = self.perhaps_suspended(body, scope);
        let mut in_handler = scope.clone();
        let (trigger, binding) = self.watched_trigger(&mut in_handler);
        Some(Statement::Watching { trigger, binding, body, handler: vec![self.log(&in_handler)] })
    }

    /// Sustains a signal now and then. Machines with different arguments differ in when.
    pub(super) fn holder(&mut self, scope: &mut Scope) -> Block {
        let hold = self.sustain_for_a_while(scope).into_iter().collect();
        let round = vec![
            Statement::Set(scope.variables[0], self.expr(scope)),
            Statement::IfEven(self.expr(scope), hold, vec![]),
            self.await_host(scope),
        ];
        vec![self.forever(round)]
    }

    /// Sustains a signal for as long as the block runs, if there is one to sustain.
    pub(super) fn sustaining(&mut self, block: Block, scope: &Scope) -> Block {
        let Some(sustain) = self.sustain(&mut scope.clone()) else { return block };
        let mut branches = vec![self.perhaps_suspended(vec![sustain], scope), block];
        self.rng.shuffle(&mut branches);
        vec![Statement::Par(Join::Or, branches)]
    }

    pub(super) fn suspend(&mut self, scope: &mut Scope) -> Option<Statement> {
        let condition = self.suspension(scope)?;
        let mut body = self.block(scope);
        if self.rng.bool() {
            body.insert(0, self.timed_wait());
        }
        Some(Statement::Suspend(condition, body))
    }

    /// Shows whether the timer and `timed` both stand still.
    pub(super) fn timed_wait(&mut self) -> Statement {
        let wait = Statement::Await(after(self.millis()), None);
        Statement::Timed(self.name('t').1, vec![wait])
    }

    pub(super) fn perhaps_suspended(&mut self, block: Block, scope: &Scope) -> Block {
        if self.profile.has_levels()
            && self.chance(40)
            && let Some(condition) = self.suspension(scope)
        {
            return vec![Statement::Suspend(condition, block)];
        }
        block
    }

    fn suspension(&mut self, scope: &Scope) -> Option<Condition> {
        let switch = self.switch(scope).filter(|_| self.chance(60)).map(Condition::Signal);
        switch.or_else(|| self.condition(scope))
    }

    /// A signal that stays present for a while and absent for a while, or failing that any signal.
    fn switch(&mut self, scope: &Scope) -> Option<Name> {
        let is_steady = |c: &Channel| c.is_level() && !c.is_always_present();
        let level = self.channel(scope, is_steady).filter(|_| self.chance(75));
        Some(level.or_else(|| self.channel(scope, Channel::is_signal))?.name)
    }

    /// A level that the host turns on and off.
    pub(super) fn input_switch(&mut self, scope: &Scope) -> Name {
        let fits =
            |c: &Channel| c.is_level() && c.direction == Direction::Input && !c.is_always_present();
        self.channel(scope, fits).expect("there are two").name
    }
}
