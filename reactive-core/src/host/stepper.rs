//! The calls of [`Machine`](crate::Machine), in steps.

use core::borrow::BorrowMut;
use core::task::{self, Waker};
use core::time::Duration;

use crate::runtime::{
    Body, Clock, Control, Entry, EntryOf, Futures, Health, Host, Nanos, Notice, Polled, Reaction,
    Scratch, ScratchOf, Sink, Step, Stop, Storage, Timers, Turn, Vacant, nanos,
};
use crate::{AsyncMachine, Machine, Status};

type Run<B, C> = fn(
    &mut B,
    EntryOf<B>,
    &mut ScratchOf<B>,
    &mut Turn,
    &mut C,
) -> Step<<B as Body>::Output, <B as Body>::Result>;

/// What one step came to.
pub(super) enum Progress<O> {
    Output(O),
    /// No reaction is under way, or an `extern future` has ended. The driver may take a break here.
    Moved,
    /// An `extern future` is pending.
    Blocked,
}

pub(super) struct Stepper<M: AsyncMachine, C> {
    machine: M,
    pub(super) context: C,
    /// `Body::run`. The pointer keeps the lifetime of a borrowing context out of the driver's type.
    run: Run<M::Body, C>,
    reaction: Option<Reaction<<M::Body as Body>::Gathered, M::Input>>,
    scratch: ScratchOf<M::Body>,
    /// The machine is given it once the reaction is over, since it may take the place of the body.
    result: Option<M::Result>,
    /// What is left of the current `advance`.
    remaining: Nanos,
    stopping: bool,
}

/// What a step does about an `extern future`. Without a task, no future at all is made or polled.
enum Externs<'s, 't> {
    Poll(&'s mut task::Context<'t>),
    /// It holds the instant open.
    Block,
    /// The instant ends without it.
    Abandon,
}

/// The host of one step. It has no sink, so the machine stops at each output.
struct Task<'s, 't, B: Body, C> {
    run: Run<B, C>,
    context: &'s mut C,
    externs: Externs<'s, 't>,
}

impl<B: Body, C> Host<B> for Task<'_, '_, B, C> {
    fn run(
        &mut self,
        body: &mut B,
        entry: EntryOf<B>,
        scratch: &mut ScratchOf<B>,
        turn: &mut Turn,
    ) -> Step<B::Output, B::Result> {
        turn.skips_futures = !matches!(self.externs, Externs::Poll(_));
        (self.run)(body, entry, scratch, turn, self.context)
    }

    fn sink(&self) -> Sink<'_, B::Output> {
        None
    }

    fn poll_externs(&mut self, body: &mut B, marks: &mut B::Marks) -> Polled {
        let mut idle = task::Context::from_waker(Waker::noop());
        match &mut self.externs {
            _ if body.control().is_done() => Polled::Nothing,
            Externs::Poll(task) => body.poll(marks, task, Futures::Extern, false),
            Externs::Block => body.poll(marks, &mut idle, Futures::AnyExtern, false),
            Externs::Abandon => Polled::Nothing,
        }
    }
}

impl<M: AsyncMachine, C> Stepper<M, C> {
    pub(super) fn new<'c>(machine: M, context: C) -> Self
    where
        C: BorrowMut<M::Context<'c>>,
    {
        Self {
            machine,
            context,
            run: |body, entry, Scratch { marks, levels }, turn, context| {
                body.run(entry, marks, levels.as_mut(), turn, C::borrow_mut(context), None)
            },
            reaction: None,
            scratch: Vacant::VACANT,
            result: None,
            remaining: 0,
            stopping: false,
        }
    }

    pub(super) fn status(&mut self) -> Status {
        self.machine.standalone().status()
    }

    pub(super) fn next_deadline(&mut self) -> Option<Duration> {
        self.machine.standalone().next_deadline()
    }

    pub(super) fn take_result(&mut self) -> Option<M::Result> {
        self.machine.standalone().take_result()
    }

    pub(super) fn is_done(&mut self) -> bool {
        let machine = self.machine.standalone();
        !machine.is_poisoned() && machine.is_done()
    }

    /// The time to the first deadline within `limit`. A zero timer has no deadline.
    pub(super) fn deadline_within(&mut self, limit: Duration) -> Option<Duration> {
        let due = self.machine.standalone().first_due(nanos(limit), Timers::Running);
        due.map(|due| Duration::from_nanos(due.left))
    }

    /// Whether [`step`](Self::step) has work to do. If not, the next call can begin.
    pub(super) fn is_under_way(&mut self) -> bool {
        self.reaction.is_some() || (self.stopping && !self.is_done())
    }

    /// Begins a reaction. The first must have no input, because it is the boot.
    pub(super) fn react(&mut self, input: Option<M::Input>) {
        self.machine.notice(Notice::Instant(input.as_ref()));
        let mut gathered = Vacant::VACANT;
        let entry = guarded(&mut self.machine, |body| match input {
            Some(event) if M::Body::is_event(&event) => Entry::Event(gathered, event),
            Some(signal) => {
                body.gather(&mut gathered, signal);
                Entry::Instant(gathered)
            }
            None if body.control().is_fresh() => Entry::Boot(gathered),
            None => Entry::Instant(gathered),
        });
        self.begin(entry);
    }

    /// Begins the reaction to an awaited future, and says whether any has completed.
    pub(super) fn poll_futures(&mut self, task: &mut task::Context<'_>) -> bool {
        if self.is_done() {
            return false;
        }
        let marks = &mut self.scratch.marks;
        let polled =
            guarded(&mut self.machine, |body| body.poll(marks, task, Futures::Awaited, false));
        if polled == Polled::Completed {
            self.machine.notice(Notice::Future);
            self.begin(Entry::Instant(Vacant::VACANT));
        }
        polled == Polled::Completed
    }

    /// Moves the clock, and begins the reaction to the first deadline on the way.
    pub(super) fn advance(&mut self, elapsed: Duration) {
        self.remaining = nanos(elapsed);
        self.go_to_deadline(Timers::All);
    }

    /// Moves the clock by a time within which there is no deadline.
    pub(super) fn pass(&mut self, elapsed: Duration) {
        self.move_clock(nanos(elapsed), Timers::Running);
    }

    /// Has the machine aborted once its reaction is over, or is held up by an `extern future`.
    pub(super) fn stop(&mut self) {
        self.stopping = true;
    }

    /// Goes on to the next output or break.
    pub(super) fn step(&mut self, task: &mut task::Context<'_>) -> Progress<M::Output> {
        if self.is_under_way() { self.proceed(Externs::Poll(task)) } else { Progress::Moved }
    }

    /// Completes the reaction, gives `input` one unless the machine has ended, and aborts. It polls
    /// no future, and runs no more deadlines, since one of them could end the machine.
    pub(super) fn abort_now(
        &mut self,
        input: &mut Option<M::Input>,
        mut output: impl FnMut(M::Output),
    ) {
        if self.machine.standalone().is_poisoned() {
            return;
        }
        self.stop();
        while self.is_under_way() {
            if self.reaction.is_none() && input.is_some() {
                self.react(input.take());
            }
            let externs = if input.is_some() { Externs::Abandon } else { Externs::Block };
            if let Progress::Output(last_words) = self.proceed(externs) {
                output(last_words);
            }
        }
    }

    fn proceed(&mut self, externs: Externs<'_, '_>) -> Progress<M::Output> {
        let now = self.machine.standalone().clock.now();
        // Only `stop` leaves work to do between reactions.
        let reaction = self.reaction.get_or_insert_with(|| {
            self.machine.notice(Notice::Abort);
            Reaction::new(Entry::Abort, now)
        });
        let mut host = Task { run: self.run, context: &mut self.context, externs };
        let stop = guarded(&mut self.machine, |body| {
            reaction.proceed(body, &mut self.result, &mut self.scratch, &mut host)
        });
        match stop {
            Stop::Output(output) => {
                self.machine.notice(Notice::Output(&output));
                return Progress::Output(output);
            }
            Stop::Blocked if self.stopping => {
                self.machine.notice(Notice::CutShort);
                self.machine.notice(Notice::Abort);
                self.begin(Entry::Abort);
            }
            Stop::Blocked => return Progress::Blocked,
            Stop::Unblocked => {}
            Stop::Over => {
                self.reaction = None;
                if let Some(result) = self.result.take() {
                    self.machine.standalone().storage.end(result);
                }
                self.machine.notice(Notice::Over);
                if self.remaining > 0 && !self.stopping {
                    self.go_to_deadline(Timers::Running);
                }
            }
        }
        Progress::Moved
    }

    fn begin(&mut self, entry: EntryOf<M::Body>) {
        self.reaction = Some(Reaction::new(entry, self.machine.standalone().clock.now()));
    }

    fn move_clock(&mut self, elapsed: Nanos, timers: Timers) {
        self.machine.notice(Notice::Passing(elapsed, timers));
        self.machine.standalone().clock.pass(elapsed);
    }

    fn go_to_deadline(&mut self, timers: Timers) {
        let due = self.machine.standalone().first_due(self.remaining, timers);
        self.move_clock(due.map_or(self.remaining, |due| due.left), timers);
        self.remaining = due.map_or(0, |due| self.remaining - due.left);
        if let Some(due) = due {
            self.machine.notice(Notice::Deadline);
            let machine = self.machine.standalone();
            let now = machine.clock.now();
            machine.storage.going().mark_due(&mut self.scratch.marks, due, now, timers);
            self.begin(Entry::Deadline);
        }
    }
}

/// Makes a call that may run the user's code, and leaves the machine poisoned if it panics.
fn guarded<M: AsyncMachine, R>(machine: &mut M, call: impl FnOnce(&mut M::Body) -> R) -> R {
    machine.overhear(|machine| {
        machine.check_poison();
        machine.storage.start();
        machine.storage.set_health(Health::Poisoned);
        let returned = call(machine.storage.going());
        machine.storage.set_health(Health::Unknown);
        returned
    })
}
