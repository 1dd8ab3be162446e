//! `suspend`.

use reactive_core::reactive;

use crate::forms::in_every_form;
use crate::scenario::{Guard, log};

reactive! {
    machine Nap(millis: u64) {
        await timer(std::time::Duration::from_millis(millis));
        log("woke");
    }
}

in_every_form! {
    the_body_stands_still_from_the_next_instant { suspend h { every x { log("x"); } } }
    react([]) => "Waiting", react([H(true), X]) => "x Waiting", react([X]) => "Waiting",
    react([H(false), X]) => "Waiting", react([X]) => "x Waiting";

    its_timers_stop { par { suspend h { await 10ms; log("inner"); } } and { await 30ms; log("outer"); } }
    advance(4) => "Waiting +6", react([H(true)]) => "Waiting +26", advance(20) => "Waiting +6",
    react([H(false)]) => "Waiting +6", advance(6) => "inner outer Done";

    so_do_those_of_its_parts {
        suspend h {
            pool naps: [Nap; 2] {};
            _ = spawn naps(Nap::new(5));
            run Nap(8) {};
        }
    }
    advance(2) => "Waiting +3", react([H(true)]) => "Waiting", advance(100) => "Waiting",
    react([H(false)]) => "Waiting +3", advance(3) => "woke Waiting +3", advance(3) => "woke Done";

    it_sustains_nothing_and_is_not_busy { suspend h { par { sustain l; } and { loop { pause; } } } }
    react([]) => "L(true) Busy", react([H(true)]) => "L(false) Waiting", react([]) => "Waiting",
    react([H(false)]) => "L(true) Busy";

    a_machine_is_busy_if_the_next_instant_would_release_it { suspend a { await 1ms; } }
    react([A]) => "Busy", react([]) => "Waiting +1";

    it_can_still_be_aborted {
        watching x {
            suspend h {
                let _guard: Guard = Guard("dropped");
                finalize { log("finalized"); }
                halt;
            }
        }
        suspend a { await x; log("afresh"); }
    }
    react([H(true)]) => "Waiting", react([X]) => "finalized dropped Waiting", react([X]) => "afresh Done";

    an_inner_suspension_outlasts_an_outer_one { suspend a { suspend h { await 10ms; } } }
    react([H(true)]) => "Waiting", react([A]) => "Busy", advance(5) => "Busy",
    react([H(false)]) => "Busy", react([]) => "Waiting +10";

    a_pool_that_has_emptied_meanwhile_is_noticed {
        pool naps: [Nap; 1] {};
        _ = spawn naps(Nap::new(5));
        suspend h { await empty naps; }
        log("empty");
    }
    react([H(true)]) => "Waiting +5", advance(5) => "woke Waiting", react([H(false)]) => "Busy",
    react([]) => "empty Done";

    and_so_is_one_that_has_emptied_behind_a_when {
        signal open;
        pool naps: [Nap; 1] {};
        _ = spawn naps(Nap::new(5));
        par { suspend h { sustain open; } } or { when open { await empty naps; log("empty"); } }
    }
    react([H(true)]) => "Waiting +5", advance(5) => "woke Waiting", react([H(false)]) => "Busy",
    react([]) => "empty Done";

    it_has_the_value_of_its_body_and_can_be_left_by_a_jump {
        let v: i32 = loop { suspend h { if (await k) > 0 { break 7; } } };
        emit p(v + suspend h { await k });
    }
    react([K(0), K(1), K(2)]) => "P(9) Done";
}
