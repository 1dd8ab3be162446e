//! Futures take turns with each other, and come after deadlines, however busy the driver is.

use std::future::{pending, ready};

use futures::channel::oneshot;
use futures::{StreamExt, stream};
use reactive_core::host::{Driver, VirtualClock};
use reactive_core::{AsyncMachine, reactive};

use crate::support::*;

reactive! {
    async machine Once(name: u32) {
        output event got: u32;

        await future(ready(()));
        emit got(name);
    }

    async machine Eager(name: u32) {
        output event got: u32;

        loop {
            run Once(name) { got };
        }
    }

    async machine Branches {
        output event got: u32;

        par {
            loop {
                await future(ready(()));
                emit got(0);
            }
        } and {
            loop {
                run Once(1) { got };
            }
        } and {
            await future(pending::<()>());
        } and {
            loop {
                await future(ready(()));
                emit got(2);
            }
        }
    }

    async machine Crowd(size: u32) {
        output event got: u32;

        pool members: Vec<Eager> { got };
        for name: u32 in 0..size {
            _ = spawn members(Eager::new(name));
        }
        halt;
    }

    /// A pool of a generic length has one summary for all its places.
    async machine Batch<const N: usize> {
        output event got: u32;

        pool members: [Once; N] { got };
        for name: u32 in 0..N as u32 {
            _ = spawn members(Once::new(name));
        }
        halt;
    }

    async machine Patient(gate: oneshot::Receiver<()>) {
        output event tick, opened, later, timed_out;

        par {
            every 10ms { emit tick; }
        } and {
            watching 200ms {
                _ = await future(gate);
                emit opened;
            } else {
                emit timed_out;
            }
            await 50ms;
            emit later;
        }
    }
}

fn first_outputs<M: AsyncMachine<Context<'static> = ()>>(
    machine: M,
    count: usize,
) -> Vec<M::Output> {
    let driver = Driver::new(machine, stream::pending(), VirtualClock::new());
    Task::new().drain(&mut driver.take(count))
}

#[test]
fn futures_that_are_always_ready_take_turns() {
    assert_eq!(first_outputs(Branches::new(), 6), [0, 1, 2, 0, 1, 2].map(BranchesOutput::Got));
}

#[test]
fn so_do_the_machines_of_a_pool() {
    let expected = Vec::from_iter((0..300).chain(0..300).map(CrowdOutput::Got));
    assert_eq!(first_outputs(Crowd::new(300), 600), expected);
}

#[test]
fn and_those_of_a_pool_of_a_generic_length() {
    let expected = Vec::from_iter((0..100).map(BatchOutput::Got));
    assert_eq!(first_outputs(Batch::<100>::new(), 100), expected);
}

#[test]
fn a_machine_is_found_beyond_many_empty_places() {
    reactive! {
        async machine Thinned {
            output event got: u32;

            pool members: Vec<Member> { got };
            for name: u32 in 0..1000 {
                _ = spawn members(Member::new(name, [40, 999].contains(&name)));
            }
            halt;
        }

        async machine Member(name: u32, stays: bool) {
            output event got: u32;

            await future(ready(()));
            if stays {
                run Eager(name) { got };
            }
        }
    }
    assert_eq!(first_outputs(Thinned::new(), 4), [40, 999, 40, 999].map(ThinnedOutput::Got));
}

/// Is late for `ticks` ticks in a row, and then by `delay` ms, after which the gate opens.
fn after_falling_behind(ticks: usize, delay: u64) -> Vec<PatientOutput> {
    let ((open, gate), clock, task) = (oneshot::channel(), VirtualClock::new(), Task::new());
    let mut driver = Driver::new(Patient::new(gate), stream::pending(), clock.clone());
    assert_eq!(task.drain(&mut driver), []);
    for _ in 0..ticks {
        clock.advance(ms(10));
        assert_eq!(task.drain(&mut driver.by_ref().take(1)), [PatientOutput::Tick]);
    }
    clock.advance(ms(delay));
    open.send(()).unwrap();
    let mut outputs = task.drain(&mut driver);
    outputs.retain(|&output| output != PatientOutput::Tick);
    outputs
}

#[test]
fn a_timer_that_follows_a_future_is_not_short_when_the_driver_is_behind() {
    for ticks in 0..5 {
        assert_eq!(after_falling_behind(ticks, 100), [PatientOutput::Opened], "{ticks} ticks");
    }
}

#[test]
fn an_overdue_deadline_comes_before_a_future() {
    for ticks in 0..5 {
        let expected = [PatientOutput::TimedOut, PatientOutput::Later];
        assert_eq!(after_falling_behind(ticks, 300), expected, "{ticks} ticks");
    }
}
