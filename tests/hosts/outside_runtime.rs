//! A driver is dropped in mid-reaction, where its runtime is out of reach.

use std::pin::Pin;

use futures::StreamExt;
use futures::stream::{self, Pending};
use reactive_core::host::{Clock, Driver, TokioClock, VirtualClock};
use reactive_core::{AsyncMachine, reactive};
use tokio::runtime::{Builder, Runtime};
use tokio::time::{Sleep, sleep};

use crate::support::*;

reactive! {
    async machine Valve(log: Log) {
        output event opened;

        finalize { log.note("closed"); }
        emit opened;
        log.note("went on");
        par {
            await future(sleep(ms(1)));
        } and {
            let (): () = await future(sleep(ms(1)));
        } and {
            await future::<Pin<Box<Sleep>>>(Box::pin(sleep(ms(1))));
        } and {
            watching future(sleep(ms(1))) { extern future(sleep(ms(1))); }
        }
    }

    async machine Plant(log: Log) {
        output event opened;

        pool valves: [Valve; 1] { opened };
        _ = spawn valves(Valve::new(log.clone()));
        run Valve(log.clone()) { opened };
    }

    /// Calls on the runtime in other places than a `future(…)`.
    async machine Courier(log: Log) {
        output event opened;

        finalize {
            let log = log.clone();
            tokio::spawn(async move { log.note("spawned") });
        }
        finalize { log.note("closed"); }
        emit opened;
        let nap = Box::pin(sleep(ms(1)));
        await future::<Pin<Box<Sleep>>>(nap);
    }
}

fn runtime() -> Runtime {
    Builder::new_current_thread().enable_time().build().unwrap()
}

/// A driver that stands at its first output.
fn started<M, K: Clock>(runtime: &Runtime, machine: M, clock: K) -> Driver<M, Pending<M::Input>, K>
where
    M: AsyncMachine<Context<'static> = ()>,
{
    let mut driver = Driver::new(machine, stream::pending(), clock);
    assert!(runtime.block_on(driver.next()).is_some());
    driver
}

#[test]
fn the_rest_of_the_reaction_makes_no_future() {
    let log = Log::default();
    drop(started(&runtime(), Valve::new(log.clone()), VirtualClock::new()));
    assert_eq!(log.take(), ["went on", "closed"]);
}

#[test]
fn nor_does_it_in_a_part_or_a_pool() {
    let log = Log::default();
    drop(started(&runtime(), Plant::new(log.clone()), VirtualClock::new()));
    assert_eq!(log.take(), ["went on", "went on", "closed", "closed"]);
}

#[test]
fn nor_in_a_machine_of_the_let_form() {
    let mut is_closed = false;
    reactive! {
        let valve = async machine Local {
            output event opened;

            finalize { is_closed = true; }
            emit opened;
            await future(sleep(ms(1)));
        };
    }
    drop(started(&runtime(), valve, VirtualClock::new()));
    assert!(is_closed);
}

#[test]
fn a_tokio_clock_lets_the_machine_use_its_runtime_to_the_last() {
    let (runtime, log) = (runtime(), Log::default());
    drop(started(&runtime, Courier::new(log.clone()), TokioClock::new()));
    runtime.block_on(tokio::task::yield_now());
    assert_eq!(log.take(), ["closed", "spawned"]);
}

#[test]
fn the_finalizers_run_even_if_that_runtime_has_shut_down() {
    let (runtime, log) = (runtime(), Log::default());
    let driver = started(&runtime, Courier::new(log.clone()), TokioClock::new());
    drop(runtime);
    drop(driver);
    assert_eq!(log.take(), ["closed"]);
}

#[test]
fn a_driver_can_be_shut_down_and_read_to_the_end_there_too() {
    let (runtime, log) = (runtime(), Log::default());
    let mut driver = started(&runtime, Courier::new(log.clone()), TokioClock::new());
    driver.shut_down();
    assert_eq!(Task::new().drain(&mut driver), []);
    assert_eq!(log.take(), ["closed"]);
}
