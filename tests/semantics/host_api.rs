//! The `Machine` trait, the three forms and the ports.

use std::{
    collections::HashSet,
    iter,
    num::ParseIntError,
    panic::{AssertUnwindSafe, catch_unwind},
    time::Duration,
};

use reactive_core::{Machine, Status, reactive};

use crate::scenario::{Guard, Host, log, scenarios, take_log};

scenarios! {
    signals_gather_and_each_event_has_its_own_reaction { loop { log("instant"); pause; } }
    react([]) => "instant Busy",
    react([A, B]) => "instant Busy",
    react([X, X]) => "instant instant Busy",
    react([A, X]) => "instant Busy",
    react([X, A]) => "instant instant Busy";

    a_signal_goes_with_the_next_event_alone {
        par { every x { log("x"); } } and { every a { log("a"); } } and { every b { log("b"); } }
    }
    react([]) => "Waiting",
    react([A, X, X, B]) => "x a x b Busy";

    an_empty_reaction_boots_the_machine_before_an_event {
        par { await x; log("x"); } and { every v in n { log(v); } } and { log("boot"); }
    }
    react([N(1), X]) => "boot x 1 Busy";

    signals_alone_are_present_in_the_first_reaction { present a { log(1); } }
    react([A]) => "1 Done";

    advance_boots_the_machine_first { log("boot"); await 5ms; log(1); pause; }
    advance(5) => "boot 1 Busy";

    an_output_event_reaches_the_host_before_its_listeners {
        par { await p; log("listener"); } and { log("before"); emit p(1); log("after"); }
    }
    react([]) => "before P(1) listener after Done";

    output_signals_come_last_once_each_in_declaration_order {
        emit t(1); emit o; emit o; emit t(2); emit p(9); log("end");
    }
    react([]) => "P(9) end O T(3) Done";

    each_reaction_of_a_call_has_its_own_output_signals { every v in k { emit t(v); } }
    react([K(1), K(2)]) => "T(1) T(2) Waiting";

    a_condition_that_holds_without_signals_keeps_the_machine_busy { await !a; }
    react([A]) => "Busy",
    react([A]) => "Busy",
    react([]) => "Busy",
    react([]) => "Done";

    a_pause_inside_when_does_not_keep_the_machine_busy { when a { pause; } }
    react([A]) => "Waiting";

    abort_delivers_what_the_finalizers_emit { finalize { emit o; emit p(1); } await 5ms; }
    react([]) => "Waiting +5",
    abort() => "P(1) O Done",
    abort() => "Done",
    react([X]) => "Done",
    advance(10) => "Done";

    abort_before_boot_runs_nothing { finalize { log("never"); } halt; }
    abort() => "Done",
    react([]) => "Done";
}

reactive! {
    machine Parse -> Result<i32, ParseIntError> {
        input event word: &'static str;

        let first = await word;
        let left: i32 = first.parse()?;
        let second = await word;
        Ok(left + second.parse::<i32>()?)
    }

    machine Tally(step: u32) {
        input event tick;
        context total: u32;

        finalize { *total += 1000; }
        every tick | 10ms { *total += step; }
    }

    machine Fragile {
        input event work: bool;
        output event worked;

        let _guard: Guard = Guard("dropped");
        finalize { log("finalized"); }
        every succeeds in work {
            assert!(succeeds, "the work failed");
            emit worked;
        }
    }
}

#[test]
fn a_new_machine_is_busy_and_has_run_nothing() {
    static MACHINE: Tally = Tally::new(1);
    assert_eq!(MACHINE.status(), Status::Busy);
    assert_eq!(MACHINE.next_deadline(), None);
}

#[test]
fn the_result_is_handed_over_once_and_only_at_the_end() {
    let mut machine = Parse::new();
    machine.react([ParseInput::Word("1")], |_| {});
    assert_eq!(machine.take_result(), None);
    machine.react([ParseInput::Word("2")], |_| {});
    machine.abort(|_| {});
    assert_eq!(machine.take_result(), Some(Ok(3)));
    assert_eq!(machine.take_result(), None);
    assert_eq!(machine.status(), Status::Done);
}

#[test]
fn a_question_mark_ends_the_machine() {
    let mut machine = Parse::new();
    assert_eq!(machine.react([ParseInput::Word("one")], |_| {}), Status::Done);
    assert_eq!(machine.take_result(), Some("one".parse()));
}

#[test]
fn an_aborted_machine_has_no_result() {
    let mut machine = Parse::new();
    machine.react([ParseInput::Word("1")], |_| {});
    machine.abort(|_| {});
    assert_eq!(machine.take_result(), None);
}

#[test]
fn a_machine_that_is_done_takes_no_more_input() {
    let mut inputs = ["1", "2", "3", "4"].map(ParseInput::Word).into_iter();
    let mut machine = Parse::new();
    machine.react(&mut inputs, |_| {});
    machine.react(&mut inputs, |_| {});
    assert_eq!(inputs.next(), Some(ParseInput::Word("3")));
}

#[test]
fn the_context_is_lent_anew_for_each_call() {
    let mut totals = [0; 3];
    let mut machine = Tally::new(2);
    machine.react_in(&mut totals[0], [TallyInput::Tick], |_| {});
    machine.advance_in(&mut totals[1], Duration::from_millis(30), |_| {});
    machine.abort_in(&mut totals[2], |_| {});
    assert_eq!(totals, [2, 6, 1000]);
}

#[test]
fn one_generic_driver_serves_machines_with_and_without_a_context() {
    fn boot<M: Machine>(
        mut machine: M,
        context: &mut M::Context<'_>,
    ) -> (Status, Option<Duration>) {
        (machine.react_in(context, [], |_| {}), machine.next_deadline())
    }
    let ticking = (Status::Waiting, Some(Duration::from_millis(10)));
    assert_eq!(boot(Tally::new(1), &mut 0), ticking);
    assert_eq!(boot(Box::new(Tally::new(1)), &mut 0), ticking);
    assert_eq!(boot(&mut Parse::new(), &mut ()), (Status::Waiting, None));
}

#[test]
fn dropping_a_machine_drops_its_variables_but_runs_no_finalizer() {
    let mut machine = Fragile::new();
    machine.react([], |_| {});
    drop(machine);
    assert_eq!(take_log(), "dropped");
}

fn panic_message(call: impl FnOnce()) -> String {
    let payload = catch_unwind(AssertUnwindSafe(call)).expect_err("the call should panic");
    let literal = payload.downcast_ref::<&str>().map(ToString::to_string);
    literal.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap()
}

#[test]
fn a_panic_poisons_the_machine_and_drops_each_value_once() {
    let in_the_body = |machine: &mut Fragile| machine.react([FragileInput::Work(false)], |_| {});
    let in_the_output = |machine: &mut Fragile| {
        machine.react([FragileInput::Work(true)], |_| panic!("the work failed"))
    };
    let in_the_inputs =
        |machine: &mut Fragile| machine.react(iter::from_fn(|| panic!("the work failed")), |_| {});
    for fail in [in_the_body, in_the_output, in_the_inputs] {
        let mut machine = Fragile::new();
        machine.react([], |_| {});
        assert_eq!(panic_message(|| _ = fail(&mut machine)), "the work failed");
        for message in [
            panic_message(|| _ = machine.react([], |_| {})),
            panic_message(|| _ = machine.advance(Duration::ZERO, |_| {})),
            panic_message(|| machine.abort(|_| {})),
        ] {
            assert!(message.contains("`Fragile` is poisoned"), "{message}");
        }
        drop(machine);
        assert_eq!(take_log(), "dropped");
    }
}

#[test]
fn inout_ports_are_in_both_enums() {
    reactive! {
        machine Relay {
            input event trip;
            inout signal alarm;
            inout event radio_recv: u8;

            par {
                every trip {
                    emit alarm;
                    emit radio_recv(1);
                }
            } and {
                every alarm { log("alarm"); }
            } and {
                every byte in radio_recv { log(byte); }
            }
        }
    }
    let mut host = Host(Relay::new());
    assert_eq!(host.react([RelayInput::Trip]), "RadioRecv(1) 1 alarm Alarm Busy");
    assert_eq!(host.react([RelayInput::Alarm]), "alarm Alarm Busy");
    assert_eq!(host.react([RelayInput::RadioRecv(2)]), "2 Waiting");
}

#[test]
fn the_hosts_values_of_an_input_signal_are_combined() {
    reactive! {
        machine Peak {
            input signal level: u8 combine u8::max;

            let level = await level;
            log(level);
        }
    }
    assert_eq!(Host(Peak::new()).react([3, 9, 4].map(PeakInput::Level)), "9 Done");
}

#[test]
fn the_enums_have_the_traits_that_their_payloads_have() {
    struct Opaque;
    reactive! {
        machine Gate {
            input event key: char, open;
            output event parcel: Opaque;

            await key | open;
            emit parcel(Opaque);
        }
    }
    let key = GateInput::Key('a');
    assert_eq!(HashSet::from([key, key, GateInput::Open]).len(), 2);
    assert_eq!(format!("{key:?}"), "Key('a')");

    let mut parcels = 0;
    Gate::new().react([key], |GateOutput::Parcel(Opaque)| parcels += 1);
    assert_eq!(parcels, 1);
}

#[test]
fn the_let_form_borrows_its_surroundings_and_owns_its_arguments() {
    let mut seen = Vec::new();
    reactive! {
        let mut machine = machine Collect(left = 2) -> usize {
            input event item: char;

            while left > 0 {
                let item = await item;
                seen.push(item);
                left -= 1;
            }
            seen.len()
        };
    }
    machine.react(['a', 'b', 'c'].map(CollectInput::Item), |_| {});
    assert_eq!(machine.take_result(), Some(2));
    drop(machine);
    assert_eq!(seen, ['a', 'b']);
}

#[test]
fn the_expression_form_can_move_its_surroundings() {
    fn delayed(word: String) -> impl for<'a> Machine<Result = usize, Context<'a> = ()> {
        reactive! { move
            pause;
            word.len()
        }
    }
    let mut machine = delayed("four".to_owned());
    assert_eq!(machine.react([], |_| {}), Status::Busy);
    assert_eq!(machine.react([], |_| {}), Status::Done);
    assert_eq!(machine.take_result(), Some(4));
}
