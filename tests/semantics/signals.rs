//! Instants, signals, conditions and the sweep.

use crate::scenario::{log, scenarios};

scenarios! {
    pause_resumes_in_the_next_instant { log(1); pause; log(2); pause; log(3); }
    react([]) => "1 Busy",
    react([X]) => "2 Busy",
    react([A]) => "3 Done";

    halt_waits_for_ever { log(1); halt; }
    react([]) => "1 Waiting",
    react([A, X, B]) => "Waiting",
    advance(1000) => "Waiting";

    await_goes_on_at_once_if_the_signal_is_present { emit o; await o; log(1); await a; log(2); }
    react([A]) => "1 2 O Done";

    a_signal_is_forgotten_at_the_end_of_the_instant { pause; await a; log(1); }
    react([A]) => "Busy",
    react([]) => "Waiting",
    react([A]) => "1 Done";

    a_conjunction_needs_its_signals_in_one_instant { await a & b; log(1); }
    react([A]) => "Waiting",
    react([B]) => "Waiting",
    react([B, A]) => "1 Done";

    a_disjunction_is_decided_by_one_signal { await a | b; log(1); }
    react([]) => "Waiting",
    react([B]) => "1 Done";

    and_binds_tighter_than_or { await a | b & o; log(1); }
    react([B]) => "Waiting",
    react([A]) => "1 Done";

    parentheses_group_a_condition { await (a | b) & n; log(1); }
    react([A]) => "Waiting",
    react([B, N(0)]) => "1 Done";

    absence_is_acted_on_in_the_next_instant { await a & !b; log(1); }
    react([A, B]) => "Waiting",
    react([A]) => "Busy",
    react([B]) => "1 Done";

    a_double_negation_is_decided_at_once { await !!a; log(1); }
    react([A]) => "1 Done";

    a_second_value_replaces_the_first {
        signal s: i32;
        emit s(1);
        let first = await s;
        emit s(2);
        let last = await final s;
        log(first);
        log(last);
    }
    react([]) => "Busy",
    react([]) => "1 2 Done";

    values_combine_in_the_order_of_emission {
        signal digits: i32 combine |l, r| l * 10 + r;
        par { await a; await o; emit digits(3); }
        and { emit digits(1); emit o; emit digits(2); }
        and { let number = await final digits; log(number); }
    }
    react([A]) => "O Busy",
    react([]) => "123 Done";

    combining_starts_afresh_in_each_instant { loop { emit t(1); emit t(2); pause; } }
    react([]) => "T(3) Busy",
    react([]) => "T(3) Busy";

    final_keeps_the_value_of_the_instant_before { every v in final n { log(v); } }
    react([N(1)]) => "Busy",
    react([N(2), N(3)]) => "1 Busy",
    react([]) => "3 Waiting";

    every_fires_once_in_each_instant_with_the_signal { every v in n { log(v); } }
    react([N(1), N(2)]) => "2 Busy",
    react([N(3)]) => "3 Busy",
    react([]) => "Waiting";

    every_misses_no_instant_of_absence { every !a { log(1); } }
    react([]) => "Busy",
    react([]) => "1 Busy",
    react([A]) => "1 Busy",
    react([A]) => "Busy";

    present_takes_its_branch_in_the_same_instant {
        par { present o { log("yes"); } else { log("no"); } } and { log(1); emit o; }
    }
    react([]) => "1 yes O Done";

    present_takes_else_in_the_next_instant { present a { log("yes"); } else { log("no"); } }
    react([]) => "Busy",
    react([A]) => "no Done";

    present_takes_else_at_once_if_a_presence_decides_it {
        present !a & b { log("yes"); } else { log("no"); }
    }
    react([A]) => "no Done";

    present_without_else_still_costs_an_instant { present a { log(1); } log(2); }
    react([]) => "Busy",
    react([]) => "2 Done";

    /// Esterel would refuse this as a causality error.
    a_signal_can_be_emitted_because_it_was_absent { present o { log(1); } else { emit o; } }
    react([]) => "Busy",
    react([]) => "O Done";

    each_entry_makes_a_fresh_signal {
        loop {
            signal s;
            par { await s; log("stale"); halt; } or { pause; }
            emit s;
            log(1);
        }
    }
    react([]) => "Busy",
    react([]) => "1 Busy",
    react([]) => "1 Busy";

    an_inner_signal_hides_an_outer_one {
        signal s;
        par { await s; log("outer"); }
        and { { signal s; emit s; await s; log("inner"); } pause; emit s; }
    }
    react([]) => "inner Busy",
    react([]) => "outer Done";

    the_sweep_wraps_round_until_nothing_moves {
        signal s1;
        signal s2;
        signal s3;
        par { await s3; log(3); } and { await s2; log(2); emit s3; }
        and { await s1; log(1); emit s2; } and { emit s1; log(0); }
    }
    react([]) => "0 1 2 3 Done";

    the_last_branch_goes_straight_on_after_its_par {
        par { par { pause; log(1); } and { pause; log(2); } log(3); } and { pause; log(4); }
    }
    react([]) => "Busy",
    react([]) => "1 2 3 4 Done";

    new_branches_start_before_later_trails {
        par { pause; par { log(1); } and { log(2); } } and { pause; log(3); }
    }
    react([]) => "Busy",
    react([]) => "1 2 3 Done";

    when_runs_its_body_only_with_the_signal { when a { log(1); pause; log(2); } log(3); }
    react([]) => "Waiting",
    react([A]) => "1 Waiting",
    react([]) => "Waiting",
    react([A]) => "2 3 Done";

    when_opens_for_a_signal_emitted_later_in_the_instant {
        par { when o { log(2); } } and { log(1); emit o; }
    }
    react([]) => "1 2 O Done";

    when_hears_events_only_with_the_signal { when a { every v in k { log(v); } } }
    react([A]) => "Waiting",
    react([K(1)]) => "Waiting",
    react([A, K(2)]) => "2 Waiting";

    absence_is_not_decided_behind_a_closed_when { when a { await !b; log(1); } }
    react([A, B]) => "Waiting",
    react([]) => "Waiting",
    react([A]) => "Waiting",
    react([]) => "Waiting",
    react([A, B]) => "1 Done";
}
