//! Where the language departs from the papers on purpose, as listed in `docs/semantics.md`.

use crate::scenario::{Guard, log, scenarios};

scenarios! {
    /// Junior's `Par` could log these in any order.
    branches_always_run_in_source_order {
        par { loop { log(1); pause; } }
        and { loop { log(2); pause; } }
        and { loop { log(3); pause; } }
    }
    react([]) => "1 2 3 Busy",
    react([]) => "1 2 3 Busy";

    /// Junior has no rule for the inner `until` here. It stops, so the outer one preempts at once.
    until_stops_as_soon_as_its_condition_is_false {
        until b { until !a { pause; } else { log("inner"); } } else { log("outer"); }
    }
    react([A, B]) => "outer Done";

    /// Junior would spin without the `pause`; here that is a compile error.
    a_loop_round_a_signal_waits_for_the_next_instant { loop { await a; log(1); pause; } }
    react([A]) => "1 Busy",
    react([A]) => "1 Busy";

    /// By SAIL's rule the instant could end as soon as the first branch is blocked.
    an_instant_ends_only_when_both_branches_are_blocked {
        signal s;
        par { when a { log("never"); } } and { par { when s { log(1); } } and { emit s; } }
    }
    react([]) => "1 Waiting";

    /// SAIL's `unlock` would preempt in the second instant.
    nothing_is_preempted_behind_a_closed_when {
        when a { watching b { pause; log("body"); } else { log("else"); } }
    }
    react([A]) => "Waiting",
    react([B]) => "Waiting",
    react([A]) => "body Done";

    /// By Céu's rules the second branch would run inside `emit e`, and see 2.
    a_trail_woken_earlier_keeps_its_turn_and_its_value {
        event e: i32;
        par { await k; emit e(2); log("emitter"); }
        and { let v = await k; log(v); }
        and { let v = await e; log(v); }
    }
    react([K(1)]) => "2 emitter 1 Done";

    /// Céu's `clear` would give 4 3 2 1.
    an_abort_finalizes_in_reverse_source_order {
        watching x {
            finalize { log(4); }
            par { finalize { log(3); } { finalize { log(2); } halt; } }
            and { finalize { log(1); } halt; }
        }
    }
    react([X]) => "1 2 3 4 Done";

    a_finalizer_cannot_wake_a_dying_trail {
        event e;
        watching x { par { await e; log("never"); } and { finalize { emit e; log(1); } halt; } }
    }
    react([X]) => "1 Done";

    a_finalizer_is_not_cut_short_by_its_own_emit {
        event e;
        par { await e; log(2); } or { finalize { log(1); emit e; log(3); } await x; }
        log(4);
    }
    react([X]) => "1 2 3 4 Done";

    /// Céu's Listing 13 would give 10 5.
    timers_in_one_step_fire_in_time_order {
        par { await 10ms; log(10); } and { await 5ms; log(5); }
    }
    advance(20) => "5 10 Done";

    /// Céu refuses both the loop and the `break`.
    a_local_event_guards_a_loop_and_every_can_break {
        event e: i32;
        par { loop { await e; log("loop"); } }
        or { every v in e { if v == 2 { break; } } }
        or { emit e(1); emit e(2); log("never"); }
    }
    react([]) => "loop loop Done";

    /// Céu's Listing 7 needs a `finalize` to close the file.
    a_resource_needs_no_finalizer {
        par { let _file: Guard = Guard("closed"); await x; } or { await y; }
    }
    react([]) => "Waiting",
    react([Y]) => "closed Done";
}
