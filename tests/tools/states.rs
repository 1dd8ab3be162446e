//! The trails and variables that a recorder keeps. `tests/inspector` looks at them in a browser.

use std::collections::BTreeMap;
use std::fmt;

use reactive_core::testing::Recorder;
use reactive_core::{Machine, reactive};
use serde::Serialize;
use serde_json::{Value, json};

use crate::kiln::{Kiln, fire};
use crate::machines::*;
use crate::ms;

/// What the frames of a recording add up to: the value of each variable, and each machine's trails.
fn last_state(recording: &impl Serialize) -> BTreeMap<String, Value> {
    let states = &json!(recording)["run"]["states"];
    let index = |value: &Value| value.as_u64().unwrap() as usize;
    let source = |machine| &states["sources"][index(&states["machines"][index(machine)]["source"])];
    let mut state = BTreeMap::new();
    for change in states["frames"].as_array().unwrap().iter().flat_map(|it| it.as_array().unwrap())
    {
        let (kind, fields) = change.as_object().unwrap().iter().next().unwrap();
        let variable =
            || source(&fields[0])["variables"][index(&fields[1])].as_str().unwrap().into();
        match kind.as_str() {
            "trails" => state.insert(fields[0].to_string(), fields[1].clone()),
            "gone" => state.remove(&fields.to_string()),
            "value" => state.insert(variable(), fields[2].clone()),
            _ => state.remove::<String>(&variable()),
        };
    }
    state
}

#[test]
fn states_are_kept_if_the_machine_or_the_caller_asks() {
    let page = |mut medley: Recorder<Medley>| {
        medley.react([], drop);
        medley.recording().to_html()
    };
    assert!(!page(Recorder::new(Medley::new())).contains("emit step(0)"));
    assert!(page(Recorder::new(Medley::new()).with_states()).contains("emit step(0)"));
    assert!(echo("hi").to_html().contains("emit heard(word.len());"));
    let kiln = fire(Recorder::new(Kiln::new()).without_states());
    assert_eq!(json!(kiln.recording())["run"]["states"], Value::Null);
}

#[test]
fn a_bounded_recorder_has_the_same_state_as_one_that_keeps_all() {
    for run in 0..30 {
        let mut whole = Recorder::new(Medley::new()).with_states();
        let mut bounded = Recorder::bounded(Medley::new(), 1 + run as usize % 3).with_states();
        for seed in (run * 40..).take(15) {
            assert_eq!(random_call(&mut bounded, seed), random_call(&mut whole, seed));
            assert_eq!(last_state(bounded.recording()), last_state(whole.recording()), "{seed}");
        }
    }
}

#[test]
fn a_reaction_that_changes_nothing_takes_no_room_although_timers_run() {
    let mut echo = Recorder::new(Echo::new(ms(10)));
    echo.react([EchoInput::Say("hi".into())], drop);
    echo.tick(ms(1), [], drop);
    assert_eq!(json!(echo.recording())["run"]["states"]["frames"][3], json!([]));
}

#[test]
fn any_variable_is_shown_as_far_as_it_can_be() {
    struct Opaque;
    struct Failing;

    impl fmt::Debug for Failing {
        fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
            out.write_str("half").and(Err(fmt::Error))
        }
    }

    reactive! {
        #[reactive(trace)]
        machine Store<T: fmt::Debug>(bounded: T, opaque: Opaque, failing: Failing, long: String) {
            let moved: String = "gone".to_owned();
            pause;
            drop(moved);
            await 1s;
            drop((bounded, opaque, failing, long));
        }
    }
    let mut store = Recorder::new(Store::new(7, Opaque, Failing, "é".repeat(9000)));
    store.react([], drop);
    assert_eq!(last_state(store.recording())["moved"], "\"gone\"");
    store.react([], drop);
    let state = last_state(store.recording());
    assert_eq!((&state["bounded"], &state["failing"]), (&json!("7"), &json!("half…")));
    assert!(state["opaque"].as_str().unwrap().ends_with("::Opaque>"));
    assert_eq!(state["long"], format!("\"{}…", "é".repeat(499)));
    assert_eq!(state.get("moved"), None);
}

#[test]
fn a_part_that_cannot_be_looked_into_shows_its_name() {
    reactive! {
        machine Closed {
            halt;
        }

        #[reactive(trace)]
        machine Open {
            run Closed() {};
        }
    }
    let mut open = Recorder::new(Open::new());
    open.react([], drop);
    let inner = &json!(open.recording())["run"]["states"]["sources"][1];
    assert_eq!((&inner["name"], &inner["nodes"]), (&json!("Closed"), &json!([])));
}

#[test]
fn the_other_forms_show_their_variables_and_parts() {
    reactive! {
        #[derive(Debug)]
        machine Inner(depth: u8) -> u8 {
            await 1s;
            depth
        }
    }
    let mut inline = Recorder::new(reactive! {
        #![reactive(trace)]
        let (words, double) = (vec!["a"], |it: usize| it * 2);
        let depth = run Inner(3) {};
        double(words.len()) + usize::from(depth)
    });
    inline.react([], drop);
    let state = last_state(inline.recording());
    assert_eq!((&state["words"], &state["depth"]), (&json!("[\"a\"]"), &json!("3")));
    assert!(state["double"].as_str().unwrap().contains("closure"));
    assert!(inline.recording().to_html().contains("let depth = run Inner(3) {};"));
}
