//! `par … or`, `watching` and `until`.

use crate::scenario::{log, scenarios};

scenarios! {
    par_or_aborts_a_branch_that_was_woken_too {
        par { await x; log(1); } or { await x; log("never"); }
        log(2);
    }
    react([X]) => "1 2 Done";

    par_or_never_starts_the_branches_after_one_that_ends_at_once {
        par { log(1); await x; } or { log(2); } or { log("never"); }
    }
    react([]) => "1 2 Done";

    watching_a_signal_lets_the_body_finish_the_instant {
        watching a { loop { log("body"); pause; } } else { log("else"); }
        log("after");
    }
    react([]) => "body Busy",
    react([A]) => "body Busy",
    react([]) => "else after Done";

    watching_a_signal_spares_a_body_that_ends_in_time {
        watching a { await b; log("body"); } else { log("else"); }
    }
    react([A, B]) => "body Done";

    a_preempted_body_hears_nothing_more {
        watching a { par { await x; log("never"); } and { await 5ms; } }
        log("after");
    }
    react([]) => "Waiting +5",
    react([A]) => "Busy",
    react([X]) => "after Done";

    a_preempted_body_is_finalized_at_its_turn {
        par { pause; log(1); }
        and { watching a { finalize { log(2); } halt; } else { log(3); } }
        and { pause; log(4); }
    }
    react([A]) => "Busy",
    react([]) => "1 2 3 4 Done";

    watching_can_wait_for_absence { watching !a { halt; } log(1); }
    react([A]) => "Busy",
    react([A]) => "Busy",
    react([]) => "Busy",
    react([A]) => "1 Done";

    the_outer_of_two_watchings_wins {
        watching a { watching b { halt; } else { log("inner"); } } else { log("outer"); }
    }
    react([A, B]) => "Busy",
    react([]) => "outer Done";

    watching_an_event_preempts_before_the_body_hears_it {
        watching x { await x; log("never"); } else { log("else"); }
    }
    react([X]) => "else Done";

    watching_a_timer_is_a_timeout {
        loop { watching 10ms { await x; log("in time"); } else { log("late"); } }
    }
    advance(9) => "Waiting +1",
    react([X]) => "in time Waiting +10",
    advance(12) => "late Waiting +8";

    a_body_can_preempt_itself {
        event stop;
        watching stop { log(1); emit stop; log("never"); } else { log(2); }
    }
    react([]) => "1 2 Done";

    watching_hands_the_value_to_else {
        watching v in k { halt; } else { log(v); }
        watching v in n { halt; } else { log(v); }
    }
    react([K(1)]) => "1 Waiting",
    react([N(2), N(3)]) => "Busy",
    react([N(4)]) => "3 Done";

    until_preempts_within_the_instant_once_the_body_has_paused {
        until a { loop { log("body"); pause; } } else { log("else"); }
    }
    react([]) => "body Busy",
    react([A]) => "body else Done";

    until_waits_for_the_next_instant_if_the_body_could_still_move {
        until a { await b; } else { log("else"); }
    }
    react([A]) => "Busy",
    react([B]) => "else Done";

    until_counts_an_await_whose_condition_is_already_false_as_done {
        until a { await !b; } else { log("else"); }
    }
    react([A, B]) => "else Done";

    until_needs_every_trail_of_its_body_to_be_done {
        until a { par { pause; } and { await x; } } else { log("else"); }
    }
    react([A]) => "Busy",
    react([]) => "else Done";

    until_never_preempts_a_live_watching_early {
        until a { watching b { pause; } } else { log("else"); }
    }
    react([A]) => "Busy",
    react([]) => "else Done";

    until_decides_at_the_end_of_its_body {
        par { until o { par { emit o; pause; } and { log(1); pause; } } else { log(2); } }
        and { log(3); }
    }
    react([]) => "1 2 3 O Done";

    until_sees_a_signal_that_is_emitted_after_its_turn {
        par { until o { pause; } else { log(2); } } and { emit o; log(1); }
    }
    react([]) => "1 2 O Done";

    until_spares_a_body_that_ends { until a { log("body"); } else { log("else"); } }
    react([A]) => "body Done";
}
