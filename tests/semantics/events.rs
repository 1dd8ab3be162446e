//! Events, and the nested reactions that they cause.

use crate::scenario::{log, scenarios};

scenarios! {
    await_waits_for_a_later_emission { await x; log(1); await x; log(2); }
    react([X]) => "1 Waiting",
    react([Y]) => "Waiting",
    react([X]) => "2 Done";

    listeners_run_in_source_order_before_the_emitter_goes_on {
        event e;
        par { await e; log(2); } and { await x; log(1); emit e; log(4); } and { await e; log(3); }
    }
    react([X]) => "1 2 3 4 Done";

    an_emission_is_lost_on_a_trail_that_does_not_wait_yet {
        event e;
        par { emit e; log(1); } and { await e; log(2); }
    }
    react([]) => "1 Waiting";

    emissions_nest_like_calls {
        event outer;
        event inner;
        par { every inner { log(3); } }
        or { every outer { log(2); emit inner; log(4); } }
        or { log(1); emit outer; log(5); }
    }
    react([]) => "1 2 3 4 5 Done";

    a_listener_does_not_hear_its_own_emission {
        event e: i32;
        par { every v in e { log(v); emit e(v + 1); } } or { emit e(1); emit e(5); }
    }
    react([]) => "1 5 Done";

    each_listener_gets_the_value_that_woke_it {
        event e: i32;
        par { let v = await e; log(v); emit e(2); }
        and { let first = await e; log(first); let second = await e; log(second); }
        and { emit e(1); emit e(3); }
    }
    react([]) => "1 1 3 Done";

    an_aborted_emitter_does_not_go_on {
        event e;
        par { await e; log(1); } or { emit e; log("never"); }
        log(2);
    }
    react([]) => "1 2 Done";

    the_sweep_restarts_from_the_top_when_the_emitter_is_aborted {
        event e;
        par { await o; log(1); }
        and { par { await e; } or { emit o; emit e; } }
        and { log(2); }
    }
    react([]) => "1 2 O Done";

    the_sweep_keeps_its_place_when_the_emitter_survives {
        event e;
        par { await o; log(1); }
        and { par { await e; } and { emit o; emit e; } }
        and { log(2); }
    }
    react([]) => "2 1 O Done";

    only_the_sweep_resumes_a_trail_that_waits_for_a_signal {
        event e;
        par { await e; emit o; log(1); } and { await o; log(3); } and { await x; emit e; log(2); }
    }
    react([X]) => "1 2 3 O Done";

    a_listener_passes_a_signal_that_is_already_present {
        event e;
        par { await e; await o; log(1); } and { emit o; emit e; log(2); }
    }
    react([]) => "1 2 O Done";

    a_listener_starts_its_branches_before_the_emitter_goes_on {
        event e;
        par { await e; par { log(1); } and { log(2); } log(3); } and { emit e; log(4); }
    }
    react([]) => "1 2 3 4 Done";

    a_loop_may_wait_for_a_local_event_alone {
        event e: i32;
        par { loop { let v = await e; log(v); await e; log("skipped"); } }
        or { emit e(1); emit e(2); emit e(3); }
    }
    react([]) => "1 skipped 3 Done";

    every_can_break { every v in k { if v == 0 { break; } log(v); } log("end"); }
    react([K(1), K(2)]) => "1 2 Waiting",
    react([K(0), K(3)]) => "end Done";

    any_of_several_events_wakes_a_trail_once { every x | y | k { log(1); } }
    react([X]) => "1 Waiting",
    react([Y, K(5)]) => "1 1 Waiting";

    a_trail_woken_by_one_of_its_events_does_not_hear_the_other {
        event e;
        par { await x; emit e; log(1); } and { await x | e; log(2); await e; log("never"); }
    }
    react([X]) => "1 2 Waiting";

    a_binding_is_a_pattern {
        event pair: (i32, i32);
        par { every (left, mut right) in pair { right += left; log(right); } }
        or { emit pair((1, 2)); }
    }
    react([]) => "3 Done";

    listeners_get_clones {
        event word: String;
        par { let mut mine = await word; mine.push('!'); log(mine); }
        and { let mine = await word; log(mine); }
        and { emit word("hi".to_owned()); }
    }
    react([]) => "hi! hi Done";

    a_variable_can_have_the_name_of_a_port { let k = await k; let n = await n; log(k + n); }
    react([N(1), K(2)]) => "3 Done";
}
