//! The instant loop of a machine that a host drives.

use core::time::Duration;

use super::{Body, Clock, NEVER, Nanos, Schedule, Step, Timers, Turn, Vacant, nanos};
use crate::{AsyncMachine, Machine, Status};

/// A body with what only the outermost machine needs.
pub struct Standalone<B: Body> {
    pub body: B,
    pub clock: B::Clock,
    pub result: Option<B::Result>,
    /// Set while user code may run, so it stays set after a panic.
    pub poisoned: bool,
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
        Self { body, clock: B::Clock::VACANT, result: None, poisoned: false }
    }

    #[inline(always)]
    pub(crate) fn check_poison(&self) {
        if self.poisoned {
            poisoned(B::NAME);
        }
    }

    /// Runs `reactions` unless the machine is done, and leaves it poisoned if they panic.
    #[inline(always)]
    fn guarded(&mut self, reactions: impl FnOnce(&mut Self)) -> Status {
        self.check_poison();
        if self.body.control().is_done() {
            return Status::Done;
        }
        self.poisoned = true;
        reactions(self);
        self.poisoned = false;
        self.body.control().status()
    }

    #[inline(always)]
    fn reaction(&mut self, context: &mut B::Context<'_>, output: &mut impl FnMut(B::Output)) {
        let turn = Turn::new(self.clock.now());
        reaction(&mut self.body, &mut self.result, turn, context, output);
    }

    #[cold]
    #[inline(never)]
    fn boot(&mut self, context: &mut B::Context<'_>, output: &mut impl FnMut(B::Output)) {
        let (turn, result) = (Turn::new(self.clock.now()), &mut self.result);
        self.body.without_signals(|body| reaction(body, result, turn, context, output));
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
) {
    loop {
        match body.run(&mut turn, context) {
            Step::Output(event) => output(event),
            Step::Done(value) => break *result = Some(value),
            Step::Idle | Step::Emitted | Step::Aborted => break,
        }
    }
    body.end_instant(turn.now);
    while let Some(signal) = body.next_output() {
        output(signal);
    }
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
        mut output: impl FnMut(Self::Output),
    ) -> Status {
        self.guarded(|this| {
            let mut reaction_owed = true;
            for input in inputs {
                reaction_owed = !B::is_event(&input);
                if reaction_owed {
                    this.body.accept(input);
                    continue;
                }
                let Some(input) = this.body.serve(input, context) else { continue };
                if this.body.control().is_fresh() {
                    this.boot(context, &mut output);
                    if this.body.control().is_done() {
                        return;
                    }
                }
                this.body.accept(input);
                this.reaction(context, &mut output);
                if this.body.control().is_done() {
                    return;
                }
            }
            if reaction_owed {
                this.reaction(context, &mut output);
            }
        })
    }

    #[inline]
    fn advance_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        mut output: impl FnMut(Self::Output),
    ) -> Status {
        self.guarded(|this| {
            if this.body.control().is_fresh() {
                this.boot(context, &mut output);
            }
            let (mut remaining, mut timers) = (nanos(elapsed), Timers::All);
            loop {
                let Some(left) = this.body.reach(this.clock.now(), remaining, timers) else {
                    break this.pass(remaining);
                };
                this.pass(left);
                this.reaction(context, &mut output);
                (remaining, timers) = (remaining - left, Timers::Running);
                if remaining == 0 {
                    break;
                }
            }
        })
    }

    fn abort_in(&mut self, context: &mut Self::Context<'_>, mut output: impl FnMut(Self::Output)) {
        self.guarded(|this| {
            let turn = Turn { abort: true, ..Turn::new(this.clock.now()) };
            reaction(&mut this.body, &mut this.result, turn, context, &mut output);
        });
    }

    #[inline]
    fn status(&self) -> Status {
        // A host that sleeps or stops here would never learn of the panic.
        if self.poisoned { Status::Busy } else { self.body.control().status() }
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
