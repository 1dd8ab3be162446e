//! The driver for a host that has a loop of its own.

use core::time::Duration;

use super::pace::{Call, Pace};
use crate::{Machine, Status};

/// Brings a machine up to date: lets `elapsed` pass, then gives each input a reaction.
///
/// Unlike [`Machine::advance`] and [`Machine::react`], it runs the instants that [`Status::Busy`]
/// asks for after every deadline and input. It returns `Busy` only if the machine does not come to
/// rest; call it again then, without sleeping. Once the machine is done, it takes no more inputs.
///
/// ```
/// use core::time::Duration;
/// use reactive_core::{Status, host, reactive};
///
/// reactive! {
///     machine Beeper {
///         input event press;
///         output event beep;
///
///         await press;
///         await 10ms;
///         pause;
///         emit beep;
///     }
/// }
///
/// let (mut beeper, mut beeps) = (Beeper::new(), 0);
/// host::update(&mut beeper, Duration::ZERO, [BeeperInput::Press], |_| beeps += 1);
/// let status = host::update(&mut beeper, Duration::from_millis(10), [], |_| beeps += 1);
/// assert_eq!((status, beeps), (Status::Done, 1));
/// ```
pub fn update<M: Machine<Context<'static> = ()>>(
    machine: &mut M,
    elapsed: Duration,
    inputs: impl IntoIterator<Item = M::Input>,
    output: impl FnMut(M::Output),
) -> Status {
    update_in(machine, &mut (), elapsed, inputs, output)
}

/// Like [`update`], lending `context`.
pub fn update_in<M: Machine>(
    machine: &mut M,
    context: &mut M::Context<'_>,
    elapsed: Duration,
    inputs: impl IntoIterator<Item = M::Input>,
    mut output: impl FnMut(M::Output),
) -> Status {
    let (mut pace, mut inputs) = (Pace::new(), inputs.into_iter());
    pace.elapse(elapsed);
    let mut status = machine.status();
    while status != Status::Done {
        let input = match pace.next(status, machine.next_deadline()) {
            Some(Call::Advance(step)) => {
                status = machine.advance_in(context, step, &mut output);
                continue;
            }
            Some(Call::Instant) => None,
            None => match inputs.next() {
                None => break,
                input => input,
            },
        };
        status = machine.react_in(context, input, &mut output);
    }
    status
}
