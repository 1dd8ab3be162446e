//! Levels, `sustain`, `suspend`, guards and `timed` under the drivers.

use std::sync::mpsc as blocking;
use std::time::Duration;

use futures::channel::mpsc::{self, UnboundedReceiver, UnboundedSender};
use futures::{FutureExt, StreamExt, stream};
use reactive_core::host::{self, Driver, VirtualClock};
use reactive_core::{AsyncMachine, Machine, Status, reactive};

use crate::support::*;

reactive! {
    machine Pump {
        input level enabled, paused;
        input event pressure: u16;
        output level motor;
        output level speed: u8 = 0;

        loop {
            await enabled;
            watching !enabled {
                suspend paused {
                    await p in pressure if p < 200;
                    watching 1h {
                        par { sustain motor; } and { sustain speed(80); }
                    }
                }
            }
        }
    }

    /// Shines until a message comes or 100 ms have passed.
    async machine Download(mailbox: Mailbox) -> (Option<u32>, Duration) {
        input level paused;
        output level busy;

        suspend paused {
            timed {
                par {
                    sustain busy;
                } or {
                    let message: u32 = await future(mailbox.receive());
                    Some(message)
                } or {
                    await 100ms;
                    None
                }
            }
        }
    }

    async machine Job(mailbox: Mailbox) {
        output event got: u32;

        let message: u32 = await future(mailbox.receive());
        emit got(message);
    }

    async machine Jobs(mailbox: Mailbox) {
        input level paused;
        input event cancel: u32;
        output event got: u32;

        watching code in cancel if code == 7 {
            suspend paused {
                pool jobs: [Job; 1] { got };
                _ = spawn jobs(Job::new(mailbox.clone()));
                run Job(mailbox.clone()) { got };
                await empty jobs;
            }
        }
    }

    async machine Valve {
        output level open;

        par {
            sustain open;
        } and {
            await 1ms;
            extern future(std::future::pending::<()>());
        }
    }
}

/// A driver that is polled only after a wake-up, and has to fall asleep after each stimulus.
struct Bench<M: AsyncMachine> {
    driver: Driver<M, UnboundedReceiver<M::Input>, VirtualClock>,
    sender: UnboundedSender<M::Input>,
    clock: VirtualClock,
    task: Task,
}

impl<M: AsyncMachine<Context<'static> = ()>> Bench<M> {
    fn new(machine: M) -> Self {
        let ((sender, inputs), clock) = (mpsc::unbounded(), VirtualClock::new());
        let driver = Driver::new(machine, inputs, clock.clone());
        Self { driver, sender, clock, task: Task::new() }
    }

    fn outputs(&mut self) -> Vec<M::Output> {
        self.task.drain(&mut self.driver)
    }

    fn send(&mut self, input: M::Input) -> Vec<M::Output> {
        self.sender.unbounded_send(input).unwrap();
        self.outputs()
    }

    fn wait(&mut self, time: Duration) -> Vec<M::Output> {
        self.clock.advance(time);
        self.outputs()
    }
}

const STARTS: [PumpOutput; 2] = [PumpOutput::Motor(true), PumpOutput::Speed(80)];
const STOPS: [PumpOutput; 2] = [PumpOutput::Motor(false), PumpOutput::Speed(0)];
const START: [PumpInput; 2] = [PumpInput::Enabled(true), PumpInput::Pressure(100)];

#[test]
fn the_async_driver_holds_levels_and_stops_the_timers_of_a_suspended_body() {
    let mut pump = Bench::new(Pump::new());
    assert_eq!(pump.send(PumpInput::Enabled(true)), []);
    assert_eq!(pump.send(PumpInput::Pressure(300)), []);
    assert_eq!(pump.send(PumpInput::Pressure(100)), STARTS);
    assert_eq!(pump.wait(Duration::from_mins(59)), []);
    assert_eq!(pump.send(PumpInput::Paused(true)), STOPS);
    assert_eq!(pump.wait(Duration::from_hours(5)), []);
    assert_eq!(pump.send(PumpInput::Paused(false)), STARTS);
    assert_eq!(pump.wait(Duration::from_secs(59)), []);
    assert_eq!(pump.wait(Duration::from_secs(1)), STOPS);
}

#[test]
fn sustain_lets_the_async_driver_sleep() {
    let mut download = Bench::new(Download::new(Mailbox::default()));
    assert_eq!(download.driver.next().now_or_never(), Some(Some(DownloadOutput::Busy(true))));
    assert!(download.task.poll(|task| download.driver.poll_next_unpin(task)).is_pending());
    assert!(!download.task.is_woken());
}

#[test]
fn the_future_of_a_suspended_body_is_not_polled_and_not_lost() {
    let mailbox = Mailbox::default();
    let mut download = Bench::new(Download::new(mailbox.clone()));
    assert_eq!(download.outputs(), [DownloadOutput::Busy(true)]);
    download.wait(ms(30));
    assert_eq!(download.send(DownloadInput::Paused(true)), [DownloadOutput::Busy(false)]);

    mailbox.post(1);
    assert_eq!(download.wait(ms(500)), []);
    assert_eq!(mailbox.unread(), [1]);

    mailbox.post(2);
    assert_eq!(download.outputs(), []);
    assert_eq!(
        download.send(DownloadInput::Paused(false)),
        [true, false].map(DownloadOutput::Busy)
    );
    assert_eq!(download.driver.take_outcome().result, Some((Some(2), ms(30))));
}

#[test]
fn timed_gives_logical_time_less_the_suspension_when_the_driver_is_late() {
    let mut download = Bench::new(Download::new(Mailbox::default()));
    download.outputs();
    download.wait(ms(30));
    download.send(DownloadInput::Paused(true));
    download.wait(ms(500));
    download.send(DownloadInput::Paused(false));
    assert_eq!(download.wait(ms(69)), []);
    assert_eq!(download.wait(ms(1_000)), [DownloadOutput::Busy(false)]);
    assert_eq!(download.driver.take_outcome().result, Some((None, ms(100))));
}

/// Two jobs that were suspended before their messages came.
fn suspended_jobs() -> (Bench<Jobs>, Mailbox) {
    let mailbox = Mailbox::default();
    let mut jobs = Bench::new(Jobs::new(mailbox.clone()));
    jobs.send(JobsInput::Paused(true));
    [1, 2].into_iter().for_each(|message| mailbox.post(message));
    assert_eq!(jobs.send(JobsInput::Cancel(0)), []);
    (jobs, mailbox)
}

#[test]
fn the_futures_of_suspended_parts_and_pools_wait_for_their_release() {
    let (mut jobs, _) = suspended_jobs();
    assert_eq!(jobs.send(JobsInput::Paused(false)), [1, 2].map(JobsOutput::Got));
    assert_eq!(jobs.driver.take_outcome().result, Some(()));
}

#[test]
fn a_suspended_body_that_is_aborted_leaves_its_messages_in_their_source() {
    let (mut jobs, mailbox) = suspended_jobs();
    assert_eq!(jobs.send(JobsInput::Cancel(7)), []);
    assert_eq!((jobs.driver.take_outcome().result, mailbox.unread()), (Some(()), vec![1, 2]));
}

#[test]
fn levels_go_back_to_rest_at_the_end_of_the_inputs_and_at_a_shutdown() {
    let driver = Driver::new(Pump::new(), stream::iter(START), VirtualClock::new());
    assert_eq!(driver.collect::<Vec<_>>().now_or_never(), Some([STARTS, STOPS].concat()));

    let inputs = stream::iter(START).chain(stream::pending());
    let mut driver = Driver::new(Pump::new(), inputs, VirtualClock::new());
    assert_eq!(driver.next().now_or_never(), Some(Some(STARTS[0])));
    driver.shut_down();
    assert_eq!(Task::new().drain(&mut driver), [STARTS[1], STOPS[0], STOPS[1]]);
}

#[test]
fn levels_go_back_to_rest_when_run_is_cancelled_even_in_an_open_instant() {
    for millis in [0, 1] {
        let (clock, mut outputs) = (VirtualClock::new(), Vec::new());
        let driver = Driver::new(Valve::new(), stream::pending(), clock.clone());
        let mut running = driver.run(|output| outputs.push(output));
        assert_eq!((&mut running).now_or_never(), None);
        clock.advance(ms(millis));
        assert_eq!(running.now_or_never(), None);
        assert_eq!(outputs, [true, false].map(ValveOutput::Open));
    }
}

#[test]
fn a_dropped_driver_leaves_its_machine_at_rest() {
    reactive! {
        #[derive(PartialEq)]
        machine Lamp {
            input event press;
            output level lit, warm;

            await press;
            par { sustain lit; } and { sustain warm; }
        }
    }
    let (mut lamp, mut never_lit) = (Lamp::new(), Lamp::new());
    let inputs = stream::iter([LampInput::Press]).chain(stream::pending());
    let mut driver = Driver::new(&mut lamp, inputs, VirtualClock::new());
    assert_eq!(driver.next().now_or_never(), Some(Some(LampOutput::Lit(true))));
    drop(driver);
    never_lit.abort(drop);
    // Equality includes what was last reported.
    assert!(lamp.status() == Status::Done && lamp == never_lit);
}

#[test]
fn the_blocking_driver_holds_levels_and_puts_them_to_rest() {
    let ((sender, inputs), mut outputs) = (blocking::channel(), Vec::new());
    let pause = [PumpInput::Paused(true), PumpInput::Pressure(0), PumpInput::Paused(false)];
    let script = [PumpInput::Enabled(true), PumpInput::Pressure(300), PumpInput::Pressure(100)];
    script.into_iter().chain(pause).for_each(|input| sender.send(input).unwrap());
    drop(sender);
    host::run_blocking(Pump::new(), &inputs, |output| outputs.push(output));
    assert_eq!(outputs, [STARTS, STOPS, STARTS, STOPS].concat());
}
