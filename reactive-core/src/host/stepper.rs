//! The calls of [`Machine`](crate::Machine), in steps.

use core::borrow::BorrowMut;
use core::task::{self, Waker};
use core::time::Duration;

use crate::runtime::{
    Body, Clock, Control, Entry, EntryOf, Futures, Health, Host, Nanos, Polled, Reaction, Scratch,
    ScratchOf, Sink, Standalone, Step, Stop, Timers, Turn, Vacant, nanos,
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
    /// A reaction has ended, or an `extern future` has. The driver may take a break here.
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
    /// What is left of the current `advance`.
    remaining: Nanos,
    stopping: bool,
}

/// The host of one step. It has no sink, so the machine stops at each output.
struct Task<'s, 't, B: Body, C> {
    run: Run<B, C>,
    context: &'s mut C,
    task: Option<&'s mut task::Context<'t>>,
}

impl<B: Body, C> Host<B> for Task<'_, '_, B, C> {
    fn run(
        &mut self,
        body: &mut B,
        entry: EntryOf<B>,
        scratch: &mut ScratchOf<B>,
        turn: &mut Turn,
    ) -> Step<B::Output, B::Result> {
        (self.run)(body, entry, scratch, turn, self.context)
    }

    fn sink(&self) -> Sink<'_, B::Output> {
        None
    }

    fn poll_externs(&mut self, body: &mut B, marks: &mut B::Marks) -> Polled {
        let mut idle = task::Context::from_waker(Waker::noop());
        match &mut self.task {
            _ if body.control().is_done() => Polled::Nothing,
            Some(task) => body.poll(marks, task, Futures::Extern, false),
            None => body.poll(marks, &mut idle, Futures::AnyExtern, false),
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

    pub(super) fn is_poisoned(&mut self) -> bool {
        self.machine.standalone().is_poisoned()
    }

    /// Whether [`step`](Self::step) has work to do. If not, the next call can begin.
    pub(super) fn is_under_way(&mut self) -> bool {
        self.reaction.is_some() || (self.stopping && self.status() != Status::Done)
    }

    /// Begins a reaction. The first must have no input, because it is the boot.
    pub(super) fn react(&mut self, input: Option<M::Input>) {
        let mut gathered = Vacant::VACANT;
        let entry = guarded(&mut self.machine, |Standalone { body, .. }| match input {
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

    /// Whether an awaited future has completed. Its reaction begins, unless that is postponed.
    pub(super) fn poll_futures(&mut self, task: &mut task::Context<'_>, futures: Futures) -> bool {
        let marks = &mut self.scratch.marks;
        let polled = guarded(&mut self.machine, |it| it.body.poll(marks, task, futures, false));
        if futures.wakes(polled) {
            self.begin(Entry::Instant(Vacant::VACANT));
        }
        polled == Polled::Completed
    }

    /// Moves the clock, and begins the reaction to the first deadline on the way.
    pub(super) fn advance(&mut self, elapsed: Duration) {
        self.remaining = nanos(elapsed);
        self.go_to_deadline(Timers::All);
    }

    /// Has the machine aborted once its reaction is over, or is held up by an `extern future`.
    pub(super) fn stop(&mut self) {
        self.stopping = true;
    }

    /// Goes on to the next output or break. Without a task no future is polled.
    pub(super) fn step(&mut self, task: Option<&mut task::Context<'_>>) -> Progress<M::Output> {
        let now = self.machine.standalone().clock.now();
        // Only `stop` leaves work to do between reactions.
        let reaction = self.reaction.get_or_insert_with(|| Reaction::new(Entry::Abort, now));
        let mut host = Task { run: self.run, context: &mut self.context, task };
        let stop = guarded(&mut self.machine, |Standalone { body, result, .. }| {
            reaction.proceed(body, result, &mut self.scratch, &mut host)
        });
        match stop {
            Stop::Output(output) => return Progress::Output(output),
            Stop::Blocked if self.stopping => self.begin(Entry::Abort),
            Stop::Blocked => return Progress::Blocked,
            Stop::Unblocked => {}
            Stop::Over => {
                self.reaction = None;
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

    fn go_to_deadline(&mut self, timers: Timers) {
        let Standalone { body, clock, .. } = self.machine.standalone();
        let due = body.first_due(clock.now(), self.remaining, timers);
        clock.pass(due.map_or(self.remaining, |due| due.left));
        self.remaining = due.map_or(0, |due| self.remaining - due.left);
        if let Some(due) = due {
            body.mark_due(&mut self.scratch.marks, due, clock.now(), timers);
            self.begin(Entry::Deadline);
        }
    }
}

/// Makes a call that may run the user's code, and leaves the machine poisoned if it panics.
fn guarded<M: AsyncMachine, R>(
    machine: &mut M,
    call: impl FnOnce(&mut Standalone<M::Body>) -> R,
) -> R {
    let machine = machine.standalone();
    machine.check_poison();
    machine.health = Health::Poisoned;
    let returned = call(machine);
    machine.health = Health::Unknown;
    returned
}
