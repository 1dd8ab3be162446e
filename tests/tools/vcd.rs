use std::collections::{BTreeMap, HashMap};
use std::io;
use std::time::Duration;

use reactive_core::Machine;
use reactive_core::testing::{Recorder, Recording};

use crate::machines::*;

const MS: u64 = 1_000_000;

/// The changes of each variable, by its full name.
type Waves = BTreeMap<String, Vec<(u64, String)>>;

/// Reads the dump back, word by word as the standard has it, and without the crate that wrote it.
fn read_back(recording: &Recording<impl std::fmt::Debug, impl std::fmt::Debug>) -> Waves {
    let mut bytes = Vec::new();
    recording.write_vcd(&mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    let mut words = text.split_whitespace();
    let (mut scopes, mut names, mut waves) = (Vec::new(), HashMap::new(), Waves::new());
    let mut now = None;
    while let Some(word) = words.next() {
        if word.starts_with('$') && word != "$dumpvars" && word != "$end" {
            let arguments: Vec<_> = words.by_ref().take_while(|&word| word != "$end").collect();
            match (word, &arguments[..]) {
                ("$timescale", ["1", "ns"]) | ("$enddefinitions", []) => {}
                ("$scope", ["module", name]) => scopes.push(*name),
                ("$upscope", []) => _ = scopes.pop().unwrap(),
                ("$var", ["wire" | "string", "1", code, name]) => {
                    assert_eq!(names.insert(*code, format!("{}.{name}", scopes.join("."))), None);
                }
                _ => panic!("unexpected {word} {arguments:?}"),
            }
            continue;
        }
        let (value, code) = match word.split_at(1) {
            ("$", _) => continue,
            ("#", time) => {
                let time = Some(time.parse().unwrap());
                assert!(time > now, "time goes from {now:?} to {time:?}");
                now = time;
                continue;
            }
            ("s", value) => (value, words.next().unwrap()),
            (value @ ("0" | "1" | "x"), code) => (value, code),
            _ => panic!("unexpected {word}"),
        };
        waves.entry(names[code].clone()).or_default().push((now.unwrap(), value.into()));
    }
    waves
}

fn waves<const N: usize>(variables: [(&str, Vec<(u64, String)>); N]) -> Waves {
    variables.map(|(name, changes)| (format!("reactive.{name}"), changes)).into()
}

fn pulses(starts: &[u64]) -> Vec<(u64, String)> {
    let edges = starts.iter().flat_map(|&start| [(start, "1".into()), (start + 1, "0".into())]);
    [(0, "0".into())].into_iter().chain(edges).collect()
}

fn values(changes: &[(u64, &str)]) -> Vec<(u64, String)> {
    changes.iter().map(|&(time, value)| (time, value.into())).collect()
}

#[test]
fn every_emission_is_a_pulse_and_every_value_a_string() {
    let word = r#""a\x20$end""#;
    let expected = [
        ("instant", values(&[(5 * MS, "1"), (15 * MS, "2"), (20 * MS, "3")])),
        ("inputs.Say", values(&[(5 * MS, word)])),
        ("inputs.Say$emit", pulses(&[5 * MS])),
        ("inputs.Stop", pulses(&[20 * MS])),
        ("locals.heard", values(&[(15 * MS, "6")])),
        ("locals.heard$emit", pulses(&[15 * MS])),
        ("outputs.Beep", pulses(&[15 * MS, 15 * MS + 2])),
        ("outputs.Said", values(&[(15 * MS, word)])),
        ("outputs.Said$emit", pulses(&[15 * MS])),
        ("end.machine", values(&[(20 * MS, "done")])),
        ("end.machine$emit", pulses(&[20 * MS])),
    ];
    assert_eq!(read_back(&echo("a $end")), waves(expected));
}

#[test]
fn a_level_lasts_from_its_first_value_and_has_no_pulses() {
    let expected = [
        ("instant", values(&[(2 * MS, "1"), (5 * MS, "2"), (35 * MS, "3"), (40 * MS, "4")])),
        ("inputs.Enabled", values(&[(0, "0"), (2 * MS, "1"), (40 * MS, "0")])),
        ("inputs.Paused", values(&[(0, "0")])),
        ("inputs.Pressure", values(&[(5 * MS, "150")])),
        ("inputs.Pressure$emit", pulses(&[5 * MS])),
        ("outputs.Motor", values(&[(0, "0"), (5 * MS, "1"), (35 * MS, "0")])),
        ("outputs.Speed", values(&[(0, "0"), (5 * MS, "80"), (35 * MS, "0")])),
    ];
    assert_eq!(read_back(&pumping()), waves(expected));
}

#[test]
fn the_levels_of_a_machine_that_had_booted_are_unknown_until_they_change() {
    let expected = [
        ("instant", values(&[(30 * MS, "0")])),
        ("inputs.Enabled", values(&[(0, "x")])),
        ("inputs.Paused", values(&[(0, "x")])),
        ("outputs.Motor", values(&[(0, "x"), (30 * MS, "0")])),
        ("outputs.Speed", values(&[(30 * MS, "0")])),
    ];
    assert_eq!(read_back(&pumping_joined_late()), waves(expected));
}

#[test]
fn a_level_that_is_on_for_one_instant_is_not_lost() {
    let mut pump = Recorder::new(Pump::new());
    for is_paused in [true, false, true] {
        pump.tick(Duration::from_millis(is_paused.into()), [PumpInput::Paused(is_paused)], drop);
    }
    let expected = values(&[(0, "0"), (MS, "1"), (MS + 2, "0"), (2 * MS, "1")]);
    assert_eq!(read_back(pump.recording())["reactive.inputs.Paused"], expected);
}

#[test]
fn no_output_of_a_random_run_is_lost_or_moved_by_more_than_its_place_in_line() {
    for run in 0..50 {
        let mut medley = Recorder::new(Medley::new());
        medley.react([], drop);
        for seed in (run * 40..).take(40) {
            random_call(&mut medley, seed);
        }
        let steps = medley.recording().outputs().filter_map(|(time, output)| match output {
            MedleyOutput::Step(step) => Some((time.as_micros() as u64, step.to_string())),
            MedleyOutput::Seen(_) => None,
        });
        let wave = read_back(medley.recording()).remove("reactive.outputs.Step").unwrap();
        assert!(wave.is_sorted_by(|earlier, later| earlier.0 + 2 <= later.0), "run {run}");
        assert!(wave.into_iter().map(|(time, step)| (time / 1000, step)).eq(steps), "run {run}");
    }
}

#[test]
fn a_recording_too_long_for_the_format_is_an_error() {
    let mut echo = Recorder::new(Echo::new(Duration::MAX));
    echo.advance(Duration::MAX, drop);
    echo.advance(Duration::MAX, drop);
    let error = echo.recording().write_vcd(io::sink()).unwrap_err();
    assert_eq!(error.to_string(), "the recording is too long for VCD");
}

#[test]
fn a_full_writer_is_an_error() {
    let error = echo("hi").write_vcd(&mut [0; 100][..]).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::WriteZero);
}

#[test]
fn names_and_values_are_ascii() {
    reactive_core::reactive! {
        machine Sonar {
            input event höhe: Duration;
            await höhe;
        }
    }
    let mut sonar = Recorder::new(Sonar::new());
    sonar.react([SonarInput::Höhe(Duration::from_micros(250))], drop);
    let waves = read_back(sonar.recording());
    assert_eq!(waves[r"reactive.inputs.H\xc3\xb6he"][0].1, r"250\xc2\xb5s");
}
