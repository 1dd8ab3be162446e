//! Finalizers and drops: each runs once, in reverse order, however its block is left.

use crate::scenario::{Guard, log, scenarios};

scenarios! {
    a_block_is_finalized_in_reverse_order {
        { finalize { log(3); } finalize { log(2); } await x; log(1); }
        log(4);
    }
    react([X]) => "1 2 3 4 Done";

    drops_take_their_place_among_the_finalizers {
        let _first: Guard = Guard("4");
        finalize { log(3); }
        let _second: Guard = Guard("2");
        finalize { log(1); }
        await x;
    }
    react([]) => "Waiting",
    react([X]) => "1 2 3 4 Done";

    an_abort_drops_the_variables_too {
        par { await x; } or { let _first: Guard = Guard("2"); finalize { log(1); } halt; }
        log(3);
    }
    react([X]) => "1 2 3 Done";

    a_finalizer_that_was_not_reached_does_not_run {
        finalize { log(1); }
        await x;
        finalize { log("never"); }
    }
    react([]) => "Waiting",
    abort() => "1 Done";

    a_finalizer_sees_the_latest_values {
        let mut count: i32 = 0;
        finalize { log(count); }
        every x { count += 1; }
    }
    react([X, X]) => "Waiting",
    abort() => "2 Done";

    each_round_of_a_loop_is_finalized {
        loop { finalize { log("end"); } let v = await k; if v == 0 { break; } log(v); }
    }
    react([K(1)]) => "1 end Waiting",
    react([K(0)]) => "end Done";

    a_trail_that_jumps_unwinds_itself_before_the_others {
        finalize { log(4); }
        par { finalize { log(3); } halt; }
        and { finalize { log(1); } await x; return; }
        and { finalize { log(2); } halt; }
    }
    react([X]) => "1 2 3 4 Done";

    a_trail_that_unwinds_itself_can_still_wake_the_others {
        event e;
        par { await e; log(2); halt; } or { finalize { log(1); emit e; log(3); } await x; }
    }
    react([X]) => "1 2 3 Done";

    a_finalizer_can_wake_a_trail_that_survives {
        event e;
        par { await e; log(2); }
        and { watching x { finalize { log(1); emit e; log(3); } halt; } log(4); }
    }
    react([X]) => "1 2 3 4 Done";

    the_aborting_trail_finishes_a_finalizer_and_runs_the_rest {
        event e;
        par { await e; log(2); }
        or {
            finalize { log(5); }
            watching x { finalize { log(4); } finalize { log(1); emit e; log(3); } halt; }
            log("never");
        }
        log(6);
    }
    react([X]) => "1 2 3 4 5 6 Done";

    a_body_that_was_preempted_is_finalized_by_an_abort_that_comes_first {
        watching a { finalize { log(1); } halt; } else { log("never"); }
    }
    react([A]) => "Busy",
    abort() => "1 Done";

    a_body_behind_a_closed_when_is_finalized {
        watching x { when a { finalize { log(1); } halt; } }
    }
    react([A]) => "Waiting",
    react([X]) => "1 Done";

    the_value_of_a_branch_outlasts_the_finalizers {
        let winner: i32 = par { finalize { emit p(1); } await k }
            or { finalize { emit p(2); } halt; };
        log(winner);
    }
    react([K(7)]) => "P(1) P(2) 7 Done";
}
