//! The helper for hardware counters.

use std::time::Duration;

use reactive_core::Machine;
use reactive_core::host::{self, TickCounter};

use crate::support::*;

/// Rates and maximums: a watch crystal, a 24-bit SysTick, a reload value, and the extremes.
const COUNTERS: [(u32, u32); 6] = [
    (32_768, 0xFFFF),
    (72_000_000, 0xFF_FFFF),
    (3, 999),
    (1, u32::MAX),
    (u32::MAX, u32::MAX),
    (7, 1),
];

fn after(reading: u32, ticks: u32, max: u32) -> u32 {
    ((u64::from(reading) + u64::from(ticks)) % (u64::from(max) + 1)) as u32
}

#[test]
fn time_is_exact_over_many_laps() {
    let mut random = fastrand::Rng::with_seed(3);
    for (hertz, max) in COUNTERS {
        let (mut counter, mut reading) = (TickCounter::new(hertz, max, max), max);
        let (mut ticks, mut time) = (0, Duration::ZERO);
        for _ in 0..10_000 {
            let step = [0, 1, max, random.u32(..=max)][random.usize(..4)];
            reading = after(reading, step, max);
            ticks += u128::from(step);
            time += counter.elapsed(reading);
            assert_eq!(time.as_nanos(), ticks * 1_000_000_000 / u128::from(hertz));
        }
    }
}

#[test]
fn an_alarm_is_the_first_reading_that_reaches_the_deadline() {
    let mut random = fastrand::Rng::with_seed(4);
    for (hertz, max) in COUNTERS {
        let mut counter = TickCounter::new(hertz, max, 0);
        let half_lap = u64::from(max.div_ceil(2)) * 1_000_000_000 / u64::from(hertz);
        for _ in 0..10_000 {
            let _ = counter.elapsed(random.u32(..=max));
            let deadline = Duration::from_nanos(random.u64(1..=half_lap));
            let alarm = counter.alarm(Some(deadline));
            assert!(counter.clone().elapsed(alarm) >= deadline);
            assert!(counter.clone().elapsed(after(alarm, max, max)) < deadline);
        }
    }
}

#[test]
fn an_alarm_is_at_most_half_a_lap_ahead() {
    let counter = TickCounter::new(1_000, 255, 200);
    let deadlines = [None, Some(Duration::MAX), Some(ms(129)), Some(ms(0))];
    assert_eq!(deadlines.map(|deadline| counter.alarm(deadline)), [72, 72, 72, 200]);
}

#[test]
fn a_machine_keeps_time_on_a_counter_that_wraps() {
    // The period is no whole number of ticks, and longer than a lap.
    let (mut metronome, mut counter) = (Metronome::new(ms(10)), TickCounter::new(32_768, 255, 0));
    let (mut reading, mut ticks, mut beats) = (0, 0, 0);
    while beats < 1_000 {
        host::update(&mut metronome, counter.elapsed(reading), [], |_| {
            beats += 1;
            assert_eq!(ticks, u32::div_ceil(beats * 32_768, 100));
        });
        let alarm = counter.alarm(metronome.next_deadline());
        ticks += alarm.wrapping_sub(reading) % 256;
        reading = alarm;
    }
}

#[test]
#[should_panic(expected = "above the tick counter's maximum")]
fn a_reading_out_of_range_is_refused() {
    let _ = TickCounter::new(1_000, 255, 0).elapsed(256);
}

#[test]
#[should_panic(expected = "a rate above 0 Hz")]
fn a_rate_of_zero_is_refused() {
    TickCounter::new(0, 255, 0);
}
