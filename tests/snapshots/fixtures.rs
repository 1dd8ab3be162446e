//! Snapshots saved in format version 1. These files must open for ever, so never rewrite them.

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
#[test]
fn json_of_version_1_opens() {
    let plants: Vec<Plant> = serde_json::from_str(include_str!("fixtures/plant-1.json")).unwrap();
    assert_eq!(plants.len(), history().len() + 1);
    plants.into_iter().enumerate().for_each(|(calls, plant)| assert_goes_on(plant, calls));
}

#[test]
fn postcard_of_version_1_opens() {
    let plants: Vec<Plant> =
        postcard::from_bytes(include_bytes!("fixtures/plant-1.postcard")).unwrap();
    assert_eq!(plants.len(), history().len() + 1);
    plants.into_iter().enumerate().for_each(|(calls, plant)| assert_goes_on(plant, calls));
}
