//! Plays random scripts to random programs, compiled and interpreted, and compares the traces.
//!
//! `DIFFERENTIAL_SEEDS=100..300 cargo test -p reactive-differential` chooses other programs.

mod generate;
mod host;
#[expect(dead_code, reason = "some fields are read only by the build script")]
mod program;
mod reference;

use std::panic;

use host::Call;

const SCRIPTS_PER_PROGRAM: usize = 30;

/// A program that the build script has written.
struct Case {
    seed: u64,
    path: &'static str,
    play: fn(&[Call]),
}

include!(concat!(env!("OUT_DIR"), "/cases.rs"));

#[test]
fn compiled_programs_do_what_the_reference_does() {
    let differences: Vec<String> = CASES.iter().filter_map(earliest_difference).collect();
    let (failed, total) = (differences.len(), CASES.len());
    assert!(failed == 0, "{}\n{failed} of {total} programs differ", differences.join("\n"));
}

/// Reports the script that shows a difference in the fewest calls.
fn earliest_difference(case: &Case) -> Option<String> {
    let program = generate::program(case.seed);
    let mut rng = fastrand::Rng::with_seed(case.seed);
    let scripts = (0..SCRIPTS_PER_PROGRAM).map(|_| host::script(&mut rng, &program.main.ports));
    let differences = scripts.filter_map(|script| {
        reference::play(&program.main, &script);
        let expected = host::take_trace();
        if panic::catch_unwind(|| (case.play)(&script)).is_err() {
            host::note(format_args!("(panicked)"));
        }
        let got = host::take_trace();
        (got != expected).then(|| describe(&script, &expected, &got))
    });
    let (_, description) = differences.min()?;
    Some(format!("seed {}: {}\n{description}", case.seed, case.path))
}

/// The number of calls that agree, and the traces up to the first that does not.
fn describe(script: &[Call], expected: &str, got: &str) -> (usize, String) {
    let agreed = expected.lines().zip(got.lines()).take_while(|(a, b)| a == b).count();
    let calls = script.iter().zip(expected.lines()).take(agreed + 1);
    let history: String = calls.map(|(call, line)| format!("  {call:?}\n      {line}\n")).collect();
    (agreed, format!("{history}  got {}\n", got.lines().nth(agreed).unwrap_or_default()))
}
