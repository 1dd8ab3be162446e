//! `timed`.

use std::time::Duration;

use reactive_core::{Freeze, Machine, reactive};

use crate::forms::in_every_form;
use crate::scenario::{Host, log};

fn show<T: std::fmt::Debug>((value, took): (T, Duration)) {
    log(format_args!("{value:?}@{}", took.as_millis()));
}

reactive! {
    machine Lap {
        input event x;

        show(timed { await x; });
    }
}

in_every_form! {
    it_gives_the_value_and_the_time { await 3ms; show(timed { await 2ms; await k }); }
    advance(9) => "Waiting", tick(1, [K(4)]) => "4@7 Done";

    a_block_that_does_not_wait_takes_no_time { await 3ms; show(timed { 1 }); }
    advance(9) => "1@0 Done";

    stopwatches_can_be_nested_and_stand_beside_timers {
        par { show(timed { await 2ms; show(timed { watching 9ms { await 3ms; } }); }); } and { await 4ms; }
    }
    advance(4) => "Waiting +1", advance(4) => "()@3 ()@5 Done";

    time_spent_suspended_does_not_count { show(timed { suspend h { show(timed { await x; }); } }); }
    advance(2) => "Waiting", react([H(true)]) => "Waiting", tick(10, [H(false)]) => "Waiting",
    tick(3, [X]) => "()@5 ()@15 Done";

    nor_does_time_spent_frozen {
        if let Freeze::Frozen(lap) = freezable a run Lap() { x } {
            let lap: Lap = lap;
            await k;
            resume Lap(lap) { x };
        }
    }
    advance(2) => "Waiting", react([A]) => "Busy", tick(10, []) => "Waiting", tick(10, [K(0)]) => "Waiting",
    tick(3, [X]) => "()@5 Done";

    the_time_is_kept_without_a_written_type {
        let (_, took) = timed { await x; };
        await x;
        log(took.as_millis());
    }
    advance(2) => "Waiting", react([X, X]) => "2 Done";

    it_does_not_keep_an_until_from_striking { until a { _ = timed { pause; }; } else { log("cut"); } }
    react([A]) => "cut Done";

    it_can_be_left_by_a_jump_and_be_matched_on {
        loop { _ = timed { await x; break; }; }
        match timed { await k } { (0, _) => log("zero"), other => show(other) }
    }
    advance(2) => "Waiting", react([X]) => "Waiting", tick(3, [K(1)]) => "1@3 Done";
}

#[test]
fn a_block_that_never_ends_can_be_timed() {
    reactive! {
        #[reactive(allow(unreachable_code))]
        machine Endless {
            output level lamp;

            let (_, took) = timed { sustain lamp; };
            log(took.as_millis());
            let (_, took) = timed { log(0); };
            log(took.as_millis());
        }
    }
    assert_eq!(Host(Endless::new()).react([]), "Lamp(true) Waiting");
}

#[test]
fn the_expression_form_has_it_too() {
    let mut machine = reactive! {
        timed {
            await 2ms;
            "done"
        }
    };
    machine.advance(Duration::from_secs(1), |_| {});
    assert_eq!(machine.take_result(), Some(("done", Duration::from_millis(2))));
}
