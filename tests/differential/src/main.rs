//! Plays random scripts to random programs, compiled and interpreted, and compares the traces.
//!
//! Each program is compiled as it is and with the run-time scheduler forced. Each of the two is
//! played through `Machine` and through the async `Driver`.
//!
//! `DIFFERENTIAL_SEEDS=100..300 cargo test -p reactive-differential` chooses other programs.
//! Commas join ranges. Seeds from 10000 on also use guards, `timed`, levels, `sustain` and
//! `suspend`.

mod generate;
mod host;
#[expect(dead_code, reason = "some fields are read only by the build script")]
mod program;
mod reference;
mod schedules;
mod script;
mod trace;

use std::panic;

use host::Instance;
use program::Program;
use script::{Call, Script};

/// A program gets no further script through the driver once it has taken this many calls. One
/// that is always busy takes hundreds for each.
const DRIVEN_CALLS_PER_PROGRAM: usize = 1500;

/// A program that the build script has written.
struct Case {
    seed: u64,
    ordinary: Build,
    /// With `#[reactive(dynamic)]` on every machine.
    dynamic: Build,
}

struct Build {
    path: &'static str,
    instance: fn() -> Instance,
}

include!(concat!(env!("OUT_DIR"), "/cases.rs"));

/// A script, and the trace that the reference gives for it.
type Expectation = (Script, String);

#[test]
fn called_machines_do_what_the_reference_does() {
    compare(|program, scripts| {
        let expect = |calls: Vec<Call>| {
            reference::play(&program.main, &calls);
            (Script::Calls(calls), trace::take())
        };
        scripts.into_iter().map(expect).collect()
    });
}

#[test]
fn driven_machines_do_what_the_reference_does() {
    compare(|program, scripts| {
        let mut calls_so_far = 0;
        let expect = |calls: Vec<Call>| {
            (calls_so_far < DRIVEN_CALLS_PER_PROGRAM).then(|| {
                let arrivals = script::arrivals(&calls);
                calls_so_far += reference::drive(&program.main, &arrivals);
                (Script::Arrivals(arrivals), trace::take())
            })
        };
        scripts.into_iter().map_while(expect).collect()
    });
}

fn compare(expectations: impl Fn(&Program, Vec<Vec<Call>>) -> Vec<Expectation>) {
    let mut differences = Vec::new();
    for case in CASES {
        let program = generate::program(case.seed);
        let expectations = expectations(&program, script::scripts(case.seed, &program));
        for build in [&case.ordinary, &case.dynamic] {
            let difference = earliest_difference(build, &expectations);
            differences
                .extend(difference.map(|it| format!("seed {}: {}\n{it}", case.seed, build.path)));
        }
    }
    let (failed, total) = (differences.len(), 2 * CASES.len());
    assert!(failed == 0, "{}\n{failed} of {total} builds differ", differences.join("\n"));
}

/// Reports the script that shows a difference in the fewest steps.
fn earliest_difference(build: &Build, expectations: &[Expectation]) -> Option<String> {
    let differences = expectations.iter().filter_map(|(script, expected)| {
        if panic::catch_unwind(|| (build.instance)().play(script)).is_err() {
            trace::note(format_args!("(panicked)"));
        }
        let got = trace::take();
        (got != *expected).then(|| describe(expected, &got))
    });
    differences.min().map(|(_, description)| description)
}

/// The number of steps that agree, and the traces up to the first that does not.
fn describe(expected: &str, got: &str) -> (usize, String) {
    let agreed = expected.lines().zip(got.lines()).take_while(|(a, b)| a == b).count();
    let history: String =
        expected.lines().take(agreed + 1).map(|line| format!("      {line}\n")).collect();
    (agreed, format!("{history}  got {}\n", got.lines().nth(agreed).unwrap_or_default()))
}
