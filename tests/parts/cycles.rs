//! Cycles that exist only in the wiring, so that the loop rule cannot see them.

use reactive_core::{Machine, reactive};

use crate::scenario::{log, scenarios};

reactive! {
    /// Each round is guarded by an input event, but its second branch emits before it waits.
    machine Eager(rounds: u32) {
        input event heard;
        output event said;

        let mut round: u32 = 0;
        while round < rounds {
            par {
                await heard;
            } or {
                emit said;
                halt;
            }
            round += 1;
        }
        log(round);
    }

    machine Forward {
        input event from: i32;
        output event to: i32;

        every value in from {
            log(value);
            emit to(value + 1);
        }
    }
}

scenarios! {
    a_ring_of_listeners_ends_at_the_one_that_is_still_emitting {
        event there: i32;
        event back: i32;
        par { run Forward() { from: there, to: back }; }
        or { run Forward() { from: back, to: there }; }
        or { emit there(1); }
    }
    react([]) => "1 2 Done";

    a_cycle_that_ends_soon_enough_is_left_alone {
        event echo;
        run Eager(100) { heard: echo, said: echo };
    }
    react([]) => "100 Done";
}

#[test]
#[should_panic(expected = "`Eager`")]
fn a_machine_wired_to_itself_spends_its_budget() {
    reactive! {
        machine Short {
            event echo;
            run Eager(u32::MAX) { heard: echo, said: echo };
        }
    }
    Short::new().react([], |_| {});
}

#[test]
#[should_panic(expected = "`Eager`")]
fn a_machine_in_a_pool_spends_it_too() {
    reactive! {
        machine Long {
            event echo;
            pool members: [Eager; 1] { heard: echo, said: echo };
            let started = spawn members(Eager::new(u32::MAX));
            assert!(started.is_ok());
        }
    }
    Long::new().react([], |_| {});
}

#[test]
fn the_budget_is_for_one_reaction() {
    const ROUNDS: u32 = 2_000_000;
    reactive! {
        machine Patient {
            input event heard;

            run Eager(ROUNDS) { heard, .. };
        }
    }
    let inputs = (0..ROUNDS).map(|_| PatientInput::Heard);
    assert_eq!(crate::scenario::Host(Patient::new()).react(inputs), "2000000 Done");
}

reactive! {
    /// Reports from the sweep, by when the trail that spawned it is listening again.
    machine Hasty {
        input signal go;
        output event done;

        signal ready;
        await go;
        par {
            await ready;
            emit done;
        } and {
            emit ready;
        }
    }

    machine Respawner(mut left: u32) {
        input signal go;

        event done;
        pool members: [Hasty; 2] { go, done };
        _ = spawn members(Hasty::new());
        every done {
            if left == 0 {
                break;
            }
            left -= 1;
            _ = spawn members(Hasty::new());
        }
    }
}

#[test]
fn an_every_can_replace_the_machine_that_woke_it() {
    assert_eq!(crate::scenario::Host(Respawner::new(100)).react([RespawnerInput::Go]), "Done");
}

#[test]
#[should_panic(expected = "`Respawner`")]
fn but_not_for_ever_in_one_reaction() {
    Respawner::new(u32::MAX).react([RespawnerInput::Go], |_| {});
}

#[test]
fn a_loop_may_restart_a_part_that_cannot_emit_what_the_loop_waits_for() {
    reactive! {
        machine Fuse {
            input event cut;
            output event lit;

            emit lit;
            await cut;
        }

        machine Relight {
            input event press;
            output event spark;

            event again, lit;
            par {
                loop {
                    watching again {
                        run Fuse() { cut: again, lit };
                        halt;
                    }
                }
            } and {
                every press { emit again; }
            } and {
                every lit { emit spark; }
            }
        }
    }
    let mut sparks = 0;
    Relight::new().react([RelightInput::Press; 2], |RelightOutput::Spark| sparks += 1);
    assert_eq!(sparks, 2);
}
