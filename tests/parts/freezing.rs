//! `freezable` and `resume`. The rule numbers are those of "Junior Rewrite Semantics".

use std::thread;

use reactive_core::{Freeze, Machine, reactive};

use crate::scenario::{Host, log, scenarios, take_log};

reactive! {
    /// Logs 1, 2 and 3 in three instants.
    machine Steps -> i32 {
        finalize { log("finalized"); }
        log(1);
        pause;
        log(2);
        pause;
        log(3);
        4
    }

    machine Waiter {
        input signal go;

        finalize { log("finalized"); }
        await go;
        log("went");
    }

    machine Egg(name: String) {
        output event boiled: i32;

        finalize { log("finalized"); }
        await 10ms;
        log(&name);
        emit boiled(1);
    }

    /// Gives what is left of an `Egg` as its result.
    machine Kitchen -> Option<Egg> {
        input signal leave;

        await 3ms;
        match freezable leave run Egg("soft".to_owned()) { .. } {
            Freeze::Done(()) => None,
            Freeze::Frozen(egg) => Some(egg),
        }
    }
}

fn report<R, M>(outcome: &Freeze<R, M>) {
    log(if matches!(outcome, Freeze::Done(_)) { "done" } else { "frozen" });
}

scenarios! {
    rule_40_a_body_that_ends_is_not_frozen {
        match freezable a run Steps() {} {
            Freeze::Done(result) => log(result),
            Freeze::Frozen(_) => log("frozen"),
        }
    }
    react([]) => "1 Busy",
    react([]) => "2 Busy",
    react([A]) => "3 finalized 4 Done";

    rule_40_a_suspended_body_can_still_end_in_the_instant {
        par { let outcome = freezable a run Waiter() { go: o }; report(&outcome); } and { emit o; }
    }
    react([A]) => "went finalized done O Done";

    rules_41_and_42_a_stopped_body_is_frozen_within_the_instant {
        let outcome = freezable a run Steps() {};
        report(&outcome);
    }
    react([A]) => "1 frozen Done";

    rule_43_a_body_that_stops_only_at_the_end_is_handed_over_in_the_next_instant {
        let outcome = freezable a run Waiter() { go: b };
        report(&outcome);
    }
    react([A]) => "Busy",
    react([B]) => "frozen Done";

    rule_44_without_the_signal_the_body_goes_on_and_can_be_frozen_later {
        let outcome = freezable a run Steps() {};
        report(&outcome);
    }
    react([]) => "1 Busy",
    react([A]) => "2 frozen Done";

    rule_45_the_decision_waits_for_a_signal_that_is_emitted_later {
        par { let outcome = freezable o run Steps() {}; report(&outcome); }
        and { emit o; log("emitted"); }
    }
    react([]) => "1 emitted frozen O Done";

    a_resumed_machine_goes_on_where_it_was {
        let outcome = freezable a run Steps() {};
        let Freeze::Frozen(frozen) = outcome else { return };
        let steps: Steps = frozen;
        await x;
        let result = resume Steps(steps) {};
        log(result);
    }
    react([A]) => "1 Waiting",
    react([]) => "Waiting",
    react([X]) => "2 Busy",
    react([]) => "3 finalized 4 Done";

    /// What is left of `Stop` is `Nothing` (rule 2).
    a_machine_resumed_in_the_same_instant_is_past_its_pause {
        match freezable a run Steps() {} {
            Freeze::Done(_) => {}
            Freeze::Frozen(steps) => { resume Steps(steps) {}; }
        }
    }
    react([A]) => "1 2 Busy";

    a_resumed_machine_can_be_frozen_again {
        let mut steps: Steps = Steps::new();
        loop {
            match freezable a resume Steps(steps) {} {
                Freeze::Done(_) => break,
                Freeze::Frozen(rest) => steps = rest,
            }
            await x;
        }
    }
    react([A]) => "1 Waiting",
    react([A, X]) => "2 Waiting",
    react([A, X]) => "3 finalized Done";

    a_resumed_machine_can_be_wired_differently {
        match freezable a run Waiter() { go: b } {
            Freeze::Done(()) => {}
            Freeze::Frozen(waiter) => {
                par { resume Waiter(waiter) { go: o }; } and { await x; emit o; }
            }
        }
    }
    react([A]) => "Busy",
    react([B]) => "Waiting",
    react([X]) => "went finalized O Done";

    timers_keep_the_time_they_had_left {
        let outcome = freezable a run Egg("hard".to_owned()) { boiled: p };
        let Freeze::Frozen(frozen) = outcome else { return };
        let egg: Egg = frozen;
        await x;
        resume Egg(egg) { boiled: p };
    }
    advance(4) => "Waiting +6",
    react([A]) => "Busy",
    advance(100) => "Busy",
    react([]) => "Waiting",
    advance(100) => "Waiting",
    react([X]) => "Waiting +6",
    advance(6) => "hard P(1) finalized Done";

    a_frozen_machine_can_be_spawned {
        pool eggs: [Egg; 1] { boiled: p };
        let outcome = freezable a run Egg("hard".to_owned()) { .. };
        let Freeze::Frozen(egg) = outcome else { return };
        let started = spawn eggs(egg);
        assert!(started.is_ok());
        halt;
    }
    advance(4) => "Waiting +6",
    react([A]) => "Busy",
    react([]) => "Waiting +6",
    advance(6) => "hard P(1) finalized Waiting";

    a_machine_that_was_not_handed_over_yet_is_finalized_by_an_abort {
        let outcome = freezable a run Waiter() { go: b };
        report(&outcome);
    }
    react([A]) => "Busy",
    abort() => "finalized Done";
}

/// An egg with 6 ms to go, from a machine whose clock stands at 7 ms.
fn frozen_egg() -> Egg {
    let mut host = Host(Kitchen::new());
    assert_eq!(host.advance(7), "Waiting +6");
    assert_eq!(host.react([KitchenInput::Leave]), "Busy");
    assert_eq!(host.react([]), "Done");
    host.0.take_result().flatten().unwrap()
}

#[test]
fn a_host_on_another_thread_can_drive_a_frozen_machine() {
    let egg = frozen_egg();
    let lines = thread::spawn(|| {
        let mut host = Host(egg);
        [host.advance(5), host.advance(1)]
    });
    assert_eq!(lines.join().unwrap(), ["Waiting +1", "soft Boiled(1) finalized Done"]);
}

#[test]
fn a_frozen_machine_is_finalized_by_abort_and_not_by_drop() {
    drop(frozen_egg());
    assert_eq!(take_log(), "");
    assert_eq!(Host(frozen_egg()).abort(), "finalized Done");
}

reactive! {
    machine Table(egg: Egg) {
        output event boiled: i32;

        await 100ms;
        resume Egg(egg) { boiled };
    }
}

#[test]
fn a_frozen_machine_can_be_resumed_under_another_clock() {
    let mut host = Host(Table::new(frozen_egg()));
    assert_eq!(host.advance(101), "Waiting +5");
    assert_eq!(host.advance(5), "soft Boiled(1) finalized Done");
}

#[test]
fn a_machine_that_a_host_has_driven_can_be_resumed() {
    let mut egg = Host(Egg::new("warm".to_owned()));
    assert_eq!(egg.advance(8), "Waiting +2");
    let mut host = Host(Table::new(egg.0));
    assert_eq!(host.advance(100), "Waiting +2");
}
