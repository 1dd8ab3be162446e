use reactive_core::{Machine, assert_timeline};

use crate::crossing::Light::{Amber, Dark, Green, Red};
use crate::crossing::{Crossing, CrossingInput::*, CrossingOutput::*};

#[test]
fn an_early_request_waits_for_the_minimum_green_time() {
    assert_timeline!(Crossing::new(),
        2s: [] => [Cars(Green)],
        3s: [Request] => [Wait(true)],
        4s: [Request] => [],
        10s: [] => [Cars(Amber)],
        12s: [] => [Cars(Red)],
        13s: [] => [Pedestrians(Green), Wait(false)],
        18s: [] => [Pedestrians(Dark)],
        18.5s: [] => [Pedestrians(Green)],
        19s: [] => [Pedestrians(Dark)],
        19.5s: [] => [Pedestrians(Green)],
        20s: [] => [Pedestrians(Red)],
        22s: [] => [Cars(Green)],
        1h: [] => [],
    );
}

#[test]
fn a_late_request_is_served_at_once() {
    assert_timeline!(Crossing::new(),
        2s: [] => [Cars(Green)],
        1min: [Request] => [Cars(Amber), Wait(true)],
    );
}

#[test]
fn a_fault_stops_everyone_until_the_repair() {
    assert_timeline!(Crossing::new(),
        0s: [Request] => [Wait(true)],
        2s: [] => [Cars(Green)],
        10s: [] => [Cars(Amber)],
        12s: [] => [Cars(Red)],
        13s: [] => [Pedestrians(Green), Wait(false)],
        14s: [Fault(true)] => [Pedestrians(Red)],
        15s: [Request] => [],
        60s: [Fault(false)] => [],
        62s: [] => [Cars(Green)],
    );
}

#[test]
fn a_fault_forgets_the_request() {
    assert_timeline!(Crossing::new(),
        2s: [Request] => [Cars(Green), Wait(true)],
        3s: [Fault(true)] => [Cars(Red), Wait(false)],
        4s: [Fault(false)] => [],
        6s: [] => [Cars(Green)],
        1h: [] => [],
    );
}

#[test]
fn shutting_down_stops_everyone() {
    let mut crossing = Crossing::new();
    assert_timeline!(&mut crossing,
        2s: [] => [Cars(Green)],
        3s: [Request] => [Wait(true)],
    );
    let mut outputs = Vec::new();
    crossing.abort(|output| outputs.push(output));
    assert_eq!(outputs, [Cars(Red), Wait(false)]);
}

#[test]
fn the_diagram_in_the_manual_is_current() {
    assert!(
        include_str!("../../docs/timing.svg").lines().eq(crate::scenario().to_svg().lines()),
        "run `cargo run --example crossing -- --svg > docs/timing.svg`"
    );
}

#[test]
fn the_whole_schedule_is_static() {
    let entries = Crossing::SCHEDULE.lines().filter(|line| line.starts_with("entry "));
    assert_eq!(entries.filter(|entry| entry.ends_with(": static")).count(), 6);
    assert!(!Crossing::SCHEDULE.contains("dynamic"));
}
