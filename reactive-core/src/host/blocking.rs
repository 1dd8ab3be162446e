//! The driver for a thread.

use core::iter;
use core::time::Duration;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Instant;

use super::Outcome;
use super::pace::Pace;
use super::update::serve;
use crate::{Machine, Status};

/// Runs a machine on this thread and the real clock, until it ends or every sender is gone.
///
/// The thread sleeps while the machine waits. When the last sender has been dropped and the channel
/// is empty, the machine is aborted, and `output` gets what its finalizers emit. To let timers run
/// on after the last input, keep a sender.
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
    mut output: impl FnMut(M::Output),
) -> Outcome<M::Result, M::Input> {
    let (mut pace, mut read_at) = (Pace::new(), Instant::now());
    let (mut input, mut disconnected) = (None, false);
    loop {
        let received = iter::from_fn(|| input.take());
        let time_left = match serve(&mut pace, &mut machine, context, received, &mut output) {
            Status::Done => break,
            _ if disconnected => break machine.abort_in(context, &mut output),
            Status::Busy => Some(Duration::ZERO),
            Status::Waiting => machine.next_deadline(),
        };
        let received = match time_left {
            Some(left) => inputs.recv_timeout(left.saturating_sub(read_at.elapsed())),
            None => inputs.recv().map_err(RecvTimeoutError::from),
        };
        disconnected = matches!(received, Err(RecvTimeoutError::Disconnected));
        input = received.ok();

        let now = Instant::now();
        pace.elapse(now - read_at);
        read_at = now;
    }
    Outcome { result: machine.take_result(), unhandled: input }
}
