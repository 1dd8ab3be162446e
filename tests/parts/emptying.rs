//! `await empty`.

use std::time::Duration;

use reactive_core::{Machine, Status, reactive};

use crate::scenario::{log, scenarios};

reactive! {
    /// Ends when `dismiss` names it, or zero.
    machine Worker(number: i32) {
        input event dismiss: i32;
        output event left: i32;

        finalize {
            emit left(number);
            log(format_args!("end{number}"));
        }
        every named in dismiss {
            if named == number || named == 0 {
                break;
            }
        }
    }

    machine Sleeper {
        input signal wake;
        await wake;
        log("woke");
    }

    #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    machine Nap(millis: u64) {
        await timer(Duration::from_millis(millis));
    }

    machine Brief {
        log("brief");
    }
}

/// Runs each scenario with a static schedule, with the run-time scheduler and inside a machine.
macro_rules! in_every_setting {
    ($($name:ident { $($statements:tt)* } $($call:ident $arguments:tt => $line:literal),+;)+) => {$(
        mod $name {
            use super::*;

            reactive! {
                machine Inner {
                    input signal a, b, n: i32;
                    input event x, y, k: i32;
                    output event p: i32;

                    $($statements)*
                }
            }

            scenarios! {
                scheduled { $($statements)* } $($call $arguments => $line),+;
                #[reactive(dynamic)]
                dynamic { $($statements)* } $($call $arguments => $line),+;
                nested { run Inner() { a, b, n, x, y, k, p }; } $($call $arguments => $line),+;
            }
        }
    )+};
}

in_every_setting! {
    an_empty_pool_is_no_wait {
        pool briefs: [Brief; 1] {};
        await empty briefs;
        log("first");
        _ = spawn briefs(Brief::new());
        await empty briefs;
        log("second");
    }
    react([]) => "first brief second Done";

    it_goes_on_after_the_finalizers_of_the_last_machine {
        pool workers: Vec<Worker> { dismiss: k, left: p };
        for number: i32 in 1..=2 { _ = spawn workers(Worker::new(number)); }
        await empty workers;
        log("empty");
        await x;
    }
    react([]) => "Waiting",
    react([K(1)]) => "P(1) end1 Waiting",
    react([X, K(7)]) => "Waiting",
    react([K(2)]) => "P(2) end2 empty Waiting",
    react([X]) => "Done";

    it_goes_on_within_the_event_that_ends_the_last_machine {
        event dismiss: i32;
        pool workers: [Worker; 2] { dismiss, .. };
        repeat 2 { _ = spawn workers(Worker::new(1)); }
        par { await x; emit dismiss(0); log("emitted"); }
        and { await dismiss; log("before"); }
        and { await empty workers; log("first"); }
        and { await x; log("x"); }
        and { await empty workers; log("second"); }
        and { await dismiss; log("after"); }
    }
    react([X]) => "end1 end1 before first second after emitted x Done";

    a_signal_or_a_timer_can_end_the_last_machine {
        pool sleepers: [Sleeper; 1] { wake: a };
        pool naps: [Nap; 2] {};
        _ = spawn sleepers(Sleeper::new());
        for millis: u64 in 1..=2 { _ = spawn naps(Nap::new(10 * millis)); }
        await empty sleepers;
        log("awake");
        await empty naps;
        await 5ms;
    }
    react([]) => "Waiting +10",
    react([A]) => "woke awake Waiting +10",
    advance(22) => "Waiting +3",
    advance(3) => "Done";

    a_pool_that_is_filled_before_its_turn_keeps_it_waiting {
        pool workers: [Worker; 1] { dismiss: k, .. };
        _ = spawn workers(Worker::new(1));
        par { await k; _ = spawn workers(Worker::new(2)); }
        and { await empty workers; log("empty"); }
    }
    react([K(1)]) => "end1 Waiting",
    react([K(2)]) => "end2 empty Done";

    waves_follow_each_other {
        pool workers: [Worker; 1] { dismiss: k, .. };
        for wave: i32 in 1..=3 {
            let started = spawn workers(Worker::new(wave));
            log(started.is_ok());
            await empty workers;
        }
    }
    react([]) => "true Waiting",
    react([K(0)]) => "end1 true Waiting",
    react([K(0), K(0)]) => "end2 true end3 Done";

    behind_a_when_it_looks_once_that_opens {
        pool workers: [Worker; 1] { dismiss: k, .. };
        _ = spawn workers(Worker::new(1));
        when a { await empty workers; log("empty"); }
    }
    react([A]) => "Waiting",
    react([K(1)]) => "end1 Waiting",
    react([B]) => "Waiting",
    react([A]) => "empty Done";

    it_can_be_aborted {
        pool workers: [Worker; 1] { dismiss: k, .. };
        _ = spawn workers(Worker::new(1));
        watching k { await empty workers; log("empty"); } else { log("gave up"); }
        _ = spawn workers(Worker::new(2));
        await empty workers;
        log("unreached");
    }
    react([K(1)]) => "end1 gave up Waiting",
    abort() => "end2 Done";

    empty_is_still_a_name {
        signal empty;
        par { await empty; log("heard"); }
        and { _ = freezable empty run Brief() {}; emit empty; }
    }
    react([]) => "brief heard Done";
}

#[test]
fn the_wait_survives_a_snapshot() {
    reactive! {
        #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        machine Night {
            pool naps: [Nap; 1] {};
            _ = spawn naps(Nap::new(10));
            await empty naps;
        }
    }
    let mut night = Night::new();
    night.advance(Duration::from_millis(4), |_| {});
    assert!(format!("{night:?}").contains("await empty naps"), "{night:?}");
    let mut loaded: Night = serde_json::from_str(&serde_json::to_string(&night).unwrap()).unwrap();
    assert_eq!(loaded, night);
    assert_eq!(loaded.advance(Duration::from_millis(5), |_| {}), Status::Waiting);
    assert_eq!(loaded.advance(Duration::from_millis(1), |_| {}), Status::Done);
}
