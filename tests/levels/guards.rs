//! When a guard is asked, and what it means for a trail to be refused.

use crate::forms::in_every_form;
use crate::scenario::log;

in_every_form! {
    a_refused_trail_keeps_waiting { await v in k if v > 2; emit p(v); }
    react([K(1), K(2)]) => "Waiting", react([K(3)]) => "P(3) Done";

    a_pattern_that_can_fail_is_a_guard {
        par { every 1 | 2 in k { log("small"); } }
        and { every v @ 2..=4 in k if v != 3 { log(v); } }
        and { watching -1 in k { halt; } else { log("negative"); } }
    }
    react([K(1)]) => "small Waiting", react([K(2)]) => "small 2 Waiting", react([K(3)]) => "Waiting",
    react([K(-1)]) => "negative Waiting";

    the_test_of_an_event_comes_before_any_listener {
        let mut is_open: bool = true;
        par { every x { is_open = !is_open; } } and { every x if is_open { log("through"); } }
    }
    react([X]) => "through Waiting", react([X]) => "Waiting", react([X]) => "through Waiting";

    and_so_it_does_for_a_local_event {
        event e: i32;
        let mut least: i32 = 0;
        par { every v in e { least = v + 1; } }
        and { every v in e if v >= least { log(v); } }
        and { every v in k { emit e(v); log("sent"); } }
    }
    react([K(3)]) => "3 sent Waiting", react([K(3)]) => "sent Waiting", react([K(4)]) => "4 sent Waiting";

    a_guard_without_a_pattern_still_gives_the_value {
        let limit: i32 = 1;
        let v = await k if limit > 0;
        emit p(v);
    }
    react([K(7)]) => "P(7) Done";

    a_refused_signal_is_not_looked_at_again_in_its_instant {
        signal s: i32;
        par { await v in s if v > 1; log(v); }
        and { emit s(1); await o; emit s(2); pause; emit s(3); }
        and { await s; pause; }
        and { await a; emit o; }
    }
    react([A]) => "O Busy", react([]) => "3 Done";

    a_watching_tests_the_last_value_of_the_instant {
        signal s: i32;
        par { watching v in s if v > 1 { halt; } else { log(v); } }
        and { emit s(5); emit s(1); pause; emit s(1); emit s(4); }
    }
    react([]) => "Busy", react([]) => "Busy", react([]) => "4 Done";

    a_refused_trail_is_done_with_the_instant_for_an_until {
        until a { await v in n if v > 1; } else { log("cut"); }
    }
    react([A, N(1)]) => "cut Done";

    a_guarded_wait_is_never_busy {
        let mut least: i32 = 9;
        par { await v in g if v >= least; log(v); } and { await x; least = 0; }
    }
    react([]) => "Waiting", react([X]) => "Waiting", react([]) => "5 Done";

    a_guard_behind_a_when_is_deaf_while_that_is_closed {
        when h { every v in k if v % 2 == 0 { log(v); } }
    }
    react([H(true)]) => "Waiting", react([K(1), K(2)]) => "2 Waiting", react([H(false), K(4)]) => "Waiting";
}
