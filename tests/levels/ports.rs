//! Input levels, output levels and `sustain`.

use reactive_core::{Machine, reactive};

use crate::forms::in_every_form;
use crate::scenario::{Host, log};

in_every_form! {
    a_level_is_present_in_every_instant { loop { await x; present h { log("on"); } await 1ms; await h; log("still"); } }
    react([H(true), X]) => "on Waiting +1", advance(1) => "still Waiting",
    react([H(true), H(false), X]) => "Busy";

    a_level_with_a_value_starts_with_its_own { loop { log(await g); await x; } }
    react([G(6), X]) => "5 6 Waiting", react([X]) => "6 Waiting", react([G(7), G(8), X]) => "8 Waiting";

    a_level_that_is_given_at_the_boot_counts_in_it { await h; log(await g); }
    react([H(true), G(6)]) => "6 Done";

    only_changes_are_reported {
        loop { watching x { sustain l; } watching x { par { sustain l; } and { sustain w(0); } } await x; }
    }
    react([]) => "L(true) Waiting", react([]) => "Waiting", react([X]) => "Waiting",
    react([X]) => "L(false) Waiting", react([X]) => "L(true) Waiting";

    the_last_sustain_in_the_source_counts {
        par { await a; sustain w(1); } and { watching x { sustain w(2); } }
    }
    react([]) => "W(2) Waiting", react([A]) => "Waiting", react([X]) => "W(1) Waiting";

    a_preempted_trail_stops_counting_in_that_very_instant { await h; watching !h { sustain l; } log("off"); }
    react([H(true)]) => "L(true) Waiting", react([H(false)]) => "L(false) Busy", react([]) => "off Done";

    levels_go_back_to_rest_on_an_abort { par { sustain l; } and { sustain w(3); } and { sustain o; } }
    react([]) => "O L(true) W(3) Waiting", react([]) => "O Waiting", abort() => "L(false) W(0) Done";

    and_when_the_machine_ends { watching 5ms { sustain w(3); } }
    react([]) => "W(3) Waiting +5", advance(5) => "W(0) Done";

    the_value_is_evaluated_once {
        let mut count: i32 = 1;
        par { sustain w(count); } and { every x { count += 1; } } and { every v in final w { log(v); } }
    }
    react([]) => "W(1) Busy", react([X]) => "1 Busy";

    a_sustained_signal_is_heard_in_each_instant { signal s; par { loop { await x; await s; log("heard"); } } and { sustain s; } }
    react([]) => "Waiting", react([X]) => "heard Waiting";

    busy_goes_by_what_is_held { await !h; log("off"); await h & !a; log("on"); }
    react([H(true)]) => "Waiting", react([]) => "Waiting", react([H(false)]) => "Busy",
    react([H(true), A]) => "off Busy", react([]) => "Busy", react([]) => "on Done";

    a_sustain_behind_a_when_that_will_close_is_busy { when a { sustain l; } }
    react([A]) => "L(true) Busy", react([]) => "L(false) Waiting";

    a_sustain_can_hold_a_when_open {
        signal s;
        par { when s { sustain l; } } and { when h { sustain s; } }
    }
    react([H(true)]) => "L(true) Waiting", react([]) => "Waiting", react([H(false)]) => "L(false) Waiting";
}

#[test]
fn levels_are_reported_with_the_signals_in_the_order_of_the_ports() {
    reactive! {
        machine Mixed {
            output level label: String = "idle".to_owned();
            output signal tick;
            output level lamp;

            emit tick;
            par { sustain lamp; } or { sustain label("busy".into()); } or { pause; }
        }
    }
    let mut host = Host(Mixed::new());
    assert_eq!(host.react([]), r#"Label("busy") Tick Lamp(true) Busy"#);
    assert_eq!(host.react([]), r#"Label("idle") Lamp(false) Done"#);
}

#[test]
fn a_level_may_be_generic_or_start_from_a_captured_value() {
    reactive! {
        machine Echo<T: Clone + Default + PartialEq> {
            input level given: T = T::default();
            output level shown: T = T::default();

            await value in given if value != T::default();
            sustain shown(value);
        }
    }
    assert_eq!(Host(Echo::<u8>::new()).react([EchoInput::Given(3)]), "Shown(3) Waiting");

    let made = |start: u8| {
        reactive! {
            let machine = move machine Dial -> u8 {
                input level setting: u8 = start;
                output level shown: u8 = start + 1;

                await setting
            };
        }
        machine
    };
    let mut machine = made(4);
    machine.react([], |_| {});
    assert_eq!(machine.take_result(), Some(4));
}
