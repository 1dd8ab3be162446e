//! Shapes of program that are common in practice, but that chance alone seldom gives.

use std::ops::RangeInclusive;

use super::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Usual,
    /// A few short branches, and no local signals or events at the top.
    Tiny,
    /// Most trails answer a trigger with ordinary code alone, and wait for it again.
    Listeners,
    /// Signals with one listener each, which emits the next.
    Chains,
    /// Many branches, with more places to wait than a word has bits.
    Wide,
    /// A pool with tens of members.
    Crowd,
    /// A few branches that rest between inputs, so that `Busy` has one reason at a time.
    Controller,
    /// Each branch aims at one rule about guards, levels or suspension.
    Corners,
}

impl Shape {
    pub const ALL: [Self; 8] = [
        Self::Usual,
        Self::Tiny,
        Self::Listeners,
        Self::Usual,
        Self::Chains,
        Self::Listeners,
        Self::Wide,
        Self::Crowd,
    ];

    /// For the five profiles with guards. Nine of these make every pair come up in 45 seeds.
    pub const WITH_GUARDS: [Self; 9] = [
        Self::Usual,
        Self::Corners,
        Self::Tiny,
        Self::Controller,
        Self::Corners,
        Self::Listeners,
        Self::Usual,
        Self::Corners,
        Self::Crowd,
    ];

    pub fn locals(self) -> usize {
        match self {
            Self::Tiny | Self::Corners => 0,
            Self::Listeners | Self::Controller => 2,
            _ => 3,
        }
    }

    pub fn branches(self) -> RangeInclusive<usize> {
        match self {
            Self::Listeners => 3..=6,
            Self::Wide => 9..=12,
            Self::Crowd => 1..=2,
            Self::Corners => 2..=3,
            _ => 2..=4,
        }
    }

    pub fn budget(self) -> usize {
        match self {
            Self::Tiny | Self::Listeners | Self::Crowd | Self::Controller | Self::Corners => 3,
            Self::Usual | Self::Chains | Self::Wide => BUDGET,
        }
    }

    /// The reference goes through all the members of a pool for each event that one emits.
    pub fn scripts(self) -> usize {
        if self == Self::Crowd { 6 } else { 30 }
    }
}

impl Generator {
    /// A statement that is typical of the shape, some of the time.
    pub(super) fn shaped(&mut self, scope: &Scope) -> Option<Statement> {
        let shape = self.shape;
        match shape {
            Shape::Listeners if self.chance(60) => Some(self.listener(scope)),
            Shape::Listeners if self.chance(50) && scope.depth > 3 => self.caller(scope),
            Shape::Chains if self.chance(60) => Some(self.chain(scope)),
            Shape::Controller if self.chance(85) => Some(self.controller(scope)),
            _ => None,
        }
    }

    fn listener(&mut self, scope: &Scope) -> Statement {
        let mut scope = scope.clone();
        let (trigger, binding) = self.bound_trigger(&mut scope);
        let body = vec![self.log(&scope), Statement::Set(scope.variables[0], self.expr(&scope))];
        Statement::Every { label: self.name('e'), trigger, binding, body }
    }

    /// Emits again and again, or runs a machine.
    fn caller(&mut self, scope: &Scope) -> Option<Statement> {
        let mut scope = scope.clone();
        if self.profile.has_runs() && self.rng.bool() {
            return self.run(&mut scope);
        }
        let body = vec![
            self.sure_wait(&scope),
            self.emit(&mut scope)?,
            self.log(&scope),
            self.emit(&mut scope)?,
        ];
        Some(Statement::Loop { label: self.name('l'), count: None, body })
    }

    /// Does one thing after each input that it waits for, until it is told to stop.
    pub(super) fn controller(&mut self, scope: &Scope) -> Statement {
        let mut scope = scope.with(|scope| scope.depth = scope.depth.saturating_sub(1));
        let wait = self.sure_wait(&scope);
        let (trigger, binding) = self.watched_trigger(&mut scope.clone());
        let task = match self.rng.u8(..8) {
            0 | 1 if self.profile.has_runs() && scope.depth > 1 => self.run(&mut scope.clone()),
            2 | 3 if self.profile.has_pools() && scope.depth > 1 => self.freezable(&mut scope),
            0..6 if self.profile.has_levels() => self.sustain_for_a_while(&mut scope),
            _ => None,
        };
        let task = task.unwrap_or_else(|| self.await_trigger(&mut scope.clone()));
        let timed = vec![Statement::Timed(self.name('t').1, vec![task])];
        let body = self.perhaps_suspended(timed, &scope);
        let handler = vec![self.log(&scope)];
        let mut round = vec![Statement::Watching { trigger, binding, body, handler }, wait];
        self.rng.shuffle(&mut round);
        self.forever(round)
    }

    /// Branches in a random order, of which most wait for one signal and emit another.
    fn chain(&mut self, scope: &Scope) -> Statement {
        let signals: Vec<Channel> = (0..5)
            .map(|_| Channel { payload: Payload::None, ..self.local(Kind::Signal) })
            .collect();
        let emit = |signal: &Channel| Statement::Emit(signal.name, None);
        let mut branches = vec![self.block(scope), vec![emit(&signals[0]), self.log(scope)]];
        for pair in signals.windows(2) {
            let wait = Statement::Await(on_signal(pair[0].name), None);
            branches.push(vec![wait, self.log(scope), emit(&pair[1])]);
            if self.chance(40) {
                let statement = self.emit(&mut scope.clone());
                branches
                    .last_mut()
                    .into_iter()
                    .zip(statement)
                    .for_each(|(branch, it)| branch.push(it));
            }
        }
        self.rng.shuffle(&mut branches);
        let mut body: Block = signals.into_iter().map(Statement::Declare).collect();
        body.extend([Statement::Par(Join::And, branches), Statement::Pause]);
        Statement::Loop { label: self.name('l'), count: None, body }
    }
}
