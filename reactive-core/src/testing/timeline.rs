//! [`assert_timeline!`](crate::assert_timeline) and what it expands to.

use core::fmt::Debug;
use core::time::Duration;
use std::format;
use std::string::String;
use std::vec::Vec;

use super::recording::Time;
use super::{Reaction, Recordable, Recorder};
use crate::{Machine, Status};

/// Asserts that these inputs at these times give these outputs, and no others.
///
/// Each line is `time: [inputs] => [outputs]`. A time counts from the start, and is a literal such
/// as `1.5s` or a `Duration` in parentheses. The machine is run as a driver would run it: up to
/// that time, then with the inputs, and after each of their instants for as long as it is
/// [`Busy`](crate::Status::Busy). Signals share an instant, as they do in `react`.
///
/// A line without a time is one call of [`react`](crate::Machine::react) and nothing more, which
/// suits machines that count instants. For a machine with a context, write `in &mut context,`
/// after the machine.
///
/// # Panics
///
/// With a timing diagram, at the first line whose outputs differ, that follows an output at a time
/// which no line mentions, or that has inputs for a machine which is done.
#[macro_export]
macro_rules! assert_timeline {
    (
        $machine:expr, in $context:expr,
        $(
            $($literal:literal :)? $(($time:expr) :)?
            [$($input:expr),* $(,)?] => [$($output:expr),* $(,)?]
        ),+ $(,)?
    ) => {
        // Unlike `let`, `match` keeps the temporaries in both expressions alive.
        match ($crate::testing::__Timeline::new($machine), &mut *$context) {
            (mut timeline, context) => {$(
                $(timeline.at(const {
                    $crate::testing::__duration_literal(::core::stringify!($literal))
                });)?
                $(timeline.at($time);)?
                timeline.line(context, [$($input),*], [$($output),*]);
            )+}
        }
    };
    ($machine:expr, in $($malformed:tt)*) => {
        ::core::compile_error!("expected lines such as `10ms: [Input] => [Output],`")
    };
    ($machine:expr, $($lines:tt)*) => {
        $crate::assert_timeline!($machine, in &mut $crate::NoContext::none(), $($lines)*)
    };
}

/// Runs and checks a timeline line by line.
pub struct Timeline<M: Machine> {
    recorder: Recorder<M>,
    lines: usize,
    /// The time of the coming line, if it has one.
    time: Option<Duration>,
}

impl<M: Recordable<Input: Debug, Output: Debug + PartialEq>> Timeline<M> {
    /// Starts at time zero.
    pub fn new(machine: M) -> Self {
        Self { recorder: Recorder::plain(machine, Duration::ZERO), lines: 0, time: None }
    }

    /// Gives the coming line a time.
    pub fn at(&mut self, time: Duration) {
        self.time = Some(time);
    }

    /// Runs one line, and panics if it does not hold.
    #[track_caller]
    pub fn line<const INPUTS: usize, const OUTPUTS: usize>(
        &mut self,
        context: &mut M::Context<'_>,
        inputs: [M::Input; INPUTS],
        outputs: [M::Output; OUTPUTS],
    ) {
        self.lines += 1;
        let time = self.time.take();
        let first_reaction = self.recorder.recording().reactions.len();

        if let Some(time) = time {
            self.recorder.run_until_in(context, time);
            for instant in inputs.split_inclusive(M::is_event) {
                self.recorder.react_in(context, instant.iter().cloned(), drop);
                self.recorder.run_until_in(context, time);
            }
        } else {
            self.recorder.react_in(context, inputs.clone(), drop);
        }

        let recording = self.recorder.recording();
        let reactions = &recording.reactions[first_reaction..];
        let actual: Vec<_> = reactions.iter().flat_map(Reaction::timed_outputs).collect();
        let expected: Vec<_> = outputs.iter().map(|output| (recording.duration, output)).collect();
        if actual != expected {
            let (expected, actual) = (describe(&expected), describe(&actual));
            self.fail(&format!("expected: {expected}\n       got: {actual}"));
        }
        let taken: usize = reactions.iter().map(|reaction| reaction.inputs.len()).sum();
        if taken < INPUTS && self.recorder.status() == Status::Done {
            self.fail(&format!("the machine was done before {:?}", &inputs[taken..]));
        }
    }

    #[track_caller]
    fn fail(&self, reason: &str) -> ! {
        let recording = self.recorder.recording();
        let (line, time) = (self.lines, Time(recording.duration));
        panic!("line {line} of the timeline fails, at {time}\n  {reason}\n\n{recording}");
    }
}

fn describe(outputs: &[(Duration, impl Debug)]) -> String {
    if outputs.is_empty() {
        return "no output".into();
    }
    let outputs = outputs.iter().map(|(time, output)| format!("{output:?} at {}", Time(*time)));
    outputs.collect::<Vec<_>>().join(", ")
}

/// Reads a literal such as `1.5s`. It is `const` so that a wrong one is a compile error.
pub const fn duration_literal(literal: &str) -> Duration {
    let mut rest = literal.as_bytes();
    let (mut digits, mut divisor, mut in_fraction) = (0_u128, 1_u128, false);
    while let [first @ (b'0'..=b'9' | b'.' | b'_'), others @ ..] = rest {
        if first.is_ascii_digit() {
            digits = digits * 10 + (*first - b'0') as u128;
            divisor *= if in_fraction { 10 } else { 1 };
        }
        in_fraction |= *first == b'.';
        rest = others;
    }
    let unit: u128 = match rest {
        b"ns" => 1,
        b"us" => 1_000,
        b"ms" => 1_000_000,
        b"s" => 1_000_000_000,
        b"min" => 60_000_000_000,
        b"h" => 3_600_000_000_000,
        _ => panic!("a time needs one of the units ns, us, ms, s, min and h, as in `10ms`"),
    };
    assert!((digits * unit).is_multiple_of(divisor), "a time is a whole number of nanoseconds");
    let (nanos, second) = (digits * unit / divisor, 1_000_000_000);
    assert!(nanos / second <= u64::MAX as u128, "this time is too long for a `Duration`");
    Duration::new((nanos / second) as u64, (nanos % second) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_unit_and_fractions() {
        for (literal, nanos) in [
            ("0s", 0),
            ("7ns", 7),
            ("1_500us", 1_500_000),
            ("0.25ms", 250_000),
            ("10.05s", 10_050_000_000),
            ("1.5min", 90_000_000_000),
            ("2h", 7_200_000_000_000),
        ] {
            assert_eq!(duration_literal(literal), Duration::from_nanos(nanos), "{literal}");
        }
    }

    #[test]
    #[should_panic(expected = "needs one of the units")]
    fn refuses_a_bare_number() {
        duration_literal("10");
    }

    #[test]
    #[should_panic(expected = "whole number of nanoseconds")]
    fn refuses_a_fraction_of_a_nanosecond() {
        duration_literal("1.5ns");
    }
}
