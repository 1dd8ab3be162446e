//! A machine that a host drives: which reactions each call of [`Machine`] comes to.

use core::cell::RefCell;
use core::time::Duration;

use super::call::{Caller, Reactor};
use super::{Absent, Body, Control, Entry, EntryOf, Health, ScratchOf, Storage};
use crate::runtime::{
    Clock, Due, Home, NEVER, Nanos, Timers, Vacant, in_own_frame, is_inlined_whole, nanos,
    out_of_line, seldom_repeats, unusual,
};
use crate::{AsyncMachine, Machine, Status};

/// A body with what only the outermost machine needs.
pub struct Standalone<B: Body> {
    pub(crate) storage: B::Storage,
    pub(crate) clock: B::Clock,
    scratch: <B::Home as Home>::Stored<ScratchOf<B>>,
}

impl<B: Body<Storage: Vacant>> Vacant for Standalone<B> {
    const VACANT: Self = Self::new(Vacant::VACANT);
}

impl<B: Body<Storage: Clone>> Clone for Standalone<B> {
    fn clone(&self) -> Self {
        Self { storage: self.storage.clone(), scratch: Vacant::VACANT, ..*self }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.storage.clone_from(&source.storage);
        in_own_frame(|| self.scratch = Vacant::VACANT);
        self.clock = source.clock;
    }
}

impl<B: Body> Standalone<B> {
    #[inline]
    pub const fn new(storage: B::Storage) -> Self {
        Self { storage, clock: Vacant::VACANT, scratch: Vacant::VACANT }
    }

    #[inline]
    pub fn holding(body: B) -> Self {
        Self::new(B::Storage::holding(body))
    }

    /// The body, unless the machine has none yet or none any more. Then no variable has a value.
    #[inline(always)]
    pub fn body(&self) -> Option<&B> {
        self.storage.body().ok()
    }

    /// Whether the first reaction is still to come.
    #[inline(always)]
    pub(crate) fn is_fresh(&self) -> bool {
        self.storage.body().map_or_else(|it| it == Absent::NotStarted, |it| it.control().is_fresh())
    }

    #[inline(always)]
    pub(crate) fn is_done(&self) -> bool {
        self.storage.body().map_or_else(|it| it == Absent::Ended, |it| it.control().is_done())
    }

    #[inline(always)]
    pub(crate) fn is_poisoned(&self) -> bool {
        self.storage.health_is(Health::Poisoned)
    }

    #[inline(always)]
    pub(crate) fn check_poison(&self) {
        if self.is_poisoned() {
            poisoned(B::NAME);
        }
    }

    #[inline(always)]
    pub(crate) fn time_left(&self, timers: Timers) -> Nanos {
        self.body().map_or(NEVER, |body| body.time_left(self.clock.now(), NEVER, timers, false))
    }

    #[inline(always)]
    pub(crate) fn first_due(&self, limit: Nanos, timers: Timers) -> Option<Due> {
        self.body()?.first_due(self.clock.now(), limit, timers)
    }
}

// There is one method for each kind of entry, and each gets a copy of the machine's code from which
// the optimizer removes all that the entry cannot reach. None is generic over the host's closure,
// so more calls make no more copies. Each says whether the machine goes on.
impl<B: Body> Standalone<B> {
    #[inline(always)]
    fn react<const IS_TICK: bool>(
        &mut self,
        entry: EntryOf<B>,
        due: Option<(Due, Timers)>,
        caller: Caller<'_, '_, B>,
    ) -> bool {
        let (scratch, now) = (&mut self.scratch, self.clock.now());
        self.storage.lend(
            #[inline(always)]
            |body, result| {
                Reactor::<B, IS_TICK> { body, result, scratch, now }.react(entry, due, caller)
            },
        )
    }

    /// Runs the first reaction, if it is still to come. `output` goes in and out by value, so that
    /// it can stay in registers in all later calls.
    #[inline(always)]
    fn boot<F: FnMut(B::Output)>(
        &mut self,
        gathered: Option<B::Gathered>,
        context: &mut B::Context<'_>,
        mut output: F,
    ) -> (bool, F) {
        // In a small machine, a call would cost every reaction the saving of registers.
        if const { is_inlined_whole(B::WEIGHT) } {
            let goes_on = self.first_reaction(gathered, context, &shared(&mut output));
            return (goes_on, output);
        }
        out_of_line(move || {
            let goes_on = self.cold_first_reaction(gathered, context, &shared(&mut output));
            (goes_on, output)
        })
    }

    #[cold]
    #[inline]
    fn cold_first_reaction(
        &mut self,
        gathered: Option<B::Gathered>,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        self.first_reaction(gathered, context, sink)
    }

    /// Without `gathered`, any input signals that have come are for the reaction after the boot.
    #[inline(always)]
    fn first_reaction(
        &mut self,
        gathered: Option<B::Gathered>,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        if !self.is_fresh() {
            return true;
        }
        let (scratch, now) = (&mut self.scratch, self.clock.now());
        let (mut goes_on, sets_aside) = (true, gathered.is_none());
        let entry = Entry::Boot(gathered.unwrap_or(Vacant::VACANT));
        self.storage.lend(
            #[inline(always)]
            |body, result| {
                body.set_signals_aside(
                    sets_aside,
                    #[inline(always)]
                    |body| {
                        let reactor: Reactor<'_, B> = Reactor { body, result, scratch, now };
                        goes_on = reactor.react(entry, None, Caller { context, sink });
                    },
                );
                goes_on
            },
        )
    }

    #[inline]
    fn instant(
        &mut self,
        gathered: B::Gathered,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        self.react::<false>(Entry::Instant(gathered), None, Caller { context, sink })
    }

    #[inline]
    fn event(
        &mut self,
        gathered: B::Gathered,
        input: B::Input,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        self.react::<false>(Entry::Event(gathered, input), None, Caller { context, sink })
    }

    /// Reacts to the deadline that the clock has got to.
    #[inline(always)]
    fn deadline(
        &mut self,
        due: Due,
        timers: Timers,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        self.react::<false>(Entry::Deadline, Some((due, timers)), Caller { context, sink })
    }

    /// Moves the clock without a reaction, and says whether any timer has run out. All that have
    /// are due at the new time.
    #[inline(always)]
    fn skip(&mut self, elapsed: Nanos) -> bool {
        let is_due = self.first_due(elapsed, Timers::All).is_some();
        if is_due {
            self.storage.going().postpone(self.clock.now(), elapsed);
        }
        self.clock.pass(elapsed);
        is_due
    }

    /// The first instant of a tick in which timers have run out.
    #[inline]
    fn late_instant(
        &mut self,
        gathered: B::Gathered,
        event: Option<B::Input>,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        let due = self.first_due(0, Timers::All).map(|due| (due, Timers::All));
        let entry = match event {
            Some(event) => Entry::Event(gathered, event),
            None => Entry::Instant(gathered),
        };
        self.react::<true>(entry, due, Caller { context, sink })
    }

    /// A second copy of the search lets the many calls that reach no deadline skip the set-up of the
    /// loop over deadlines.
    #[inline(always)]
    fn look_ahead(&self, limit: Nanos, timers: Timers) -> Option<Option<Due>> {
        if cfg!(for_speed) { Some(self.first_due(limit, timers)) } else { None }
    }

    #[inline]
    fn deadlines(
        &mut self,
        mut limit: Nanos,
        context: &mut B::Context<'_>,
        sink: &dyn Fn(B::Output),
    ) -> bool {
        let mut timers = Timers::All;
        let mut next = self.look_ahead(limit, timers);
        while let Some(due) = next.unwrap_or_else(|| self.first_due(limit, timers)) {
            self.clock.pass(due.left);
            let goes_on = self.deadline(due, timers, context, sink);
            if !goes_on || due.left == limit {
                return goes_on;
            }
            (limit, timers) = (limit - due.left, Timers::Running);
            seldom_repeats();
            next = self.look_ahead(limit, timers);
        }
        self.clock.pass(limit);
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
            let due = self.first_due(0, timers);
            let goes_on =
                due.is_none_or(|due| self.deadline(due, timers, context, &shared(output)));
            self.close(goes_on);
        }
    }

    /// Takes in signals up to the next event, which it gives. An instant `is_owed` to any after it.
    #[inline(always)]
    fn gather(
        &mut self,
        inputs: &mut impl Iterator<Item = B::Input>,
        gathered: &mut B::Gathered,
        is_owed: &mut bool,
    ) -> Option<B::Input> {
        // Adapters such as `flatten` are far quicker when they drive the loop.
        inputs.find_map(|input| {
            *is_owed = !B::is_event(&input);
            if !*is_owed {
                return Some(input);
            }
            self.storage.going().gather(gathered, input);
            None
        })
    }

    /// Runs the reactions that `inputs` call for, and ends the call.
    #[inline(always)]
    fn take_inputs(
        &mut self,
        may_be_fresh: bool,
        mut is_owed: bool,
        context: &mut B::Context<'_>,
        mut inputs: impl Iterator<Item = B::Input>,
        mut output: impl FnMut(B::Output),
    ) -> Status {
        let mut gathered = Vacant::VACANT;
        let mut next = self.gather(&mut inputs, &mut gathered, &mut is_owed);
        // Inside the loop, the boot would cost every later call the saving of registers.
        if may_be_fresh && next.is_some() {
            let goes_on;
            (goes_on, output) = self.boot(None, context, output);
            if !goes_on {
                return self.close(false);
            }
        } else if may_be_fresh && self.is_fresh() {
            let goes_on = self.boot(Some(gathered), context, output).0;
            return self.close(goes_on);
        }
        while let Some(event) = next {
            let signals = core::mem::replace(&mut gathered, Vacant::VACANT);
            if !self.event(signals, event, context, &shared(&mut output)) {
                return self.close(false);
            }
            seldom_repeats();
            next = self.gather(&mut inputs, &mut gathered, &mut is_owed);
        }
        let goes_on = !is_owed || self.instant(gathered, context, &shared(output));
        self.close(goes_on)
    }

    /// Begins a call, and says whether the machine may have to boot, unless it is done.
    #[inline(always)]
    fn open(&mut self) -> Option<bool> {
        let may_be_fresh = !self.storage.health_is(Health::Running);
        if may_be_fresh {
            unusual();
            self.check_poison();
            #[cfg(feature = "explore")]
            self.note_look();
            if self.is_done() {
                return None;
            }
            self.storage.start();
        }
        self.storage.set_health(Health::Poisoned);
        Some(may_be_fresh)
    }

    /// Ends a call, given whether the machine goes on.
    #[inline(always)]
    fn close(&mut self, goes_on: bool) -> Status {
        self.storage.set_health(if goes_on { Health::Running } else { Health::Unknown });
        self.status()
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
        output: impl FnMut(Self::Output),
    ) -> Status {
        let Some(may_be_fresh) = self.open() else { return Status::Done };
        self.take_inputs(may_be_fresh, true, context, inputs.into_iter(), output)
    }

    #[inline]
    fn tick_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        inputs: impl IntoIterator<Item = Self::Input>,
        mut output: impl FnMut(Self::Output),
    ) -> Status {
        let Some(may_be_fresh) = self.open() else { return Status::Done };
        let (mut inputs, is_due) = (inputs.into_iter(), self.skip(nanos(elapsed)));
        if is_due {
            let mut gathered = Vacant::VACANT;
            let event = self.gather(&mut inputs, &mut gathered, &mut true);
            let is_last = event.is_none();
            let goes_on = self.late_instant(gathered, event, context, &shared(&mut output));
            if is_last || !goes_on {
                return self.close(goes_on);
            }
        }
        self.take_inputs(may_be_fresh, !is_due, context, inputs, output)
    }

    #[inline]
    fn advance_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        mut output: impl FnMut(Self::Output),
    ) -> Status {
        let Some(may_be_fresh) = self.open() else { return Status::Done };
        let mut goes_on = true;
        if may_be_fresh {
            (goes_on, output) = self.boot(None, context, output);
        }
        let goes_on = goes_on && self.deadlines(nanos(elapsed), context, &shared(output));
        self.close(goes_on)
    }

    fn abort_in(&mut self, context: &mut Self::Context<'_>, output: impl FnMut(Self::Output)) {
        if self.open().is_some() {
            self.react::<false>(Entry::Abort, None, Caller { context, sink: &shared(output) });
            self.close(false);
        }
    }

    #[inline]
    fn status(&self) -> Status {
        // A host that sleeps or stops here would never learn of the panic.
        match self.storage.body() {
            _ if self.is_poisoned() => Status::Busy,
            Ok(body) => body.status(),
            Err(Absent::NotStarted) => Status::Busy,
            Err(Absent::Ended) => Status::Done,
        }
    }

    #[inline]
    fn next_deadline(&self) -> Option<Duration> {
        #[cfg(feature = "explore")]
        self.note_look();
        let left = self.time_left(Timers::All);
        (left != NEVER).then(|| Duration::from_nanos(left))
    }

    #[inline]
    fn take_result(&mut self) -> Option<Self::Result> {
        self.storage.take_result()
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
