//! The parts of the release's API that its own tests never name. `run` adds this file to them.
//!
//! It is written for the release, so it changes only when a new one takes that one's place.

use std::borrow::Cow;
use std::error::Error;
use std::task::{Context, Poll};
use std::time::Duration;

use futures::{executor::block_on, stream};
use reactive_core::host::{self, Clock, Driver, EmbassyClock, Outcome, QueueFull, TickCounter};
use reactive_core::host::{InputQueue, TokioClock, VirtualClock};
use reactive_core::testing::{Cause, Difference, Local, Progress, Reaction, Recording, Transition};
use reactive_core::{Freeze, Machine, NoContext, Status, reactive};

/// A clock with only the methods that the release asks for.
struct Stopped;

impl Clock for Stopped {
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    fn poll_until(&mut self, _: &mut Context<'_>, _: Duration) -> Poll<()> {
        Poll::Pending
    }
}

/// A machine with only the methods that the release asks for. It adds its inputs to its context.
struct Adder;

impl Machine for Adder {
    type Input = u32;
    type Output = ();
    type Result = ();
    type Context<'a> = u32;

    fn react_in(
        &mut self,
        total: &mut u32,
        inputs: impl IntoIterator<Item = u32>,
        _: impl FnMut(()),
    ) -> Status {
        *total += inputs.into_iter().sum::<u32>();
        Status::Waiting
    }

    fn advance_in(&mut self, _: &mut u32, _: Duration, _: impl FnMut(())) -> Status {
        Status::Waiting
    }

    fn abort_in(&mut self, _: &mut u32, _: impl FnMut(())) {}

    fn status(&self) -> Status {
        Status::Waiting
    }

    fn next_deadline(&self) -> Option<Duration> {
        None
    }

    fn take_result(&mut self) -> Option<()> {
        None
    }
}

#[test]
fn a_clock_from_outside_drives_a_machine() {
    reactive! {
        machine First -> u8 {
            input event byte: u8;

            await byte
        }
    }
    let driver = Driver::new(First::new(), stream::iter([FirstInput::Byte(7)]), Stopped);
    let Outcome { result, unhandled, .. } = block_on(driver.run(|_| {}));
    assert_eq!((result, unhandled), (Some(7), None));
}

#[test]
fn a_machine_from_outside_is_driven() {
    let mut total = 0;
    let status = host::update_in(&mut Adder, &mut total, Duration::ZERO, [1, 2], |()| {});
    assert_eq!((status, total), (Status::Waiting, 3));
}

/// These only have to compile.
#[expect(dead_code)]
mod types {
    use super::*;

    const EMBASSY: EmbassyClock = EmbassyClock::new();

    fn closed_enums(status: Status, freeze: Freeze<u8, u8>) {
        let (Status::Busy | Status::Waiting | Status::Done) = status;
        let (Freeze::Done(_) | Freeze::Frozen(_)) = freeze;
    }

    fn reaction(it: Reaction<u8, i8>) -> (Duration, Cause, Vec<u8>, Vec<i8>, Vec<Local>) {
        let _: Option<Status> = it.status;
        (it.time, it.cause, it.inputs, it.outputs, it.locals)
    }

    fn local(it: Local) -> (Cow<'static, str>, Cow<'static, str>, bool, Option<String>) {
        (it.machine, it.name, it.is_event, it.value)
    }

    fn difference(it: Difference<u8, i8>) -> (usize, [Option<Box<Reaction<u8, i8>>>; 2]) {
        (it.instant, [it.recorded, it.replayed])
    }

    fn progress(it: Progress) -> (usize, u64, usize) {
        (it.states, it.transitions, it.depth)
    }

    fn transition(it: Transition<'_, u8, i8, char>) -> (Duration, &[u8], &[i8], Status, &char) {
        (it.elapsed, it.inputs, it.outputs, it.status, it.context)
    }

    fn traits() {
        fn no_context<T: NoContext>() {}
        fn clock<T: Clock + Default + Send + Sync + Unpin>() {}
        fn error<T: Error + Send + Sync>() {}
        fn shared<T: Send + Sync>() {}

        no_context::<()>();
        clock::<EmbassyClock>();
        clock::<TokioClock>();
        clock::<VirtualClock>();
        error::<Difference<u8, i8>>();
        error::<QueueFull<u8>>();
        shared::<(InputQueue<u8, 1>, Outcome<u8, u8>, Recording<u8, i8>, TickCounter)>();
    }
}
