//! The driver for async runtimes.

use core::borrow::BorrowMut;
use core::fmt;
use core::future::poll_fn;
use core::pin::Pin;
use core::task::{Context, Poll, ready};

use futures_core::{FusedStream, Stream};
use futures_sink::Sink;

use super::sources::Sources;
use super::stepper::{Progress, Stepper};
use super::{Clock, Outcome};
use crate::AsyncMachine;
use crate::runtime::Body;

/// How many moves the driver makes before it lets the executor run other tasks.
const MOVES_PER_TURN: u8 = 128;

/// Runs a machine on a stream of inputs and a [`Clock`], and is the stream of its outputs.
///
/// [`run`](Self::run) passes the outputs to a closure instead, and [`send_to`](Self::send_to) to a
/// sink. The machine boots, and its time starts, at the first poll.
///
/// - **Back-pressure.** The machine stands still at each output until the driver is polled again,
///   and no output is buffered. Dropping a `next()` future therefore loses nothing.
/// - **End of the inputs.** The machine is aborted, the outputs of its finalizers follow, and the
///   stream ends. To let timers and futures run on, chain `stream::pending()` to the inputs.
/// - **Drop.** The current reaction is completed, an input that the driver has taken gets its own,
///   and the machine is aborted, so every finalizer runs. Nobody is left to take the outputs; to
///   get them, call [`shut_down`](Self::shut_down) and read to the end.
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
    sources: Sources<M::Input, S, K>,
    /// [`Clock::within_runtime`]. The type does not ask for `K: Clock`, so `drop` cannot either.
    within_runtime: fn(&K, &mut dyn FnMut()),
    moves: u8,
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
            sources: Sources::new(inputs, clock),
            within_runtime: K::within_runtime,
            moves: 0,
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
        // The count spans polls, since a consumer that is given output after output never yields.
        // The end is not put off, since a `run` that is cancelled there would lose its outcome.
        while self.moves < MOVES_PER_TURN || self.stepper.is_done() {
            if !self.stepper.is_under_way() {
                if self.stepper.is_done() {
                    self.terminated = true;
                    return Poll::Ready(None);
                }
                if self.sources.poll(&mut self.stepper, task).is_pending() {
                    return self.end_turn();
                }
            }
            let mut progress = Progress::Moved;
            self.sources.clock.within_runtime(&mut || progress = self.stepper.step(task));
            match progress {
                Progress::Output(output) => return Poll::Ready(Some(output)),
                Progress::Moved => self.moves += 1,
                Progress::Blocked => return self.end_turn(),
            }
        }
        task.waker().wake_by_ref();
        self.end_turn()
    }

    fn end_turn<T>(&mut self) -> Poll<T> {
        self.moves = 0;
        Poll::Pending
    }
}

impl<M: AsyncMachine, S, K, C> Driver<M, S, K, C> {
    /// Has the machine aborted. The stream goes on with the remaining outputs of the current
    /// reaction and those of the finalizers, and then ends. It does not wait for any future.
    ///
    /// An input that is waiting behind overdue deadlines is handed back in the outcome.
    pub fn shut_down(&mut self) {
        self.stepper.stop();
    }

    /// Hands over the machine's result, once, after the stream has ended.
    pub fn take_outcome(&mut self) -> Outcome<M::Result, M::Input> {
        if !self.terminated {
            return Outcome { result: None, unhandled: None };
        }
        Outcome { result: self.stepper.take_result(), unhandled: self.sources.input.take() }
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
        let Sources { clock, input, .. } = &mut self.sources;
        (self.within_runtime)(clock, &mut || self.stepper.abort_now(input, &mut output));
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
