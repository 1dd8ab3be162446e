//! Snapshots saved in each format version. These files must open for ever, so never rewrite them.

use reactive_core::{Machine, Status};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::machines::{Call, Plant, PlantInput::*, after, play};

/// Leaves trails standing in every way: timed, overdue, due, preempted, frozen and in a pool.
fn history() -> Vec<Call> {
    vec![
        Call::React(vec![Power, Job(1)]),
        Call::Advance(3),
        Call::React(vec![Power, Job(2), Job(3)]),
        Call::React(vec![Job(4)]),
        Call::Advance(1),
        Call::React(vec![Alarm, Level(9)]),
        Call::React(vec![]),
        Call::React(vec![Level(1)]),
    ]
}

fn assert_goes_on(mut loaded: Plant, calls: usize) {
    let mut plant = after(&history()[..calls]);
    assert_eq!(loaded, plant);
    for call in [Call::React(vec![Power]), Call::Advance(20), Call::React(vec![Quit])] {
        assert_eq!(play(&mut loaded, &call), play(&mut plant, &call));
    }
}

/// One snapshot before the boot, and one after each call.
fn assert_all_go_on(plants: Vec<Plant>) {
    assert_eq!(plants.len(), history().len() + 1);
    plants.into_iter().enumerate().for_each(|(calls, plant)| assert_goes_on(plant, calls));
}

#[test]
fn json_of_each_version_opens() {
    for text in [include_str!("fixtures/plant-1.json"), include_str!("fixtures/plant-2.json")] {
        assert_all_go_on(serde_json::from_str(text).unwrap());
    }
}

#[test]
fn postcard_of_each_version_opens() {
    let files: [&[u8]; 2] =
        [include_bytes!("fixtures/plant-1.postcard"), include_bytes!("fixtures/plant-2.postcard")];
    for bytes in files {
        assert_all_go_on(postcard::from_bytes(bytes).unwrap());
    }
}

#[test]
fn version_1_has_no_trails_for_a_machine_that_is_done_and_checks_its_fingerprint() {
    let mut saved: Vec<Value> =
        serde_json::from_str(include_str!("fixtures/plant-1.json")).unwrap();
    saved[0]["state"]["trails"] = json!([]);
    assert_eq!(Plant::deserialize(&saved[0]).unwrap().status(), Status::Done);
    saved[1]["fingerprint"] = json!(1);
    assert!(Plant::deserialize(&saved[1]).unwrap_err().to_string().contains("another shape"));
}
