//! Fixed and growing pools.

use reactive_core::{Machine, reactive};

use crate::scenario::{Host, log, scenarios};

reactive! {
    /// Logs its number at each `tick`, until `dismiss` names it.
    machine Worker(number: i32) {
        input event tick, dismiss: i32;

        finalize { log(format_args!("end{number}")); }
        log(format_args!("start{number}"));
        par {
            every tick { log(number); }
        } or {
            every named in dismiss {
                if named == number {
                    break;
                }
            }
        }
    }

    machine Alarm(millis: u64) {
        output signal rung: i32;

        await timer(std::time::Duration::from_millis(millis));
        log(millis);
        emit rung(1);
    }

    machine Brief {
        output event said: i32;

        finalize { log("finalized"); }
        emit said(1);
        log("said");
    }

    machine Gated(number: i32) {
        input signal open;

        when open { log(number); }
    }

    machine Sleeper(name: &'static str) {
        input signal wake;
        output signal woken;

        await wake;
        log(name);
        emit woken;
        pause;
    }
}

/// The same scenarios for each kind of pool, which has at least three places.
macro_rules! any_pool {
    ($module:ident: $($workers:tt)*) => {
        mod $module {
            use super::*;

            scenarios! {
                spawn_runs_the_machine_at_once {
                    pool workers: $($workers)* { tick: x, dismiss: k };
                    let started = spawn workers(Worker::new(1));
                    log(started.is_ok());
                    halt;
                }
                react([]) => "start1 true Waiting",
                react([X]) => "1 Waiting";

                a_new_machine_takes_the_lowest_free_place {
                    pool workers: $($workers)* { tick: x, dismiss: k };
                    every number in n {
                        let started = spawn workers(Worker::new(number));
                        assert!(started.is_ok());
                    }
                }
                react([N(1)]) => "start1 Busy",
                react([N(2)]) => "start2 Busy",
                react([N(3)]) => "start3 Busy",
                react([K(2), K(1)]) => "end2 end1 Waiting",
                react([N(4)]) => "start4 Busy",
                react([N(5)]) => "start5 Busy",
                react([X]) => "4 5 3 Waiting",
                abort() => "end3 end5 end4 Done";

                a_pool_stands_where_it_is_declared {
                    par { every x { log("before"); } }
                    and {
                        finalize { log("earlier"); }
                        pool workers: $($workers)* { tick: x, dismiss: k };
                        finalize { log("later"); }
                        let started = spawn workers(Worker::new(1));
                        assert!(started.is_ok());
                        watching y { every x { log("after"); } }
                    }
                }
                react([X]) => "start1 before 1 after Waiting",
                react([Y]) => "later end1 earlier Waiting",
                react([X]) => "before Waiting";

                a_new_machine_does_not_hear_the_event_that_led_to_it {
                    pool workers: $($workers)* { tick: x, dismiss: k };
                    let mut count: i32 = 0;
                    every x {
                        count += 1;
                        let started = spawn workers(Worker::new(count));
                        assert!(started.is_ok());
                    }
                }
                react([X]) => "start1 Waiting",
                react([X]) => "1 start2 Waiting";

                each_entry_to_the_block_has_an_empty_pool {
                    loop {
                        watching y {
                            pool workers: $($workers)* { tick: x, .. };
                            every number in k {
                                let started = spawn workers(Worker::new(number));
                                assert!(started.is_ok());
                            }
                        }
                    }
                }
                react([K(1), K(2), Y]) => "start1 start2 end2 end1 Waiting",
                react([X, K(3), X]) => "start3 3 Waiting";
            }
        }
    };
}

any_pool!(fixed: [Worker; 3]);
any_pool!(growing: Vec<Worker>);

scenarios! {
    a_full_pool_hands_the_machine_back {
        pool first: [Worker; 1] { tick: x, .. };
        pool second: [Worker; 1] { tick: y, .. };
        every number in k {
            let started = spawn first(Worker::new(number));
            if let Err(worker) = started {
                let started = spawn second(worker);
                log(started.is_ok());
            }
        }
    }
    react([K(1)]) => "start1 Waiting",
    react([K(2)]) => "start2 true Waiting",
    react([K(3)]) => "false Waiting",
    react([X, Y]) => "1 2 Waiting";

    a_machine_that_ends_at_once_frees_its_place {
        pool briefs: [Brief; 1] { said: p };
        repeat 2 { let started = spawn briefs(Brief::new()); log(started.is_ok()); }
    }
    react([]) => "P(1) said finalized true P(1) said finalized true Done";

    a_new_machine_can_get_its_own_pool_aborted {
        watching p {
            pool briefs: [Brief; 1] { said: p };
            let started = spawn briefs(Brief::new());
            log(started.is_ok());
        }
    }
    react([]) => "P(1) finalized Done";

    the_machines_of_a_pool_have_their_own_timers {
        pool alarms: Vec<Alarm> { rung: t };
        every millis in k {
            let started = spawn alarms(Alarm::new(millis.unsigned_abs().into()));
            assert!(started.is_ok());
        }
    }
    react([K(10), K(30)]) => "Waiting +10",
    advance(4) => "Waiting +6",
    react([K(6), K(2)]) => "Waiting +2",
    advance(6) => "2 T(1) 10 6 T(2) Waiting +20";

    the_sweep_goes_through_a_pool_in_its_turn {
        signal relay;
        par { await relay; log("before"); }
        and {
            pool sleepers: [Sleeper; 2] { wake: a, woken: relay };
            let started = spawn sleepers(Sleeper::new("first"));
            assert!(started.is_ok());
            let started = spawn sleepers(Sleeper::new("second"));
            assert!(started.is_ok());
            await relay;
            log("after");
            halt;
        }
    }
    react([]) => "Waiting",
    react([A]) => "first second after before Busy",
    react([]) => "Waiting";
}

#[test]
fn a_host_can_send_a_machine_in() {
    reactive! {
        machine Hall {
            input event hire: Job, tick;

            pool jobs: Vec<Job> { tick };
            every job in hire {
                let started = spawn jobs(job);
                assert!(started.is_ok());
            }
        }

        #[derive(Clone)]
        machine Job(name: char) {
            input event tick;

            every tick { log(name); }
        }
    }
    let mut host = Host(Hall::new());
    assert_eq!(host.react([HallInput::Hire(Job::new('a')), HallInput::Tick]), "a Waiting");
    assert_eq!(host.react([HallInput::Hire(Job::new('b')), HallInput::Tick]), "a b Waiting");
}

#[test]
fn aborting_a_large_pool_runs_every_finalizer_once() {
    const COUNT: u32 = 100_000;
    reactive! {
        machine Member(number: u32) {
            input signal never;
            context finalized: Vec<u32>;

            finalize { finalized.push(number); }
            await never;
        }

        machine Crowd {
            input signal never, stop;
            context finalized: Vec<u32>;

            watching stop {
                pool members: Vec<Member> { never, finalized: &mut *finalized };
                for number: u32 in 0..COUNT {
                    let started = spawn members(Member::new(number));
                    assert!(started.is_ok());
                }
                halt;
            }
            halt;
        }
    }
    let (mut crowd, mut finalized) = (Crowd::new(), Vec::new());
    crowd.react_in(&mut finalized, [CrowdInput::Stop], |_| {});
    assert_eq!(finalized, [0_u32; 0]);
    crowd.react_in(&mut finalized, [], |_| {});
    crowd.abort_in(&mut finalized, |_| {});
    assert!(finalized.into_iter().eq((0..COUNT).rev()));
}

scenarios! {
    a_free_place_does_not_remember_a_signal {
        pool gated: [Gated; 3] { open: a };
        _ = spawn gated(Gated::new(0));
        await x;
        for number: i32 in 1..=3 { _ = spawn gated(Gated::new(number)); }
        halt;
    }
    react([]) => "Waiting",
    react([A]) => "0 Waiting",
    react([X]) => "Waiting",
    react([A]) => "1 2 3 Waiting";
}
