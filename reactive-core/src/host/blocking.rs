//! The driver for a thread.

use alloc::boxed::Box;
use core::any::Any;
use core::mem;
use core::time::Duration;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Instant;

use super::Outcome;
use super::pace::{Call, Pace};
use crate::{Machine, Status};

/// Runs a machine on this thread and the real clock, until it ends or every sender is gone.
///
/// The thread sleeps while the machine waits. When the last sender has been dropped and the channel
/// is empty, the machine is aborted, and `output` gets what its finalizers emit. To let timers run
/// on after the last input, keep a sender.
///
/// # Panics
///
/// If `output` does. It is not called again, and the panic goes on once the machine has completed
/// its reaction and has been aborted, so every finalizer runs.
///
/// # Examples
///
/// ```
/// use std::{sync::mpsc, thread};
/// use reactive_core::{host, reactive};
///
/// reactive! {
///     machine Doubler -> u32 {
///         input event number: u32;
///
///         let number = await number;
///         number * 2
///     }
/// }
///
/// let (sender, inputs) = mpsc::channel();
/// thread::spawn(move || sender.send(DoublerInput::Number(21)));
/// assert_eq!(host::run_blocking(Doubler::new(), &inputs, |_| {}).result, Some(42));
/// ```
pub fn run_blocking<M: Machine<Context<'static> = ()>>(
    machine: M,
    inputs: &Receiver<M::Input>,
    output: impl FnMut(M::Output),
) -> Outcome<M::Result, M::Input> {
    run_blocking_in(machine, &mut (), inputs, output)
}

/// Like [`run_blocking`], lending `context`.
pub fn run_blocking_in<M: Machine>(
    mut machine: M,
    context: &mut M::Context<'_>,
    inputs: &Receiver<M::Input>,
    output: impl FnMut(M::Output),
) -> Outcome<M::Result, M::Input> {
    let mut consumer = Consumer { output, panic: None };
    let (mut pace, mut read_at) = (Pace::new(), Instant::now());
    let (mut input, mut disconnected) = (None, false);
    let mut status = machine.status();
    while status != Status::Done && consumer.panic.is_none() {
        let output = |output| consumer.take(output);
        status = match pace.next(status, machine.next_deadline()) {
            Some(Call::Instant) => machine.react_in(context, None, output),
            Some(Call::Advance(step)) => machine.advance_in(context, step, output),
            None if input.is_some() => machine.react_in(context, input.take(), output),
            None if disconnected => break,
            None => {
                let left = (status == Status::Busy).then_some(Duration::ZERO);
                let received = receive(inputs, left.or(machine.next_deadline()), read_at);
                disconnected = matches!(received, Err(RecvTimeoutError::Disconnected));
                input = received.ok();

                let now = Instant::now();
                pace.elapse(now - mem::replace(&mut read_at, now));
                status
            }
        };
    }
    // After a panic nobody can be handed an input, so it has to have its reaction.
    if status != Status::Done && input.is_some() {
        status = machine.react_in(context, input.take(), |output| consumer.take(output));
    }
    if status != Status::Done {
        machine.abort_in(context, |output| consumer.take(output));
    }
    if let Some(panic) = consumer.panic {
        resume_unwind(panic);
    }
    Outcome { result: machine.take_result(), unhandled: input }
}

/// Sleeps until there is an input, or until the time that was `left` at `read_at` has passed.
fn receive<I>(
    inputs: &Receiver<I>,
    left: Option<Duration>,
    read_at: Instant,
) -> Result<I, RecvTimeoutError> {
    match left {
        Some(left) => inputs.recv_timeout(left.saturating_sub(read_at.elapsed())),
        None => Ok(inputs.recv()?),
    }
}

/// The host's closure. A panic that went from there through a reaction would poison the machine.
struct Consumer<F> {
    output: F,
    panic: Option<Box<dyn Any + Send>>,
}

impl<F> Consumer<F> {
    fn take<O>(&mut self, output: O)
    where
        F: FnMut(O),
    {
        // The closure is not called again and the panic goes on, so nothing sees a broken state.
        if self.panic.is_none() {
            self.panic = catch_unwind(AssertUnwindSafe(|| (self.output)(output))).err();
        }
    }
}
