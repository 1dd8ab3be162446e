//! A machine that a host drives: which reactions each call of [`Machine`] comes to.

use core::cell::RefCell;
use core::time::Duration;

use super::{Body, Control, Entry, EntryOf, Host, Reaction, ScratchOf, Sink, Step, Turn};
use crate::runtime::{Clock, Home, NEVER, Nanos, Polled, Scratch, Timers, Vacant, nanos};
use crate::{AsyncMachine, Machine, Status};

/// A body with what only the outermost machine needs.
pub struct Standalone<B: Body> {
    pub body: B,
    pub clock: B::Clock,
    pub result: Option<B::Result>,
    pub(crate) health: Health,
    scratch: <B::Home as Home>::Stored<ScratchOf<B>>,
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

/// The host of a call of [`Machine`], which never has to wait.
struct Caller<'c, 'a, B: Body> {
    context: &'c mut B::Context<'a>,
    sink: &'c dyn Fn(B::Output),
}

impl<B: Body> Host<B> for Caller<'_, '_, B> {
    #[inline(always)]
    fn run(
        &mut self,
        body: &mut B,
        entry: EntryOf<B>,
        Scratch { marks, levels }: &mut ScratchOf<B>,
        turn: &mut Turn,
    ) -> Step<B::Output, B::Result> {
        body.run(entry, marks, levels.as_mut(), turn, self.context, Some(self.sink))
    }

    #[inline(always)]
    fn sink(&self) -> Sink<'_, B::Output> {
        Some(self.sink)
    }

    #[inline(always)]
    fn poll_externs(&mut self, _: &mut B, _: &mut B::Marks) -> Polled {
        Polled::Nothing
    }
}

/// Runs a whole reaction, and says whether the machine goes on.
#[cfg_attr(not(debug_assertions), inline(always))]
fn react<B: Body>(
    (body, result, scratch): (&mut B, &mut Option<B::Result>, &mut ScratchOf<B>),
    entry: EntryOf<B>,
    now: Nanos,
    context: &mut B::Context<'_>,
    sink: &dyn Fn(B::Output),
) -> bool {
    let mut reaction = Reaction::new(entry, now);
    reaction.proceed(body, result, scratch, &mut Caller { context, sink });
    !reaction.is_last
}

/// Moves the clock by `limit`, or to the first deadline on the way, whose trails it then marks.
/// Gives the time that is left after that deadline.
#[inline(always)]
pub(crate) fn pass_time<B: Body>(
    body: &mut B,
    clock: &mut B::Clock,
    marks: &mut B::Marks,
    limit: Nanos,
    timers: Timers,
) -> Option<Nanos> {
    let Some(passed) = body.reach(marks, clock.now(), limit, timers) else {
        clock.set(clock.now().wrapping_add(limit));
        return None;
    };
    clock.set(clock.now().wrapping_add(passed));
    Some(limit - passed)
}

impl<B: Body + Clone> Clone for Standalone<B>
where
    B::Result: Clone,
{
    fn clone(&self) -> Self {
        let (body, result) = (self.body.clone(), self.result.clone());
        Self { body, result, scratch: Vacant::VACANT, ..*self }
    }
}

// There is one method for each kind of entry, and each gets a copy of the machine's code from which
// the optimizer removes all that the entry cannot reach. None is generic over the host's closure,
// so more calls make no more copies. Each says whether the machine goes on.
impl<B: Body> Standalone<B> {
    #[inline]
    pub const fn new(body: B) -> Self {
        let (clock, health) = (B::Clock::VACANT, Health::Unknown);
        Self { body, clock, result: None, health, scratch: Vacant::VACANT }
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
    fn enter(
        &mut self,
        entry: EntryOf<B>,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        let Self { body, clock, result, scratch, .. } = self;
        B::Home::lend(
            scratch,
            #[inline(always)]
            |scratch| react((body, result, scratch), entry, clock.now(), context, sink),
        )
    }

    /// Without `gathered`, any input signals that have come are for the reaction after the boot.
    #[cold]
    #[inline]
    fn boot(
        &mut self,
        gathered: Option<B::Gathered>,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        let Self { body, clock, result, scratch, .. } = self;
        let (mut goes_on, sets_aside) = (true, gathered.is_none());
        let entry = Entry::Boot(gathered.unwrap_or(Vacant::VACANT));
        body.set_signals_aside(sets_aside, |body| {
            goes_on = B::Home::lend(scratch, |scratch| {
                react((body, result, scratch), entry, clock.now(), context, sink)
            });
        });
        goes_on
    }

    #[inline]
    fn instant(
        &mut self,
        gathered: B::Gathered,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        self.enter(Entry::Instant(gathered), context, sink)
    }

    #[inline]
    fn event(
        &mut self,
        gathered: B::Gathered,
        input: B::Input,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        self.enter(Entry::Event(gathered, input), context, sink)
    }

    /// Passes the time up to the first deadline within `limit`, and reacts to it. Gives the time
    /// that is left after it, if there was one.
    #[inline(always)]
    fn deadline(
        &mut self,
        limit: Nanos,
        timers: Timers,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> Option<(Nanos, bool)> {
        let Self { body, clock, result, scratch, .. } = self;
        B::Home::lend(
            scratch,
            #[inline(always)]
            |scratch: &mut ScratchOf<B>| {
                let left = pass_time(body, clock, &mut scratch.marks, limit, timers)?;
                let machine = (body, result, scratch);
                Some((left, react(machine, Entry::Deadline, clock.now(), context, sink)))
            },
        )
    }

    #[inline]
    fn deadlines(
        &mut self,
        mut limit: Nanos,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        let mut timers = Timers::All;
        while let Some((left, goes_on)) = self.deadline(limit, timers, context, sink) {
            if !goes_on || left == 0 {
                return goes_on;
            }
            (limit, timers) = (left, Timers::Running);
        }
        true
    }

    /// Runs the one reaction to the `timers` whose deadline is now.
    #[cfg(feature = "record")]
    pub(crate) fn react_to_deadline(
        &mut self,
        context: &mut B::Context<'_>,
        timers: Timers,
        output: impl FnMut(B::Output),
    ) {
        if self.open().is_some() {
            let reached = self.deadline(0, timers, context, &shared(output));
            self.close(reached.is_none_or(|(_, goes_on)| goes_on));
        }
    }

    /// Begins a call, and says whether the machine has booted, unless it is done.
    #[inline(always)]
    fn open(&mut self) -> Option<bool> {
        let mut has_booted = true;
        if self.health != Health::Running {
            core::hint::cold_path();
            self.check_poison();
            if self.body.control().is_done() {
                return None;
            }
            has_booted = !self.body.control().is_fresh();
        }
        self.health = Health::Poisoned;
        Some(has_booted)
    }

    /// Ends a call, given whether the machine goes on.
    #[inline(always)]
    fn close(&mut self, goes_on: bool) -> Status {
        self.health = if goes_on { Health::Running } else { Health::Unknown };
        self.body.status()
    }
}

#[cold]
fn poisoned(machine: &str) -> ! {
    panic!("machine `{machine}` is poisoned: an earlier reaction panicked")
}

/// Lets the wires of several parts share the host's closure.
#[inline(always)]
fn shared<O>(output: impl FnMut(O)) -> impl Fn(O) {
    let output = RefCell::new(output);
    #[inline(always)]
    move |value| output.borrow_mut()(value)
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
        let Some(mut has_booted) = self.open() else { return Status::Done };
        let (mut gathered, mut is_owed) = (B::Gathered::VACANT, true);
        for input in inputs {
            is_owed = !B::is_event(&input);
            if is_owed {
                self.body.gather(&mut gathered, input);
                continue;
            }
            let signals = core::mem::replace(&mut gathered, Vacant::VACANT);
            has_booted = has_booted || self.boot(None, context, &shared(&mut output));
            if !has_booted || !self.event(signals, input, context, &shared(&mut output)) {
                return self.close(false);
            }
        }
        let goes_on = match (is_owed, has_booted) {
            (false, _) => true,
            (true, true) => self.instant(gathered, context, &shared(output)),
            (true, false) => self.boot(Some(gathered), context, &shared(output)),
        };
        self.close(goes_on)
    }

    #[inline]
    fn advance_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        mut output: impl FnMut(Self::Output),
    ) -> Status {
        let Some(has_booted) = self.open() else { return Status::Done };
        let goes_on = (has_booted || self.boot(None, context, &shared(&mut output)))
            && self.deadlines(nanos(elapsed), context, &shared(output));
        self.close(goes_on)
    }

    fn abort_in(&mut self, context: &mut Self::Context<'_>, output: impl FnMut(Self::Output)) {
        if self.open().is_some() {
            self.enter(Entry::Abort, context, &shared(output));
            self.close(false);
        }
    }

    #[inline]
    fn status(&self) -> Status {
        // A host that sleeps or stops here would never learn of the panic.
        if self.is_poisoned() { Status::Busy } else { self.body.status() }
    }

    #[inline]
    fn next_deadline(&self) -> Option<Duration> {
        let left = self.body.time_left(self.clock.now(), Timers::All, false);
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
