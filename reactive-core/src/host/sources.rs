//! Where the async driver's work comes from: the clock, the inputs and the awaited futures.
//!
//! Neither a stream nor a future can be asked whether it is ready without taking what it has. So
//! they are left alone while deadlines are overdue, since any of those may end the trail, or the
//! machine, that the message is for. Only a driver that cannot catch up makes an exception.

use core::pin::Pin;
use core::task::{Context, Poll};
use core::time::Duration;

use futures_core::Stream;

use super::Clock;
use super::backlog::Backlog;
use super::pace::{Call, Pace};
use super::stepper::Stepper;
use crate::{AsyncMachine, Status};

pub(super) struct Sources<I, S, K> {
    inputs: S,
    pub(super) clock: K,
    pace: Pace,
    backlog: Backlog,
    /// The time on the clock that `pace` has been told of. There is none before the first poll.
    reached: Option<Duration>,
    /// Taken from the stream, and waiting for the logical clock to reach the time when it was.
    pub(super) input: Option<I>,
    inputs_ended: bool,
    /// Inputs and futures take turns, so that neither starves the other.
    inputs_go_first: bool,
}

impl<I, S: Stream<Item = I> + Unpin, K: Clock> Sources<I, S, K> {
    pub(super) fn new(inputs: S, clock: K) -> Self {
        Self {
            inputs,
            clock,
            pace: Pace::new(),
            backlog: Backlog::NONE,
            reached: None,
            input: None,
            inputs_ended: false,
            inputs_go_first: false,
        }
    }

    /// Begins the machine's next reaction or finds work for one, unless it is time to sleep.
    pub(super) fn poll<M: AsyncMachine<Input = I>, C>(
        &mut self,
        machine: &mut Stepper<M, C>,
        task: &mut Context<'_>,
    ) -> Poll<()> {
        self.reached.get_or_insert_with(|| self.clock.now());
        match self.pace.next(machine.status(), machine.next_deadline()) {
            Some(Call::Instant) => machine.react(None),
            Some(Call::Advance(step)) => machine.advance(step),
            None if self.input.is_some() => machine.react(self.input.take()),
            None if self.inputs_ended => machine.stop(),
            None => return self.look_for_work(machine, task),
        }
        Poll::Ready(())
    }

    fn look_for_work<M: AsyncMachine<Input = I>, C>(
        &mut self,
        machine: &mut Stepper<M, C>,
        task: &mut Context<'_>,
    ) -> Poll<()> {
        let lateness = self.lateness();
        if let Some(left) = machine.deadline_within(lateness) {
            // Going a deadline at a time shows whether the driver gains on the clock.
            self.elapse(left);
            if self.backlog.is_hopeless_at(lateness) {
                // An input waits for its time. A future cannot, and goes before the deadline.
                self.take_message(machine, task);
            }
            return Poll::Ready(());
        }

        // Moving the clock first lets a future's reaction follow its poll at once.
        machine.pass(lateness);
        let now = self.reach(lateness);
        self.pace.elapse(Duration::ZERO);
        self.backlog = Backlog::NONE;
        if self.take_message(machine, task) || machine.status() == Status::Busy {
            return Poll::Ready(());
        }
        match machine.next_deadline() {
            Some(Duration::ZERO) => Poll::Ready(()),
            Some(left) => self.clock.poll_until(task, now.saturating_add(left)),
            None => Poll::Pending,
        }
    }

    /// Takes an input or the value of a future. Never both, or one would wait behind the other.
    fn take_message<M: AsyncMachine<Input = I>, C>(
        &mut self,
        machine: &mut Stepper<M, C>,
        task: &mut Context<'_>,
    ) -> bool {
        let inputs_go_first = self.inputs_go_first;
        [inputs_go_first, !inputs_go_first].into_iter().any(|is_input| {
            let is_taken =
                if is_input { self.take_input(task) } else { machine.poll_futures(task) };
            self.inputs_go_first = is_taken && !is_input;
            is_taken
        })
    }

    fn take_input(&mut self, task: &mut Context<'_>) -> bool {
        let Poll::Ready(input) = Pin::new(&mut self.inputs).poll_next(task) else { return false };
        (self.inputs_ended, self.input) = (input.is_none(), input);
        // It may be younger than the last reading, and a timer that it starts must not be short.
        self.elapse(self.lateness());
        true
    }

    fn lateness(&self) -> Duration {
        self.reached.map_or(Duration::ZERO, |reached| self.clock.now().saturating_sub(reached))
    }

    /// Has the machine go through `elapsed` before anything else is taken.
    fn elapse(&mut self, elapsed: Duration) {
        self.reach(elapsed);
        self.pace.elapse(elapsed);
    }

    fn reach(&mut self, elapsed: Duration) -> Duration {
        *self.reached.insert(self.reached.unwrap_or_default() + elapsed)
    }
}
