//! Seeded random programs, which meet the loop rule by construction.

mod crowd;
mod shapes;
mod triggers;

use fastrand::Rng;
use shapes::Shape;

use crate::program::*;

/// The seeds take turns at these.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Profile {
    Signals,
    Events,
    Mixed,
    Run,
    /// Also pools and `freezable`.
    Parts,
}

/// After this many statements an outermost branch or a part gets no more nested ones.
const BUDGET: usize = 14;

pub fn program(seed: u64) -> Program {
    use Profile::*;
    let shape = Shape::ALL[seed as usize / 10 % Shape::ALL.len()];
    let profile = match shape {
        Shape::Crowd => Mixed,
        _ => [Signals, Events, Mixed, Run, Parts][seed as usize % 5],
    };
    let mut generator =
        Generator { rng: Rng::with_seed(seed), profile, shape, names: 0, statements: 0 };
    Program {
        main: generator.main(),
        is_item: seed.is_multiple_of(2) || shape == Shape::Listeners,
        scripts: shape.scripts(),
    }
}

/// What a statement may refer to and do.
#[derive(Clone, Default)]
struct Scope {
    channels: Vec<Channel>,
    /// The events that only the host can cause, so that waiting for one guards any loop.
    external: Vec<Name>,
    variables: Vec<Name>,
    breaks: Vec<Name>,
    /// The loops in which a `continue` skips no wait that the loop rule needs.
    continues: Vec<Name>,
    /// Each pool, and the machine that it holds.
    pools: Vec<(Name, Name)>,
    depth: usize,
    /// The count of statements at which the budget is spent.
    limit: usize,
    cannot_wait: bool,
    in_finalizer: bool,
    /// In a loop that only a local event guards.
    cannot_feed: bool,
    /// A frozen machine may be dropped, and then the order of its drops is not specified.
    can_freeze: bool,
}

impl Scope {
    fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut scope = self.clone();
        change(&mut scope);
        scope
    }
}

/// Makes one kind of statement, or nothing if the scope has no use for it.
type Maker = fn(&mut Generator, &mut Scope) -> Option<Statement>;

struct Generator {
    rng: Rng,
    profile: Profile,
    shape: Shape,
    names: usize,
    statements: usize,
}

impl Generator {
    fn main(&mut self) -> Definition {
        let mut ports = Vec::new();
        for &kind in self.kinds() {
            let richest = if kind == Kind::Signal { Payload::Combined } else { Payload::Plain };
            for (direction, payload) in [
                (Direction::Input, Payload::None),
                (Direction::Input, Payload::None),
                (Direction::Input, Payload::Plain),
                (Direction::Inout, Payload::None),
                (Direction::Output, richest),
            ] {
                ports.push(Channel { direction, payload, ..self.local(kind) });
            }
        }
        let is_external = |c: &&Channel| c.kind == Kind::Event && c.direction == Direction::Input;
        let external = ports.iter().filter(is_external).map(|port| port.name).collect();
        let parameter = self.name('v');
        let mut scope = Scope {
            channels: ports.clone(),
            external,
            variables: vec![parameter],
            depth: 4,
            ..Scope::default()
        };

        let mut body: Block =
            (0..self.shape.locals()).flat_map(|_| self.declare(&mut scope)).collect();
        let mut branches = Vec::new();
        if self.profile == Profile::Parts && self.rng.bool() {
            body.extend(self.pool(&mut scope));
            let spawner =
                [self.sure_wait(&scope)].into_iter().chain(self.spawn(&mut scope)).collect();
            branches.push(vec![Statement::Loop {
                label: self.name('l'),
                count: None,
                body: spawner,
            }]);
            let emptied = scope.pools.last().map(|&(pool, _)| Statement::AwaitEmpty(pool));
            let waiter = [self.sure_wait(&scope)].into_iter().chain(emptied);
            let body = waiter.chain([self.log(&scope)]).collect();
            branches.push(vec![Statement::Loop { label: self.name('l'), count: None, body }]);
        }
        if self.shape == Shape::Crowd {
            branches.push(self.crowd(&scope));
        }
        for _ in 0..self.rng.usize(self.shape.branches()) {
            scope.limit = self.statements + self.shape.budget();
            branches.push(self.lasting_block(&scope));
        }
        self.rng.shuffle(&mut branches);
        body.push(Statement::Par(Join::And, branches));
        body.push(Statement::Return(self.expr(&scope)));
        Definition { name: self.name('M'), parameter, ports, body }
    }

    /// Mostly a loop, so that the program is still running at the end of a script.
    fn lasting_block(&mut self, scope: &Scope) -> Block {
        if let Some(statement) = self.shaped(scope) {
            return vec![statement];
        }
        if self.chance(75) { vec![self.endless_loop(scope)] } else { self.block(scope) }
    }

    fn block(&mut self, outer: &Scope) -> Block {
        let mut scope = outer.with(|scope| scope.depth = scope.depth.saturating_sub(1));
        let mut block = Vec::new();
        for _ in 0..self.rng.usize(1..=3) {
            let statement = self.statement(&mut scope);
            use Statement::{Break, Continue, Halt, Return};
            let diverges = matches!(statement, Break(_) | Continue(_) | Return(_) | Halt);
            block.push(statement);
            if diverges {
                break;
            }
            if self.chance(60) {
                block.push(self.log(&scope));
            }
        }
        block
    }

    fn optional_block(&mut self, scope: &Scope) -> Block {
        if self.rng.bool() { self.block(scope) } else { Vec::new() }
    }

    fn statement(&mut self, scope: &mut Scope) -> Statement {
        use Statement::*;
        self.statements += 1;
        let nests = scope.depth > 0 && self.statements < scope.limit;
        let waits = !scope.cannot_wait;
        let (compound, jumps) = (nests && waits, !scope.in_finalizer);
        let forks = compound && !scope.cannot_feed;
        let signals = self.profile != Profile::Events;
        let parts = self.profile == Profile::Parts;

        let menu: [(bool, u32, Maker); 27] = [
            (true, 4, |g, s| Some(g.log(s))),
            (true, 3, |g, s| Some(g.let_variable(s))),
            (true, 5, |g, s| Some(Set(g.pick(&s.variables)?, g.expr(s)))),
            (true, 22, Self::emit),
            (nests, 4, |g, s| Some(IfEven(g.expr(s), g.block(s), g.optional_block(s)))),
            (jumps, 3, |g, s| g.pick(&s.breaks).map(Break)),
            (jumps && waits, 3, |g, s| g.pick(&s.continues).map(Continue)),
            (waits && scope.depth < 2, 1, |g, s| Some(Return(g.expr(s)))),
            (waits, 1, |_, _| Some(Halt)),
            (waits && signals, 8, |_, _| Some(Pause)),
            (waits, 16, |g, s| Some(g.await_trigger(s))),
            (waits && !scope.can_freeze, 2, |g, _| Some(Resource(g.name('r').1))),
            (waits && !scope.cannot_feed, 3, Self::declare),
            (compound, 10, |g, s| Some(g.finalize(s))),
            (compound, 5, |g, s| Some(g.every(s))),
            (compound, 2, |g, s| Some(g.labelled(s))),
            (compound, 3, |g, s| Some(g.repeat(s))),
            (forks, 6, |g, s| Some(g.endless_loop(s))),
            (forks, 14, |g, s| Some(g.par(s))),
            (forks, 6, |g, s| Some(Watching(g.trigger(s, false), g.block(s), g.optional_block(s)))),
            (forks && signals, 6, |g, s| {
                Some(Until(g.condition(s)?, g.block(s), g.optional_block(s)))
            }),
            (forks && signals, 8, Self::present_or_when),
            (forks && (parts || self.profile == Profile::Run), 14, Self::run),
            (forks && parts, 10, Self::freezable),
            (forks && parts, 4, Self::pool),
            (jumps && !scope.cannot_feed, 14, Self::spawn),
            (waits && !scope.cannot_feed, 16, |g, s| Some(AwaitEmpty(g.pick(&s.pools)?.0))),
        ];
        loop {
            let (allowed, weight, make) = menu[self.rng.usize(..menu.len())];
            if allowed
                && self.rng.u32(..22) < weight
                && let Some(statement) = make(self, scope)
            {
                return statement;
            }
        }
    }

    fn log(&mut self, scope: &Scope) -> Statement {
        Statement::Log(self.name('l').1, self.expr(scope))
    }

    fn let_variable(&mut self, scope: &mut Scope) -> Statement {
        let value = self.expr(scope);
        Statement::Let(self.variable(scope), value)
    }

    fn declare(&mut self, scope: &mut Scope) -> Option<Statement> {
        let kind = self.pick(self.kinds())?;
        let channel = self.local(kind);
        scope.channels.push(channel);
        Some(Statement::Declare(channel))
    }

    fn emit(&mut self, scope: &mut Scope) -> Option<Statement> {
        let channel = self.channel(scope, |channel| channel.direction != Direction::Input)?;
        let value = (channel.payload != Payload::None).then(|| self.expr(scope));
        Some(Statement::Emit(channel.name, value))
    }

    fn await_trigger(&mut self, scope: &mut Scope) -> Statement {
        let (trigger, binding) = self.bound_trigger(scope);
        Statement::Await(trigger, binding)
    }

    fn every(&mut self, scope: &Scope) -> Statement {
        let label = self.name('e');
        let mut scope = scope.with(|scope| scope.cannot_wait = true);
        scope.breaks.push(label);
        let (trigger, binding) = self.bound_trigger(&mut scope);
        // Machines that answer their own events with more machines would multiply without end.
        let is_input = |name: &Name| scope.external.contains(name);
        scope.cannot_feed |=
            matches!(&trigger, Trigger::Any { events, .. } if !events.iter().all(is_input));
        Statement::Every { label, trigger, binding, body: self.block(&scope) }
    }

    fn finalize(&mut self, scope: &Scope) -> Statement {
        let scope = Scope { cannot_wait: true, in_finalizer: true, ..scope.clone() };
        Statement::Finalize(self.block(&scope))
    }

    fn labelled(&mut self, scope: &Scope) -> Statement {
        let label = self.name('b');
        Statement::Labelled(label, self.block(&scope.with(|scope| scope.breaks.push(label))))
    }

    fn repeat(&mut self, scope: &Scope) -> Statement {
        let label = self.name('l');
        let mut scope = scope.with(|scope| scope.breaks.push(label));
        scope.continues.push(label);
        Statement::Loop { label, count: Some(self.rng.u32(..4)), body: self.block(&scope) }
    }

    fn endless_loop(&mut self, scope: &Scope) -> Statement {
        let label = self.name('l');
        let scope = scope.with(|scope| scope.breaks.push(label));
        let mut continuing = scope.with(|scope| scope.continues.push(label));
        let (mut body, last) = match (self.rng.u8(..7), self.channel(&scope, is_event)) {
            (0, Some(event)) => {
                continuing.cannot_feed = true;
                (vec![Statement::Await(on_event(event.name), None)], self.block(&continuing))
            }
            (0..=2, _) => (vec![self.sure_wait(&scope)], self.block(&continuing)),
            (3, _) => {
                let trigger = self.sure_trigger(&scope);
                let mut watched = self.block(&scope);
                watched.push(Statement::Halt);
                (
                    vec![Statement::Watching(trigger, watched, self.optional_block(&continuing))],
                    vec![],
                )
            }
            _ => (self.block(&scope), vec![self.sure_wait(&scope)]),
        };
        body.extend(last);
        Statement::Loop { label, count: None, body }
    }

    /// A wait that outlasts the reaction.
    fn sure_wait(&mut self, scope: &Scope) -> Statement {
        let signals = self.profile != Profile::Events;
        if signals && self.rng.bool() || self.profile == Profile::Signals {
            return Statement::Pause;
        }
        let timer = Trigger::Any { events: vec![], millis: vec![self.millis()] };
        let event = self.pick(&scope.external).filter(|_| self.chance(80));
        Statement::Await(event.map_or(timer, on_event), None)
    }

    /// A trigger that `watching` does not obey in the reaction that starts it.
    fn sure_trigger(&mut self, scope: &Scope) -> Trigger {
        match self.sure_wait(scope) {
            Statement::Await(trigger, _) => trigger,
            _ => match self.condition(scope) {
                Some(condition) => Trigger::Condition(condition),
                None => Trigger::Any { events: vec![], millis: vec![self.millis()] },
            },
        }
    }

    fn par(&mut self, scope: &Scope) -> Statement {
        let join = if self.rng.bool() { Join::And } else { Join::Or };
        Statement::Par(join, (0..self.rng.usize(2..=3)).map(|_| self.block(scope)).collect())
    }

    fn present_or_when(&mut self, scope: &mut Scope) -> Option<Statement> {
        Some(if self.rng.bool() {
            Statement::Present(
                self.condition(scope)?,
                self.block(scope),
                self.optional_block(scope),
            )
        } else {
            Statement::When(self.channel(scope, is_signal)?.name, self.block(scope))
        })
    }

    fn run(&mut self, scope: &mut Scope) -> Option<Statement> {
        let (part, argument) = (self.part(scope), self.expr(scope));
        Some(Statement::Run { part, argument, result: self.variable(scope) })
    }

    fn pool(&mut self, scope: &mut Scope) -> Option<Statement> {
        let (name, part) = (self.name('p'), self.part(scope));
        scope.pools.push((name, part.machine.name));
        Some(Statement::Pool { name, places: self.chance(70).then(|| self.rng.usize(1..=3)), part })
    }

    fn spawn(&mut self, scope: &mut Scope) -> Option<Statement> {
        let (pool, machine) = self.pick(&scope.pools)?;
        Some(Statement::Spawn { pool, machine, argument: self.expr(scope) })
    }

    fn freezable(&mut self, scope: &mut Scope) -> Option<Statement> {
        let signal = self.channel(scope, is_signal)?.name;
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
        for _ in 0..self.rng.usize(3..=6) {
            let channel = outer.channels[self.rng.usize(..outer.channels.len())];
            let direction = match self.rng.u8(..3) {
                0 if channel.direction != Direction::Input => Direction::Output,
                1 if channel.direction != Direction::Input => Direction::Inout,
                _ => Direction::Input,
            };
            let name = self.name(channel.name.0);
            scope.channels.push(Channel { name, direction, ..channel });
            scope.external.extend(outer.external.contains(&channel.name).then_some(name));
            wires.push(self.chance(92).then_some(channel.name));
        }
        let mut body = if self.rng.bool() || self.shape == Shape::Listeners {
            self.lasting_block(&scope)
        } else {
            self.block(&scope)
        };
        body.push(Statement::Return(self.expr(&scope)));
        Part {
            machine: Definition { name: self.name('M'), parameter, ports: scope.channels, body },
            wires,
        }
    }

    fn expr(&mut self, scope: &Scope) -> Expr {
        Expr { variable: self.pick(&scope.variables), constant: self.rng.i32(1..100) }
    }

    fn millis(&mut self) -> u64 {
        [3, 5, 10, 12][self.rng.usize(..4)]
    }

    fn local(&mut self, kind: Kind) -> Channel {
        let payload = match self.rng.u8(..4) {
            0 if kind == Kind::Signal => Payload::Combined,
            0 | 1 => Payload::Plain,
            _ => Payload::None,
        };
        let name = self.name(if kind == Kind::Signal { 's' } else { 'e' });
        Channel { name, kind, payload, direction: Direction::Local }
    }

    fn kinds(&self) -> &'static [Kind] {
        match self.profile {
            Profile::Signals => &[Kind::Signal],
            Profile::Events => &[Kind::Event],
            _ => &[Kind::Signal, Kind::Event],
        }
    }

    fn channel(&mut self, scope: &Scope, fits: impl Fn(&Channel) -> bool) -> Option<Channel> {
        self.pick(&scope.channels.iter().copied().filter(fits).collect::<Vec<_>>())
    }

    fn variable(&mut self, scope: &mut Scope) -> Name {
        let name = self.name('v');
        scope.variables.push(name);
        name
    }

    fn name(&mut self, initial: char) -> Name {
        self.names += 1;
        Name(initial, self.names)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        self.rng.choice(choices).copied()
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }
}

fn on_event(event: Name) -> Trigger {
    Trigger::Any { events: vec![event], millis: vec![] }
}

fn is_signal(channel: &Channel) -> bool {
    channel.kind == Kind::Signal
}

fn is_event(channel: &Channel) -> bool {
    channel.kind == Kind::Event
}
