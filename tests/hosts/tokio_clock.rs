//! `TokioClock` outside a runtime, and on its way from one runtime to another.

use std::future::poll_fn;
use std::time::Duration;

use futures::{FutureExt, StreamExt, stream};
use reactive_core::host::{Clock, Driver, TokioClock};
use tokio::runtime::{Builder, Runtime};
use tokio::time::{Instant, advance};

use crate::support::*;

const HOUR: Duration = Duration::from_hours(1);

fn runtime(is_paused: bool) -> Runtime {
    Builder::new_current_thread().enable_time().start_paused(is_paused).build().unwrap()
}

/// The future's value, and how much of the runtime's time it took.
fn timed<T>(runtime: &Runtime, future: impl Future<Output = T>) -> (T, Duration) {
    runtime.block_on(async {
        let start = Instant::now();
        (future.await, start.elapsed())
    })
}

#[test]
fn a_clock_from_outside_keeps_the_time_of_a_paused_runtime() {
    for head_start in [Duration::ZERO, HOUR] {
        let runtime = runtime(true);
        runtime.block_on(advance(head_start));
        let mut driver = Driver::new(Metronome::new(ms(10)), stream::pending(), TokioClock::new());
        assert_eq!(timed(&runtime, driver.next()), (Some(MetronomeOutput::Beat(1)), ms(10)));
    }
}

#[test]
fn a_timer_keeps_the_time_that_it_has_left_from_one_paused_runtime_to_the_next() {
    let mut driver = Driver::new(Metronome::new(HOUR), stream::pending(), TokioClock::new());
    let runtimes = [runtime(true), runtime(true)];
    runtimes[1].block_on(advance(HOUR * 100));
    for beat in 1..=3 {
        let [first, second] = &runtimes;
        let early = first.block_on(async { tokio::time::timeout(HOUR / 4, driver.next()).await });
        assert!(early.is_err());
        assert_eq!(timed(second, driver.next()), (Some(MetronomeOutput::Beat(beat)), HOUR * 3 / 4));
    }
}

#[test]
fn a_driver_goes_on_after_its_runtime_has_shut_down() {
    let mut driver = Driver::new(Metronome::new(ms(5)), stream::pending(), TokioClock::new());
    for (beat, is_paused) in (1..).zip([false, false, true, true, false]) {
        assert_eq!(runtime(is_paused).block_on(driver.next()), Some(MetronomeOutput::Beat(beat)));
    }
}

#[test]
fn the_time_between_two_real_runtimes_counts() {
    let clock = TokioClock::new();
    let before = runtime(false).block_on(async { clock.now() });
    std::thread::sleep(ms(5));
    assert!(runtime(false).block_on(async { clock.now() }) >= before + ms(5));
}

#[test]
fn outside_a_runtime_the_clock_keeps_to_the_last_one() {
    let runtime = runtime(true);
    let mut clock = runtime.block_on(async { TokioClock::new() });
    runtime.block_on(advance(HOUR));
    assert_eq!(clock.now(), HOUR);

    let task = Task::new();
    assert!(task.poll(|task| clock.poll_until(task, HOUR * 2)).is_pending());
    runtime.block_on(advance(HOUR));
    assert!(task.is_woken());
}

#[tokio::test(start_paused = true)]
async fn a_deadline_is_reached_between_two_milliseconds() {
    let (mut clock, deadline) = (TokioClock::new(), Duration::from_micros(300));
    advance(deadline).await;
    assert_eq!(poll_fn(|task| clock.poll_until(task, deadline)).now_or_never(), Some(()));
    assert_eq!(poll_fn(|task| clock.poll_until(task, Duration::MAX)).now_or_never(), None);
}
