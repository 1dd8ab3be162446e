//! `run` behaves as if the inner body stood in its place.

use std::{fmt::Display, time::Duration};

use reactive_core::{Machine, reactive};
use reactive_no_std::{Debounce, Panel, PanelInput, PanelOutput};

use crate::scenario::{Guard, Host, log, scenarios};

mod library {
    use super::*;

    reactive! {
        pub machine Sum(count: u32) -> i32 {
            input event term: i32;

            let mut sum: i32 = 0;
            repeat count {
                let term = await term;
                sum += term;
            }
            sum
        }
    }
}

reactive! {
    machine Relay(name: &'static str) {
        input signal from;
        output signal to;

        await from;
        log(name);
        emit to;
    }

    machine Double {
        input event from: i32;
        output event to: i32;

        finalize { log("finalized"); }
        every value in from {
            emit to(value * 2);
            log("doubled");
        }
    }

    machine Quadruple {
        input event from: i32;
        output event to: i32;

        event half: i32;
        par { run Double() { from, to: half }; } and { run Double() { from: half, to }; }
    }

    machine Contribute(value: i32) {
        output signal total: i32 combine |l, r| l * r;

        emit total(value);
        emit total(value);
    }

    machine Echo {
        inout event word: i32;

        let heard = await word;
        emit word(heard + 1);
        let heard = await word;
        log(heard);
    }

    machine Hold {
        input signal release;

        let _guard: Guard = Guard("dropped");
        finalize { log("inner"); }
        present release {
            log("released");
        } else {
            log("held");
            await 10ms;
        }
    }

    machine Last<T, const N: usize>(initial: T) -> T
    where
        T: Clone + Display,
    {
        input event item: T;

        let mut last: T = initial;
        repeat N as u32 {
            log(&last);
            last = await item;
        }
        last
    }

    machine Count(step: u32) {
        input event tick;
        context total: u32;

        finalize { *total += 100; }
        every tick { *total += step; }
    }
}

scenarios! {
    a_machine_from_another_module_takes_arguments_and_gives_a_result {
        let count = await k;
        let sum = run library::Sum(count.unsigned_abs()) { term: k };
        log(sum);
    }
    react([K(2), K(10)]) => "Waiting",
    react([K(5)]) => "15 Done";

    a_machine_that_ends_at_once_costs_no_instant {
        let sum = run library::Sum(0) { term: k };
        log(sum);
    }
    react([]) => "0 Done";

    a_machine_from_another_crate_shares_the_clock {
        await 7ms;
        let bounces = run Debounce(Duration::from_millis(20), 1) { raw: x, pressed: p };
        log(bounces);
    }
    advance(9) => "Waiting",
    react([X]) => "Waiting +20",
    advance(15) => "Waiting +5",
    react([X]) => "Waiting +20",
    advance(20) => "P(1) 1 Done";

    inner_trails_take_their_place_in_the_sweep {
        signal e;
        signal f;
        par { run Relay("a1") { from: e, .. }; }
        and { run Relay("link") { from: f, to: e }; }
        and { run Relay("a2") { from: e, to: o }; }
        and { emit f; }
    }
    react([]) => "link a2 a1 O Done";

    an_inner_emit_runs_the_outer_listeners_first {
        par { every v in p { log(v); } } and { run Double() { from: k, to: p }; }
    }
    react([K(1)]) => "P(2) 2 doubled Waiting";

    events_pass_through_several_levels { run Quadruple() { from: k, to: p }; }
    react([K(1)]) => "P(4) doubled doubled Waiting",
    abort() => "finalized finalized Done";

    an_inner_emit_can_abort_its_own_machine {
        watching p { run Double() { from: k, to: p }; }
        log("after");
    }
    react([K(1)]) => "P(2) finalized after Done";

    the_outer_combine_applies { emit t(1); run Contribute(5) { total: t }; }
    react([]) => "T(11) Done";

    an_inout_port_hears_and_emits {
        event word: i32;
        par { run Echo() { word }; }
        and { let heard = await word; log(heard); }
        and { emit word(1); emit word(7); }
    }
    react([]) => "1 7 Done";

    an_unconnected_input_never_comes_and_an_unconnected_output_goes_nowhere {
        par { run Double() { to: p, .. }; } and { run Double() { from: k, .. }; }
    }
    react([K(1)]) => "doubled Waiting";

    absence_status_and_deadlines_come_through {
        finalize { log("outer"); }
        run Hold() { release: a };
    }
    react([]) => "Busy",
    react([]) => "held Waiting +10",
    abort() => "inner dropped outer Done";

    a_closed_when_holds_back_the_inner_machine { when a { run Double() { from: k, to: p }; } }
    react([A]) => "Waiting",
    react([K(1)]) => "Waiting",
    react([A, K(2)]) => "P(4) doubled Waiting";

    each_round_of_a_loop_starts_a_new_machine {
        loop { let sum = run Pair() { term: k }; log(sum); }
    }
    react([K(1), K(2), K(3)]) => "3 Waiting",
    react([K(4)]) => "7 Waiting";

    a_generic_machine_is_named_with_its_arguments {
        let last = run Last<i32, 2>(0) { item: k };
        log(last);
    }
    react([K(1), K(2)]) => "0 1 2 Done";

    a_kept_variable_can_be_the_context {
        let mut total: u32 = 0;
        par { run Count(1) { tick: x, total: &mut total }; }
        or { run Count(10) { tick: y, total: &mut total }; }
        or { await k; }
        log(total);
    }
    react([X, Y, X, K(0)]) => "212 Done";
}

reactive! {
    machine Pair -> i32 {
        input event term: i32;

        let first = await term;
        let second = await term;
        first + second
    }
}

#[test]
fn a_generic_machine_passes_its_parameters_on() {
    reactive! {
        machine Twice<T: Clone + Display>(initial: T) -> T {
            input event item: T;

            let middle = run Last<T, 1>(initial) { item };
            run Last<T, 1>(middle) { item }
        }
    }
    let mut host = Host(Twice::new("a".to_owned()));
    assert_eq!(host.react(["b", "c"].map(|word| TwiceInput::Item(word.to_owned()))), "a b Done");
    assert_eq!(host.0.take_result().as_deref(), Some("c"));
}

#[test]
fn parts_of_the_context_are_lent_on() {
    reactive! {
        machine Both {
            input event tick;
            context totals: [u32; 2];

            par {
                run Count(1) { tick, total: &mut totals[0] };
            } and {
                run Count(2) { tick, total: &mut totals[1] };
            }
        }
    }
    let (mut machine, mut totals) = (Both::new(), [0; 2]);
    machine.react_in(&mut totals, [BothInput::Tick; 3], |_| {});
    machine.abort_in(&mut totals, |_| {});
    assert_eq!(totals, [103, 106]);
}

#[test]
fn the_let_form_can_run_a_machine_on_a_captured_variable() {
    let mut total = 0;
    reactive! {
        let mut machine = machine Outer {
            input event tick;

            run Count(5) { tick, total: &mut total };
        };
    }
    machine.react([OuterInput::Tick; 2], |_| {});
    drop(machine);
    assert_eq!(total, 10);
}

#[test]
fn the_machines_built_without_std_work() {
    let (mut panel, mut lamps, mut outputs) = (Panel::new(), 0, Vec::new());
    for _ in 0..3 {
        panel.react_in(&mut lamps, [PanelInput::Raw], |output| outputs.push(output));
        panel.advance_in(&mut lamps, Duration::from_millis(20), |output| outputs.push(output));
    }
    assert_eq!((lamps, &*outputs), (0b110, &[PanelOutput::Refused(1)][..]));
    panel.advance_in(&mut lamps, Duration::from_millis(960), |_| {});
    assert_eq!(lamps, 0b100);
    assert_eq!(reactive_no_std::periods(Duration::from_millis(35)), 3);
}
