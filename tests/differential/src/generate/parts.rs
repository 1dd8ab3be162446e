//! Machines inside machines: `run`, pools and `freezable`.

use super::*;

impl Generator {
    pub(super) fn run(&mut self, scope: &mut Scope) -> Option<Statement> {
        let (part, argument) = (self.part(scope), self.expr(scope));
        Some(Statement::Run { part, argument, result: self.variable(scope) })
    }

    pub(super) fn pool(&mut self, scope: &mut Scope) -> Option<Statement> {
        let (name, part) = (self.name('p'), self.part(scope));
        scope.pools.push((name, part.machine.name));
        Some(Statement::Pool { name, places: self.chance(70).then(|| self.rng.usize(1..=3)), part })
    }

    /// A branch that keeps spawning, and one that keeps waiting until the last pool is empty.
    pub(super) fn pool_users(&mut self, scope: &mut Scope) -> [Block; 2] {
        let spawner = [self.sure_wait(scope)].into_iter().chain(self.spawn(scope)).collect();
        let spawner = self.forever(spawner);
        let emptied = scope.pools.last().map(|&(pool, _)| Statement::AwaitEmpty(pool));
        let waiter = [self.sure_wait(scope)].into_iter().chain(emptied);
        let waiter = waiter.chain([self.log(scope)]).collect();
        let waiter = vec![self.forever(waiter)];
        [vec![spawner], self.perhaps_suspended(waiter, scope)]
    }

    pub(super) fn spawn(&mut self, scope: &mut Scope) -> Option<Statement> {
        let (pool, machine) = self.pick(&scope.pools)?;
        Some(Statement::Spawn { pool, machine, argument: self.expr(scope) })
    }

    /// Spawns members with different arguments.
    pub(super) fn wave(
        &mut self,
        scope: &Scope,
        (pool, machine): (Name, Name),
        count: u32,
    ) -> Statement {
        let variable = scope.variables[0];
        let next = Expr { variable: Some(variable), constant: 2 * self.rng.i32(0..50) + 1 };
        let body = vec![
            Statement::Set(variable, next),
            Statement::Spawn { pool, machine, argument: next },
        ];
        Statement::Loop { label: self.name('l'), count: Some(count), body }
    }

    pub(super) fn freezable(&mut self, scope: &mut Scope) -> Option<Statement> {
        let signal = self.channel(scope, Channel::is_signal)?.name;
        let part = self.part(&scope.with(|scope| scope.can_freeze = true));
        let mut meanwhile = self.optional_block(scope);
        meanwhile.push(Statement::Pause);
        Some(Statement::Freezable { signal, part, argument: self.expr(scope), meanwhile })
    }

    fn part(&mut self, outer: &Scope) -> Part {
        let parameter = self.name('v');
        let mut scope = Scope {
            variables: vec![parameter],
            can_freeze: outer.can_freeze,
            depth: outer.depth.min(3),
            limit: self.statements + BUDGET / 2,
            ..Scope::default()
        };
        let mut wires = Vec::new();
        let more_for_levels = if self.profile.has_levels() { 2 } else { 0 };
        for _ in 0..self.rng.usize(3..=6) + more_for_levels {
            let channel = outer.channels[self.rng.usize(..outer.channels.len())];
            let direction = match self.rng.u8(..3) {
                0 if channel.direction != Direction::Input => Direction::Output,
                1 if channel.direction != Direction::Input => Direction::Inout,
                _ => Direction::Input,
            };
            let port = self.port(channel, direction);
            scope.channels.push(port);
            scope.external.extend(outer.external.contains(&channel.name).then_some(port.name));
            wires.push(self.chance(if port.is_level() { 75 } else { 92 }).then_some(channel.name));
        }
        let mut body = if self.rng.bool() || self.shape == Shape::Listeners {
            self.lasting_block(&scope)
        } else {
            self.block(&scope)
        };
        if self.profile.has_levels() && self.rng.bool() {
            body = self.sustaining(body, &scope);
        }
        body.push(Statement::Return(self.expr(&scope)));
        Part {
            machine: Definition { name: self.name('M'), parameter, ports: scope.channels, body },
            wires,
        }
    }

    /// Moves the block into a machine that is run, spawned or frozen, some of the time.
    pub(super) fn perhaps_in_part(&mut self, block: Block, scope: &Scope) -> Block {
        if self.chance(45) {
            return block;
        }
        let (part, argument) = (self.part_around(block, scope), self.expr(scope));
        match self.rng.u8(..3) {
            0 => vec![Statement::Run { part, argument, result: self.name('v') }],
            1 => {
                let (pool, count) = (self.name('p'), self.rng.u32(1..=2));
                let wave = self.wave(scope, (pool, part.machine.name), count);
                let places = self.rng.bool().then_some(2);
                vec![
                    Statement::Pool { name: pool, places, part },
                    wave,
                    Statement::AwaitEmpty(pool),
                ]
            }
            _ => {
                let meanwhile = vec![self.await_host(scope), Statement::Pause];
                let signal = self.input_switch(scope);
                vec![Statement::Freezable { signal, part, argument, meanwhile }]
            }
        }
    }

    /// A machine that runs the block. Its ports and its parameter keep their outer names.
    pub(super) fn part_around(&mut self, mut body: Block, scope: &Scope) -> Part {
        let port = |&channel: &Channel| match channel.direction {
            Direction::Local => Channel { direction: Direction::Inout, ..channel },
            _ => channel,
        };
        let ports: Vec<Channel> = scope.channels.iter().map(port).collect();
        let wire =
            |port: &Channel| (!port.is_always_present() || self.rng.bool()).then_some(port.name);
        let wires = ports.iter().map(wire).collect();
        body.push(Statement::Return(self.expr(scope)));
        let parameter = scope.variables[0];
        Part { machine: Definition { name: self.name('M'), parameter, ports, body }, wires }
    }
}
