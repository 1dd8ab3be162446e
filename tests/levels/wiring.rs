//! Levels across the border of a machine.

use reactive_core::{Freeze, Machine, Status, reactive};

use crate::forms::in_every_form;
use crate::scenario::{Host, log};

reactive! {
    machine Lamp(brightness: i32) {
        input event off: i32;
        output level shine: i32 = -1;

        watching named in off if named == brightness { sustain shine(brightness); }
    }

    machine Reader {
        input level flag, setting: i32 = 42;
        input event ask;

        loop {
            await ask;
            await flag | setting;
            log(await setting);
        }
    }

    machine Patient(least: i32) {
        input level setting: i32 = 42;
        input event lower;

        let mut least: i32 = least;
        par {
            await v in setting if v >= least;
            log(v);
        } or {
            every lower { least -= 1; }
        }
    }

    machine Relay {
        input event lower;
        run Patient(43) { lower, .. };
    }

    machine Waiter {
        input signal go;
        await !go;
        log("gone");
    }
}

in_every_form! {
    the_outermost_machine_decides_what_rests {
        par { watching x { sustain w(1); } } and { run Lamp(2) { off: k, shine: w }; }
    }
    react([]) => "W(2) Waiting", react([K(2)]) => "W(1) Waiting", react([X]) => "W(0) Done";

    the_last_place_of_a_pool_counts {
        pool lamps: [Lamp; 3] { off: k, shine: w };
        for brightness: i32 in 1..4 { _ = spawn lamps(Lamp::new(brightness)); }
        halt;
    }
    react([]) => "W(3) Waiting", react([K(2)]) => "Waiting", react([K(3)]) => "W(1) Waiting";

    a_level_port_is_a_signal_port {
        signal s: i32;
        par { run Lamp(7) { shine: s, .. }; } and { run Reader() { setting: s, ask: x, .. }; }
    }
    react([X]) => "7 Waiting";

    a_wired_input_level_is_present_only_when_its_wire_is { run Reader() { setting: n, ask: x, .. }; }
    react([X]) => "Waiting", react([N(3)]) => "3 Waiting";

    one_that_is_not_wired_keeps_its_initial_value { run Reader() { ask: x, .. }; }
    react([X]) => "42 Waiting";

    and_is_looked_at_in_every_instant {
        pool relays: [Relay; 1] { lower: x };
        _ = spawn relays(Relay::new());
        await empty relays;
    }
    react([X]) => "Waiting", react([]) => "42 Done";

    a_part_is_judged_by_what_is_held_outside {
        pool waiters: [Waiter; 1] { go: h };
        _ = spawn waiters(Waiter::new());
        run Waiter() { go: h };
    }
    react([H(true)]) => "Waiting", react([H(false)]) => "Busy", react([]) => "gone gone Done";

    a_part_behind_a_when_counts_only_while_that_is_open { when a { run Lamp(2) { shine: w, .. }; } }
    react([A]) => "W(2) Busy", react([]) => "W(0) Waiting", react([A]) => "W(2) Busy";

    a_frozen_machine_sustains_nothing_until_it_is_resumed {
        if let Freeze::Frozen(lamp) = freezable a run Lamp(2) { shine: w, .. } {
            let lamp: Lamp = lamp;
            await x;
            resume Lamp(lamp) { shine: w, .. };
        }
    }
    react([]) => "W(2) Waiting", react([A]) => "W(0) Busy", react([]) => "Waiting", react([X]) => "W(2) Waiting";
}

#[test]
fn a_host_hears_of_the_levels_of_a_machine_that_it_takes_over() {
    reactive! {
        machine Shelf(lamp: Lamp) -> Freeze<(), Lamp> {
            signal stop;
            emit stop;
            freezable stop resume Lamp(lamp) { .. }
        }
    }
    let mut first = Host(Lamp::new(2));
    assert_eq!(first.react([]), "Shine(2) Waiting");
    let mut shelf = Shelf::new(first.0);
    while shelf.react([], |_| {}) == Status::Busy {}
    let Some(Freeze::Frozen(lamp)) = shelf.take_result() else { panic!("the lamp is not frozen") };
    assert_eq!(lamp.status(), Status::Busy);
    assert_eq!(Host(lamp).react([]), "Shine(2) Waiting");
}
