//! Seeded random programs, which meet the loop rule by construction.

mod corners;
mod crowd;
mod levels;
mod loops;
mod parts;
mod profiles;
mod shapes;
mod triggers;

use fastrand::Rng;
use profiles::Profile;
use shapes::Shape;

use crate::program::*;

/// After this many statements an outermost branch or a part gets no more nested ones.
const BUDGET: usize = 14;

pub fn program(seed: u64) -> Program {
    let (profile, shape, is_item) = profiles::choose(seed);
    let mut generator =
        Generator { rng: Rng::with_seed(seed), profile, shape, names: 0, statements: 0 };
    Program { main: generator.main(), is_item, scripts: shape.scripts() }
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
        let ports = self.ports();
        let is_external = |c: &&Channel| c.is_event() && c.direction == Direction::Input;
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
        if self.profile.has_pools() && (self.rng.bool() || self.profile == Profile::LevelsInPools) {
            body.extend(self.pool(&mut scope));
            branches.extend(self.pool_users(&mut scope));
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

    fn ports(&mut self) -> Vec<Channel> {
        let mut ports = Vec::new();
        for &kind in self.profile.kinds() {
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
        if self.profile.has_levels() {
            ports.extend(self.level_ports());
            // Levels are reported among the signals, in the order of their declarations.
            self.rng.shuffle(&mut ports);
        }
        ports
    }

    /// Mostly a loop, so that the program is still running at the end of a script.
    fn lasting_block(&mut self, scope: &Scope) -> Block {
        if self.shape == Shape::Corners {
            return self.corner(scope);
        }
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
            use Statement::{Break, Continue, Halt, Return, Sustain};
            let diverges =
                matches!(statement, Break(_) | Continue(_) | Return(_) | Halt | Sustain(..));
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
        let (pools, levels) = (self.profile.has_pools(), self.profile.has_levels());

        let mut menu: Vec<(bool, u32, Maker)> = vec![
            (true, 4, |g, s| Some(g.log(s))),
            (true, 3, |g, s| Some(g.let_variable(s))),
            (true, 5, |g, s| Some(Set(g.pick(&s.variables)?, g.expr(s)))),
            (true, 22, Self::emit),
            (nests, 4, |g, s| Some(IfEven(g.expr(s), g.block(s), g.optional_block(s)))),
            (jumps, 3, |g, s| g.pick(&s.breaks).map(Break)),
            (jumps && waits, 3, |g, s| g.pick(&s.continues).map(Continue)),
            (waits && scope.depth < 2, 1, |g, s| Some(Return(g.expr(s)))),
            (waits, 1, |_, _| Some(Halt)),
            (waits && signals, if levels { 3 } else { 8 }, |_, _| Some(Pause)),
            (waits, 16, |g, s| Some(g.await_trigger(s))),
            (waits && !scope.can_freeze, 2, |g, _| Some(Resource(g.name('r').1))),
            (waits && !scope.cannot_feed, 3, Self::declare),
            (compound, 10, |g, s| Some(g.finalize(s))),
            (compound, 5, |g, s| Some(g.every(s))),
            (compound, 2, |g, s| Some(g.labelled(s))),
            (compound, 3, |g, s| Some(g.repeat(s))),
            (forks, 6, |g, s| Some(g.endless_loop(s))),
            (forks, 14, |g, s| Some(g.par(s))),
            (forks, 6, |g, s| Some(g.watching(s))),
            (forks && signals, 6, |g, s| {
                Some(Until(g.condition(s)?, g.block(s), g.optional_block(s)))
            }),
            (forks && signals, 8, Self::present_or_when),
            (forks && self.profile.has_runs(), 14, Self::run),
            (forks && pools, 10, Self::freezable),
            (forks && pools, 4, Self::pool),
            (jumps && !scope.cannot_feed, 14, Self::spawn),
            (waits && !scope.cannot_feed, 16, |g, s| Some(AwaitEmpty(g.pick(&s.pools)?.0))),
        ];
        // Even an entry that is never allowed would change the programs of the other profiles.
        if self.profile.has_guards() {
            menu.push((compound, 8, |g, s| Some(Timed(g.name('t').1, g.block(s)))));
            menu.push((waits && levels, 5, Self::sustain));
            menu.push((forks && levels, 14, Self::sustain_for_a_while));
            menu.push((forks && levels, 16, Self::suspend));
        }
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
        let kind = self.pick(self.profile.kinds())?;
        let channel = self.local(kind);
        scope.channels.push(channel);
        Some(Statement::Declare(channel))
    }

    fn emit(&mut self, scope: &mut Scope) -> Option<Statement> {
        let channel = self.channel(scope, |c| c.direction != Direction::Input && !c.is_level())?;
        Some(Statement::Emit(channel.name, self.payload(channel, scope)))
    }

    fn payload(&mut self, channel: Channel, scope: &Scope) -> Option<Expr> {
        (channel.payload != Payload::None).then(|| self.expr(scope))
    }

    fn watching(&mut self, scope: &Scope) -> Statement {
        let mut in_handler = scope.clone();
        let (trigger, binding) = self.watched_trigger(&mut in_handler);
        let (body, handler) = (self.block(scope), self.optional_block(&in_handler));
        Statement::Watching { trigger, binding, body, handler }
    }

    fn await_trigger(&mut self, scope: &mut Scope) -> Statement {
        let (trigger, binding) = self.bound_trigger(scope);
        Statement::Await(trigger, binding)
    }

    fn finalize(&mut self, scope: &Scope) -> Statement {
        let scope = Scope { cannot_wait: true, in_finalizer: true, ..scope.clone() };
        Statement::Finalize(self.block(&scope))
    }

    fn labelled(&mut self, scope: &Scope) -> Statement {
        let label = self.name('b');
        Statement::Labelled(label, self.block(&scope.with(|scope| scope.breaks.push(label))))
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
            Statement::When(self.channel(scope, Channel::is_signal)?.name, self.block(scope))
        })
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

fn on_signal(signal: Name) -> Trigger {
    Trigger::Condition(Condition::Signal(signal))
}

fn after(millis: u64) -> Trigger {
    Trigger::Any { events: vec![], millis: vec![millis] }
}

fn on_event(event: Name) -> Trigger {
    Trigger::Any { events: vec![event], millis: vec![] }
}
