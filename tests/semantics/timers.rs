//! Timers and the logical clock.

use std::time::Duration;

use reactive_core::{Machine, Status, reactive};

use crate::scenario::{log, scenarios};

scenarios! {
    a_timer_expires_when_the_clock_has_moved_that_far { await 10ms; log(1); }
    react([]) => "Waiting +10",
    advance(9) => "Waiting +1",
    react([X]) => "Waiting +1",
    advance(1) => "1 Done";

    a_period_does_not_drift { every 10ms { log(1); } }
    advance(14) => "1 Waiting +6",
    advance(33) => "1 1 1 Waiting +3",
    advance(3) => "1 Waiting +10";

    equal_deadlines_share_a_reaction {
        par { await 4ms; await 6ms; emit t(1); } and { await 10ms; emit t(2); }
    }
    advance(50) => "T(3) Done";

    distinct_deadlines_get_a_reaction_each {
        par { await 10ms; emit t(1); } and { await 9ms; emit t(2); }
    }
    advance(50) => "T(2) T(1) Done";

    no_reaction_runs_unless_a_deadline_is_reached {
        par { pause; log("paused"); } and { await 10ms; log("timer"); }
    }
    advance(9) => "Busy +1",
    advance(1) => "paused timer Done";

    a_timer_starts_at_the_time_of_its_input { await x; await 10ms; log(1); }
    advance(7) => "Waiting",
    react([X]) => "Waiting +10",
    advance(10) => "1 Done";

    an_aborted_timer_has_no_deadline {
        par { await x; } or { await 5ms; log("never"); }
        await 20ms;
    }
    advance(4) => "Waiting +1",
    react([X]) => "Waiting +20",
    advance(19) => "Waiting +1";

    events_and_timers_can_be_joined { every x | 10ms | 7ms { log(1); } }
    advance(5) => "Waiting +2",
    react([X]) => "1 Waiting +7",
    advance(11) => "1 Waiting +3";

    a_duration_can_be_computed {
        let millis = await k;
        await timer(Duration::from_millis(millis.unsigned_abs().into()));
        log(1);
    }
    react([K(8)]) => "Waiting +8",
    advance(8) => "1 Done";

    a_zero_timer_expires_at_the_start_of_the_next_advance {
        par { every timer(Duration::ZERO) { log(0); } } and { await 2ms; log(2); }
    }
    react([]) => "Waiting +0",
    react([X]) => "Waiting +0",
    advance(0) => "0 Waiting +0",
    advance(5) => "0 2 Waiting +0";

    #[reactive(allow(timer_in_when))]
    the_clock_does_not_stop_behind_a_closed_when { when a { await 10ms; log(1); await 5ms; } }
    react([A]) => "Waiting +10",
    advance(30) => "Waiting",
    react([A]) => "1 Waiting +5";
}

#[test]
fn every_unit_has_its_length() {
    let mut machine = reactive! {
        await 1ns;
        await 2us;
        await 3ms;
        await 4s;
        await 5min;
        await 6h;
        await 1.5ms;
        await 0.1s;
        await 1_000us;
    };
    machine.react([], |_| {});
    for nanos in [
        1,
        2_000,
        3_000_000,
        4_000_000_000,
        300_000_000_000,
        21_600_000_000_000,
        1_500_000,
        100_000_000,
        1_000_000,
    ] {
        assert_eq!(machine.next_deadline(), Some(Duration::from_nanos(nanos)));
        machine.advance(Duration::from_nanos(nanos), |_| {});
    }
    assert_eq!(machine.status(), Status::Done);
}

#[test]
fn a_period_is_exact_to_the_nanosecond_whatever_the_step() {
    for step in [1, 7, 333, 100_000] {
        let mut count = 0_u64;
        let mut machine = reactive! { every 333ns { count += 1; } };
        let steps = 100_000 / step;
        for _ in 0..steps {
            machine.advance(Duration::from_nanos(step), |_| {});
        }
        assert_eq!(machine.next_deadline(), Some(Duration::from_nanos(333 - steps * step % 333)));
        drop(machine);
        assert_eq!(count, steps * step / 333);
    }
}

#[test]
fn long_durations_saturate_and_the_clock_never_overflows() {
    const YEAR: Duration = Duration::from_secs(31_557_600);
    let mut count = 0;
    let mut machine = reactive! { every timer(Duration::MAX) { count += 1; } };
    machine.react([], |_| {});
    for _ in 0..10 {
        assert_eq!(machine.next_deadline(), Some(500 * YEAR));
        machine.advance(Duration::MAX, |_| {});
    }
    machine.advance(499 * YEAR, |_| {});
    assert_eq!(machine.next_deadline(), Some(YEAR));
    drop(machine);
    assert_eq!(count, 10);
}
