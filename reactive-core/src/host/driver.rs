//! The driver for async runtimes.

use core::borrow::BorrowMut;
use core::future::poll_fn;
use core::pin::Pin;
use core::task::{Context, Poll, ready};
use core::time::Duration;
use core::{fmt, mem};

use futures_core::{FusedStream, Stream};
use futures_sink::Sink;

use super::pace::{Call, Pace};
use super::stepper::{Progress, Stepper};
use super::{Clock, Outcome};
use crate::runtime::{Body, Futures};
use crate::{AsyncMachine, Status};

/// How many moves the driver makes before it lets the executor run other tasks.
const MOVES_PER_TURN: u8 = 128;

/// How often in a row overdue deadlines may put off the polling of inputs and futures.
const CATCH_UPS: u8 = 2;

/// Runs a machine on a stream of inputs and a [`Clock`], and is the stream of its outputs.
///
/// [`run`](Self::run) passes the outputs to a closure instead, and [`send_to`](Self::send_to) to a
/// sink. The machine boots, and its time starts, at the first poll.
///
/// - **Back-pressure.** The machine stands still at each output until the driver is polled again,
///   and no output is buffered. Dropping a `next()` future therefore loses nothing.
/// - **End of the inputs.** The machine is aborted, the outputs of its finalizers follow, and the
///   stream ends. To let timers and futures run on, chain `stream::pending()` to the inputs.
/// - **Drop.** The current reaction is completed and the machine is aborted, so every finalizer
///   runs. Nobody is left to take the outputs; to get them, call [`shut_down`](Self::shut_down)
///   and read to the end. That also hands back an input which is waiting behind overdue deadlines.
///
/// The driver is `Send` if its parts are, and always `Unpin`.
///
/// ```
/// use futures::{StreamExt, executor::block_on, stream};
/// use reactive_core::host::{Driver, VirtualClock};
/// use reactive_core::reactive;
///
/// reactive! {
///     machine Squares {
///         input event number: u32;
///         output event square: u32;
///
///         every n in number { emit square(n * n); }
///     }
/// }
///
/// let inputs = stream::iter([2, 3]).map(SquaresInput::Number);
/// let driver = Driver::new(Squares::new(), inputs, VirtualClock::new());
/// assert_eq!(block_on(driver.collect::<Vec<_>>()), [4, 9].map(SquaresOutput::Square));
/// ```
#[must_use = "a driver does nothing unless it is polled"]
pub struct Driver<M: AsyncMachine, S, K, C = ()> {
    stepper: Stepper<M, C>,
    inputs: S,
    clock: K,
    pace: Pace,
    /// The latest reading of the clock.
    read_at: Option<Duration>,
    /// Taken from the stream, and waiting for the logical clock to reach the time when it was.
    input: Option<M::Input>,
    /// Whether a future that has completed is waiting in the same way.
    has_postponed: bool,
    inputs_ended: bool,
    moves: u8,
    catch_ups: u8,
    terminated: bool,
}

impl<M, S, K> Driver<M, S, K>
where
    M: AsyncMachine<Context<'static> = ()>,
    S: Stream<Item = M::Input> + Unpin,
    K: Clock,
{
    /// A driver for a machine without a context. Pass `&mut` machine or inputs to keep them.
    pub fn new(machine: M, inputs: S, clock: K) -> Self {
        Self::with_context(machine, (), inputs, clock)
    }
}

impl<M, S, K, C> Driver<M, S, K, C>
where
    M: AsyncMachine,
    S: Stream<Item = M::Input> + Unpin,
    K: Clock,
{
    /// A driver that lends `context` to each reaction. It takes the context itself or a `&mut`.
    pub fn with_context<'c>(machine: M, context: C, inputs: S, clock: K) -> Self
    where
        C: BorrowMut<M::Context<'c>>,
    {
        Self {
            stepper: Stepper::new(machine, context),
            inputs,
            clock,
            pace: Pace::new(),
            read_at: None,
            input: None,
            has_postponed: false,
            inputs_ended: false,
            moves: 0,
            catch_ups: 0,
            terminated: false,
        }
    }

    /// Runs the machine to its end, and passes each output to `output`.
    ///
    /// If the future is dropped, the machine is aborted and `output` still gets what its finalizers
    /// emit.
    pub fn run(
        self,
        output: impl FnMut(M::Output),
    ) -> impl Future<Output = Outcome<M::Result, M::Input>> {
        let mut running = Running { driver: self, output, panicked: false };
        poll_fn(move |task| {
            while let Some(output) = ready!(running.driver.poll_output(task)) {
                running.panicked = true;
                (running.output)(output);
                running.panicked = false;
            }
            Poll::Ready(running.driver.take_outcome())
        })
    }

    /// Runs the machine to its end, sends each output to `sink`, and closes the sink.
    ///
    /// The machine stands still while the sink is full. The sink is flushed whenever the machine
    /// waits.
    ///
    /// # Errors
    ///
    /// The sink's first error. The machine is then aborted, as it is if the future is dropped.
    pub fn send_to<T: Sink<M::Output> + Unpin>(
        mut self,
        mut sink: T,
    ) -> impl Future<Output = Result<Outcome<M::Result, M::Input>, T::Error>> {
        let mut unsent = None;
        poll_fn(move |task| {
            let sent = ready!(self.poll_send(Pin::new(&mut sink), &mut unsent, task));
            self.abort_now(drop);
            Poll::Ready(sent.map(|()| self.take_outcome()))
        })
    }

    fn poll_send<T: Sink<M::Output>>(
        &mut self,
        mut sink: Pin<&mut T>,
        unsent: &mut Option<M::Output>,
        task: &mut Context<'_>,
    ) -> Poll<Result<(), T::Error>> {
        loop {
            if unsent.is_some() {
                ready!(sink.as_mut().poll_ready(task))?;
            }
            if let Some(output) = unsent.take() {
                sink.as_mut().start_send(output)?;
            }
            match self.poll_output(task) {
                Poll::Ready(None) => return sink.poll_close(task),
                Poll::Ready(output) => *unsent = output,
                Poll::Pending => {
                    ready!(sink.poll_flush(task))?;
                    return Poll::Pending;
                }
            }
        }
    }

    fn poll_output(&mut self, task: &mut Context<'_>) -> Poll<Option<M::Output>> {
        if self.read_at.is_none() {
            self.read_clock();
        }
        // The count spans polls, since a consumer that is given output after output never yields.
        while self.moves < MOVES_PER_TURN {
            let waits = if self.stepper.is_under_way() {
                match self.stepper.step(Some(task)) {
                    Progress::Output(output) => return Poll::Ready(Some(output)),
                    Progress::Moved => false,
                    Progress::Blocked => true,
                }
            } else if self.stepper.status() == Status::Done {
                self.terminated = true;
                return Poll::Ready(None);
            } else {
                self.begin_call(task).is_pending()
            };
            if waits {
                self.moves = 0;
                return Poll::Pending;
            }
            // A break with an input in hand would lose it if the driver were dropped there.
            self.moves += u8::from(self.input.is_none() || self.stepper.is_under_way());
        }
        self.moves = 0;
        task.waker().wake_by_ref();
        Poll::Pending
    }

    /// Chooses what the machine does next.
    fn begin_call(&mut self, task: &mut Context<'_>) -> Poll<()> {
        match self.pace.next(self.stepper.status(), self.stepper.next_deadline()) {
            Some(Call::Instant) => self.stepper.react(None),
            Some(Call::Advance(step)) => self.stepper.advance(step),
            None if mem::take(&mut self.has_postponed) => {
                self.stepper.poll_futures(task, Futures::Postponed);
            }
            None if self.input.is_some() => self.stepper.react(self.input.take()),
            None if self.inputs_ended => self.stepper.stop(),
            None => return self.poll_sources(task),
        }
        Poll::Ready(())
    }

    /// Asks the clock, the inputs and the awaited futures for work. Each gets a turn in every call,
    /// so none starves another.
    fn poll_sources(&mut self, task: &mut Context<'_>) -> Poll<()> {
        let elapsed = self.read_clock();
        let overdue = self.stepper.next_deadline().is_some_and(|left| left <= elapsed);
        if overdue {
            self.pace.elapse(elapsed);
            if self.catch_ups < CATCH_UPS {
                self.catch_ups += 1;
                return Poll::Ready(());
            }
        } else {
            // Moving the clock first lets a future's reaction follow its poll at once.
            self.stepper.advance(elapsed);
            self.pace.elapse(Duration::ZERO);
            self.catch_ups = 0;
        }

        let mut has_work = overdue || self.stepper.status() == Status::Busy;
        if let Poll::Ready(input) = Pin::new(&mut self.inputs).poll_next(task) {
            (self.inputs_ended, self.input) = (input.is_none(), input);
            // It may be younger than the last reading, and a timer that it starts must not be
            // short.
            let elapsed = self.read_clock();
            self.pace.elapse(elapsed);
            has_work = true;
        }
        // The deadlines that are overdue come before a future too.
        let futures = if overdue { Futures::Postpone } else { Futures::Awaited };
        let completed = self.stepper.poll_futures(task, futures);
        self.has_postponed = completed && overdue;
        if completed || has_work {
            return Poll::Ready(());
        }
        match self.read_at.zip(self.stepper.next_deadline()) {
            Some((now, left)) => self.clock.poll_until(task, now.saturating_add(left)),
            None => Poll::Pending,
        }
    }

    /// The time since the previous reading.
    fn read_clock(&mut self) -> Duration {
        let now = self.clock.now();
        let before = self.read_at.unwrap_or(now);
        self.read_at = Some(now.max(before));
        now.saturating_sub(before)
    }
}

impl<M: AsyncMachine, S, K, C> Driver<M, S, K, C> {
    /// Has the machine aborted. The stream goes on with the remaining outputs of the current
    /// reaction and those of the finalizers, and then ends. It does not wait for any future.
    pub fn shut_down(&mut self) {
        self.stepper.stop();
    }

    /// Hands over the machine's result, once, after the stream has ended.
    pub fn take_outcome(&mut self) -> Outcome<M::Result, M::Input> {
        if !self.terminated {
            return Outcome { result: None, unhandled: None };
        }
        Outcome { result: self.stepper.take_result(), unhandled: self.input.take() }
    }

    /// The context that the driver was given.
    pub fn context(&self) -> &C {
        &self.stepper.context
    }

    /// The context that the driver was given, mutably.
    pub fn context_mut(&mut self) -> &mut C {
        &mut self.stepper.context
    }

    /// Aborts without polling any future, since the runtime that it needs may be gone.
    fn abort_now(&mut self, mut output: impl FnMut(M::Output)) {
        if self.stepper.is_poisoned() {
            return;
        }
        self.stepper.stop();
        while self.stepper.is_under_way() {
            if let Progress::Output(last_words) = self.stepper.step(None) {
                output(last_words);
            }
        }
    }
}

impl<M, S, K, C> Stream for Driver<M, S, K, C>
where
    M: AsyncMachine,
    S: Stream<Item = M::Input> + Unpin,
    K: Clock,
{
    type Item = M::Output;

    fn poll_next(self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<Option<M::Output>> {
        self.get_mut().poll_output(task)
    }
}

impl<M, S, K, C> FusedStream for Driver<M, S, K, C>
where
    M: AsyncMachine,
    S: Stream<Item = M::Input> + Unpin,
    K: Clock,
{
    fn is_terminated(&self) -> bool {
        self.terminated
    }
}

// No field is ever pinned in place.
impl<M: AsyncMachine, S, K, C> Unpin for Driver<M, S, K, C> {}

impl<M: AsyncMachine, S, K, C> Drop for Driver<M, S, K, C> {
    fn drop(&mut self) {
        self.abort_now(drop);
    }
}

impl<M: AsyncMachine, S, K, C> fmt::Debug for Driver<M, S, K, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Driver")
            .field("machine", &M::Body::NAME)
            .field("terminated", &self.terminated)
            .finish_non_exhaustive()
    }
}

/// A driver with the closure that also takes its outputs on cancellation.
struct Running<M: AsyncMachine, S, K, C, F: FnMut(M::Output)> {
    driver: Driver<M, S, K, C>,
    output: F,
    /// Set during a call of `output`. A second panic while unwinding would end the process.
    panicked: bool,
}

impl<M: AsyncMachine, S, K, C, F: FnMut(M::Output)> Drop for Running<M, S, K, C, F> {
    fn drop(&mut self) {
        if !self.panicked {
            self.driver.abort_now(&mut self.output);
        }
    }
}
