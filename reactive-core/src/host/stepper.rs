//! The calls of [`Machine`](crate::Machine), in steps.
//!
//! A reaction can stop at each output and at each `extern future`, so nothing is ever buffered.

use core::borrow::BorrowMut;
use core::task::{self, Waker};
use core::time::Duration;

use crate::runtime::{
    Body, Clock, Futures, Health, Nanos, Polled, Schedule, Step, Timers, Turn, nanos,
};
use crate::{AsyncMachine, Machine, Status};

type Run<B, C> = fn(&mut B, &mut Turn, &mut C) -> Step<<B as Body>::Output, <B as Body>::Result>;

/// Where the current reaction stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// There is none.
    Between,
    Sweep,
    /// No trail can move, but an `extern future` may hold the instant open.
    Open,
    /// The instant has ended, and its output signals are being handed over.
    Signals,
}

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
    phase: Phase,
    turn: Turn,
    /// What is left of the current `advance`.
    remaining: Nanos,
    stopping: bool,
}

impl<M: AsyncMachine, C> Stepper<M, C> {
    pub(super) fn new<'c>(machine: M, context: C) -> Self
    where
        C: BorrowMut<M::Context<'c>>,
    {
        Self {
            machine,
            context,
            run: |body, turn, context| body.run(turn, C::borrow_mut(context)),
            phase: Phase::Between,
            turn: Turn::new(0),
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
        self.phase != Phase::Between || (self.stopping && self.status() != Status::Done)
    }

    /// Begins a reaction. The first must have no input, because it is the boot.
    pub(super) fn react(&mut self, input: Option<M::Input>) {
        if let Some(input) = input {
            self.guarded(|body| body.accept(input));
        }
        self.begin();
    }

    /// Whether an awaited future has completed. Its reaction begins, unless that is postponed.
    pub(super) fn poll_futures(&mut self, task: &mut task::Context<'_>, futures: Futures) -> bool {
        let polled = self.guarded(|body| body.poll(task, futures));
        if futures.wakes(polled) {
            self.begin();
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
    pub(super) fn step(&mut self, mut task: Option<&mut task::Context<'_>>) -> Progress<M::Output> {
        loop {
            match self.phase {
                // Only `stop` leaves work to do here.
                Phase::Between => self.begin_abort(),
                Phase::Sweep => {
                    if let Some(event) = self.sweep() {
                        return Progress::Output(event);
                    }
                }
                Phase::Open => match self.poll_externs(task.as_deref_mut()) {
                    Polled::Nothing => self.end_instant(),
                    Polled::Pending if self.stopping => self.begin_abort(),
                    Polled::Pending => return Progress::Blocked,
                    Polled::Completed => {
                        self.phase = Phase::Sweep;
                        return Progress::Moved;
                    }
                },
                Phase::Signals => {
                    if let Some(signal) = self.guarded(Body::next_output) {
                        return Progress::Output(signal);
                    }
                    self.phase = Phase::Between;
                    if self.remaining > 0 && !self.stopping {
                        self.go_to_deadline(Timers::Running);
                    }
                    return Progress::Moved;
                }
            }
        }
    }

    fn begin(&mut self) {
        self.turn = Turn::new(self.machine.standalone().clock.now());
        self.phase = Phase::Sweep;
    }

    fn begin_abort(&mut self) {
        self.begin();
        self.turn.abort = true;
    }

    fn go_to_deadline(&mut self, timers: Timers) {
        let machine = self.machine.standalone();
        let reached = machine.body.reach(machine.clock.now(), self.remaining, timers);
        let step = reached.unwrap_or(self.remaining);
        machine.clock.set(machine.clock.now().wrapping_add(step));
        self.remaining -= step;
        if reached.is_some() {
            self.begin();
        }
    }

    /// Runs trails until there is an output event, or none can move.
    fn sweep(&mut self) -> Option<M::Output> {
        let (run, turn, context) = (self.run, &mut self.turn, &mut self.context);
        match guarded(&mut self.machine, |body| run(body, turn, context)) {
            Step::Output(event) => return Some(event),
            Step::Done(result) => self.machine.standalone().result = Some(result),
            Step::Idle | Step::Emitted | Step::Aborted => {}
        }
        self.phase = Phase::Open;
        None
    }

    fn poll_externs(&mut self, task: Option<&mut task::Context<'_>>) -> Polled {
        if self.machine.standalone().body.control().is_done() {
            return Polled::Nothing;
        }
        self.guarded(|body| match task {
            Some(task) => body.poll(task, Futures::Extern),
            None => body.poll(&mut task::Context::from_waker(Waker::noop()), Futures::AnyExtern),
        })
    }

    fn end_instant(&mut self) {
        let now = self.turn.now;
        self.guarded(|body| body.end_instant(now));
        self.phase = Phase::Signals;
    }

    fn guarded<R>(&mut self, call: impl FnOnce(&mut M::Body) -> R) -> R {
        guarded(&mut self.machine, call)
    }
}

/// Makes a call that may run the user's code, and leaves the machine poisoned if it panics.
fn guarded<M: AsyncMachine, R>(machine: &mut M, call: impl FnOnce(&mut M::Body) -> R) -> R {
    let machine = machine.standalone();
    machine.check_poison();
    machine.health = Health::Poisoned;
    let returned = call(&mut machine.body);
    machine.health = Health::Unknown;
    returned
}
