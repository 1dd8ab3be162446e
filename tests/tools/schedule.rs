//! `#[reactive(schedule)]`, which shows whether a machine needs the run-time scheduler.

use reactive_core::{Machine, reactive};

fn entries(schedule: &str) -> Vec<&str> {
    schedule.lines().filter_map(|line| line.strip_prefix("entry ")).collect()
}

/// A machine with a branch for each number, all of which listen to `tick`.
macro_rules! chorus {
    ($($number:literal)*) => {
        reactive! {
            #[reactive(schedule)]
            machine Chorus {
                input event tick, solo;
                output event sang: u32;

                par { every solo { emit sang(0); } } $(and { every tick { emit sang($number); } })*
            }
        }
    };
}

chorus!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17);

#[test]
fn only_the_entry_with_too_many_listeners_is_dynamic_and_it_says_why() {
    let entries = entries(Chorus::SCHEDULE);
    assert!(entries.contains(&"input tick: dynamic, too many trails can be next at its start"));
    assert!(entries.contains(&"input solo: static"), "{entries:?}");
    let mut heard = Vec::new();
    let inputs = [ChorusInput::Tick, ChorusInput::Solo];
    Chorus::new().react(inputs, |ChorusOutput::Sang(number)| heard.push(number));
    assert_eq!(heard, Vec::from_iter((1..=17).chain([0])));
}

#[test]
fn a_machine_in_the_let_form_gives_its_schedule_from_a_method() {
    reactive! {
        #[reactive(schedule)]
        let door = machine Door {
            input event knock;

            await knock;
        };
    }
    let expected = ["boot: static", "instant: static", "input knock: static", "abort: static"];
    assert_eq!(entries(door.schedule()), expected);
}

#[test]
fn a_machine_can_ask_for_the_run_time_scheduler() {
    reactive! {
        #[reactive(schedule, dynamic)]
        machine Asked {
            pause;
        }
    }
    assert_eq!(entries(Asked::SCHEDULE)[1], "instant: dynamic, as `#[reactive(dynamic)]` asks");
}

#[test]
fn a_timer_and_an_input_have_entries_apart_and_together() {
    reactive! {
        #[reactive(schedule)]
        machine Egg {
            input event lift;
            output event ring;

            watching lift {
                await 3min;
                emit ring;
            }
        }
    }
    let expected = "\
entry boot: static
    go to start
entry instant: static
    in a tick that passes a deadline:
        go to try_await_3min
    otherwise:
        stop
entry input lift: static
    in a tick that passes a deadline:
        run watching_lift if ready
        go to try_await_3min
    otherwise:
        run watching_lift if waiting
        stop
entry deadline: static
    go to try_await_3min
";
    assert_eq!(Egg::SCHEDULE.split_once("entry after an output").unwrap().0, expected);
}
