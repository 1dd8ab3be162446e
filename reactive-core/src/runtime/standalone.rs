//! The instant loop of a machine that a host drives.

use core::time::Duration;

use super::{Body, Clock, NEVER, Nanos, Schedule, Step, Timers, Turn, Vacant, nanos};
use crate::{AsyncMachine, Machine, Status};

/// A body with what only the outermost machine needs.
pub struct Standalone<B: Body> {
    pub body: B,
    pub clock: B::Clock,
    pub result: Option<B::Result>,
    pub(crate) health: Health,
}

/// Lets a call rule out everything unusual with one test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Health {
    /// The machine has booted and has not ended.
    Running,
    /// The control state has to say.
    Unknown,
    /// User code may be running, so this is what a panic leaves behind.
    Poisoned,
}

impl<B: Body + Clone> Clone for Standalone<B>
where
    B::Result: Clone,
{
    fn clone(&self) -> Self {
        Self { body: self.body.clone(), result: self.result.clone(), ..*self }
    }
}

impl<B: Body> Standalone<B> {
    #[inline]
    pub const fn new(body: B) -> Self {
        Self { body, clock: B::Clock::VACANT, result: None, health: Health::Unknown }
    }

    #[inline(always)]
    pub(crate) fn is_poisoned(&self) -> bool {
        self.health == Health::Poisoned
    }

    #[inline(always)]
    pub(crate) fn check_poison(&self) {
        if self.is_poisoned() {
            poisoned(B::NAME);
        }
    }

    #[inline(always)]
    fn is_done(&self) -> bool {
        self.body.control().is_done()
    }

    /// Runs a reaction, and says whether the machine goes on.
    #[inline(always)]
    fn reaction(
        &mut self,
        abort: bool,
        context: &mut B::Context<'_>,
        output: &mut impl FnMut(B::Output),
    ) -> bool {
        let turn = Turn { abort, ..Turn::new(self.clock.now()) };
        reaction(&mut self.body, &mut self.result, turn, context, output)
    }

    /// Ends a call, given whether the machine goes on.
    #[inline(always)]
    fn settle(&mut self, goes_on: bool) -> Status {
        self.health = if goes_on { Health::Running } else { Health::Unknown };
        self.body.control().status()
    }

    /// Boots the machine if it has not booted, and says whether it goes on.
    #[inline(always)]
    fn boot(&mut self, context: &mut B::Context<'_>, output: &mut impl FnMut(B::Output)) -> bool {
        let (turn, result) = (Turn::new(self.clock.now()), &mut self.result);
        if self.body.control().is_fresh() {
            self.body.without_signals(|body| _ = reaction(body, result, turn, context, output));
        }
        !self.is_done()
    }

    /// Takes the inputs in order. `boots` says whether the first event may have to wait for the
    /// boot.
    #[inline(always)]
    fn take_inputs(
        &mut self,
        boots: bool,
        context: &mut B::Context<'_>,
        inputs: impl IntoIterator<Item = B::Input>,
        mut output: impl FnMut(B::Output),
    ) -> Status {
        self.health = Health::Poisoned;
        let mut reaction_owed = true;
        for input in inputs {
            reaction_owed = !B::is_event(&input);
            if reaction_owed {
                self.body.accept(input);
                continue;
            }
            if boots && !self.boot(context, &mut output) {
                return self.settle(false);
            }
            let Some(input) = self.body.serve(input, context) else { continue };
            self.body.accept(input);
            if !self.reaction(false, context, &mut output) {
                return self.settle(false);
            }
        }
        let goes_on = !reaction_owed || self.reaction(false, context, &mut output);
        self.settle(goes_on)
    }

    #[cold]
    #[inline(never)]
    fn boot_and_react(
        &mut self,
        context: &mut B::Context<'_>,
        inputs: impl IntoIterator<Item = B::Input>,
        output: impl FnMut(B::Output),
    ) -> Status {
        self.take_inputs(true, context, inputs, output)
    }

    /// Readies the machine for an `advance`, and says whether it goes on.
    #[cold]
    #[inline(never)]
    fn prepare(
        &mut self,
        context: &mut B::Context<'_>,
        output: &mut impl FnMut(B::Output),
    ) -> bool {
        self.check_poison();
        self.health = Health::Poisoned;
        if self.body.boot_silently(&Turn::new(self.clock.now())) {
            !self.is_done()
        } else {
            self.boot(context, output)
        }
    }

    #[inline(always)]
    fn pass(&mut self, elapsed: Nanos) {
        self.clock.set(self.clock.now().wrapping_add(elapsed));
    }
}

#[inline(always)]
fn reaction<B: Body>(
    body: &mut B,
    result: &mut Option<B::Result>,
    mut turn: Turn,
    context: &mut B::Context<'_>,
    output: &mut impl FnMut(B::Output),
) -> bool {
    let goes_on = loop {
        match body.run(&mut turn, context) {
            Step::Idle | Step::Emitted => break true,
            Step::Output(event) => output(event),
            last @ (Step::Done(_) | Step::Aborted) => {
                core::hint::cold_path();
                *result = if let Step::Done(value) = last { Some(value) } else { None };
                break false;
            }
        }
    };
    body.end_instant(turn.now);
    while let Some(signal) = body.next_output() {
        output(signal);
    }
    goes_on
}

#[cold]
fn poisoned(machine: &str) -> ! {
    panic!("machine `{machine}` is poisoned: an earlier reaction panicked")
}

impl<B: Body> Machine for Standalone<B> {
    type Input = B::Input;
    type Output = B::Output;
    type Result = B::Result;
    type Context<'a> = B::Context<'a>;

    #[inline]
    fn react_in(
        &mut self,
        context: &mut Self::Context<'_>,
        inputs: impl IntoIterator<Item = Self::Input>,
        output: impl FnMut(Self::Output),
    ) -> Status {
        if self.health != Health::Running {
            core::hint::cold_path();
            self.check_poison();
            if self.is_done() {
                return Status::Done;
            }
            if !self.body.boot_silently(&Turn::new(self.clock.now())) {
                return self.boot_and_react(context, inputs, output);
            }
        }
        self.take_inputs(false, context, inputs, output)
    }

    #[inline]
    fn advance_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        mut output: impl FnMut(Self::Output),
    ) -> Status {
        if self.health != Health::Running && !self.prepare(context, &mut output) {
            return self.settle(false);
        }
        self.health = Health::Poisoned;
        let (mut remaining, mut timers) = (nanos(elapsed), Timers::All);
        while let Some(left) = self.body.reach(self.clock.now(), remaining, timers) {
            self.pass(left);
            (remaining, timers) = (remaining - left, Timers::Running);
            let goes_on = self.body.serve_timers(&Turn::new(self.clock.now()), context)
                || self.reaction(false, context, &mut output);
            if !goes_on || remaining == 0 {
                return self.settle(goes_on);
            }
        }
        self.pass(remaining);
        self.settle(true)
    }

    fn abort_in(&mut self, context: &mut Self::Context<'_>, mut output: impl FnMut(Self::Output)) {
        self.check_poison();
        if !self.is_done() {
            self.health = Health::Poisoned;
            self.reaction(true, context, &mut output);
            self.settle(false);
        }
    }

    #[inline]
    fn status(&self) -> Status {
        // A host that sleeps or stops here would never learn of the panic.
        if self.is_poisoned() { Status::Busy } else { self.body.control().status() }
    }

    #[inline]
    fn next_deadline(&self) -> Option<Duration> {
        let left = self.body.time_left(self.clock.now(), Timers::All);
        (left != NEVER).then(|| Duration::from_nanos(left))
    }

    #[inline]
    fn take_result(&mut self) -> Option<Self::Result> {
        self.result.take()
    }
}

impl<B: Body> AsyncMachine for Standalone<B> {
    type Input = B::Input;
    type Output = B::Output;
    type Result = B::Result;
    type Context<'a> = B::Context<'a>;
    type Body = B;

    fn standalone(&mut self) -> &mut Self {
        self
    }
}
