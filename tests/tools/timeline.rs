use reactive_core::assert_timeline;

use crate::machines::{Account, Medley, MedleyInput::*, MedleyOutput::*};
use crate::machines::{Meter, MeterInput::*, MeterOutput::*};
use crate::machines::{Pump, PumpInput::*, PumpOutput::*};
use crate::{ms, panic_message};

#[test]
fn a_timed_line_runs_the_machine_as_a_driver_would() {
    assert_timeline!(Medley::new(),
        0s: [] => [Step(0)],
        0.5ms: [Level(1), Level(2), Nudge] => [Step(3), Seen(3), Step(4)],
        2500us: [] => [Step(5)],
        (ms(3)): [Level(8)] => [Step(1), Step(2), Seen(8)],
        3ms: [Quit] => [Step(9)],
        1h: [] => []
    );
}

#[test]
fn a_line_without_a_time_is_one_call() {
    assert_timeline!(Medley::new(),
        [Level(1)] => [Step(0), Seen(1)],
        [Nudge] => [Step(3)],
        [] => [Step(4)],
        [] => [],
    );
}

#[test]
fn a_context_is_lent_to_every_line() {
    let mut account = Account { rate: &2, total: 1 };
    assert_timeline!(Meter::new(), in &mut account,
        1s: [Add] => [],
        2s: [Add] => [Total(3)],
    );
    assert_eq!(account.total, 5);
}

#[test]
fn a_wrong_output_fails_with_the_diagram() {
    let message = panic_message(|| {
        assert_timeline!(Medley::new(),
            0ms: [] => [Step(0)],
            1ms: [Level(4)] => [Seen(5)],
        );
    });
    let expected = "\
line 2 of the timeline fails, at 1ms
  expected: Seen(5) at 1ms
       got: Seen(4) at 1ms

instant    0   1
time       0s  1ms
in  Level  ────4 ───
out Step   0 ───────
out Seen   ────4 ───
";
    assert_eq!(message, expected);
}

#[test]
fn the_right_output_at_an_earlier_time_fails() {
    let message = panic_message(|| assert_timeline!(Medley::new(), 1ms: [] => [Step(0)]));
    assert!(message.contains("expected: Step(0) at 1ms\n       got: Step(0) at 0s\n"), "{message}");
}

#[test]
fn an_output_that_no_line_mentions_fails() {
    let message = panic_message(|| assert_timeline!(Medley::new(), 1ms: [] => []));
    assert!(message.contains("expected: no output\n       got: Step(0) at 0s\n"), "{message}");
}

#[test]
fn an_input_that_the_machine_never_got_fails() {
    let message =
        panic_message(|| assert_timeline!(Medley::new(), [Quit, Nudge] => [Step(0), Step(9)]));
    assert!(message.contains("the machine was done before [Nudge]"), "{message}");
}

#[test]
fn busy_instants_run_between_the_events_of_a_timed_line() {
    reactive_core::reactive! {
        machine Pair {
            input event first, second;
            output event both;

            await first;
            pause;
            await second;
            emit both;
        }
    }
    assert_timeline!(Pair::new(), 0s: [PairInput::First, PairInput::Second] => [PairOutput::Both]);
}

#[test]
fn a_level_is_listed_where_it_changes() {
    assert_timeline!(Pump::new(),
        0ms: [Pressure(100)] => [],
        1ms: [Enabled(true)] => [],
        2ms: [Pressure(200)] => [],
        10ms: [Pressure(199)] => [Motor(true), Speed(80)],
        15ms: [Enabled(true)] => [],
        20ms: [Paused(true)] => [Motor(false), Speed(0)],
        100ms: [Paused(false)] => [Motor(true), Speed(80)],
        120ms: [] => [Motor(false), Speed(0)],
        130ms: [Pressure(0)] => [Motor(true), Speed(80)],
        131ms: [Enabled(false)] => [Motor(false), Speed(0)],
        1h: [] => [],
    );
}

#[test]
fn a_level_that_is_listed_without_a_change_fails_with_the_diagram() {
    let message = panic_message(|| {
        assert_timeline!(Pump::new(),
            1ms: [Enabled(true)] => [],
            2ms: [Paused(true)] => [Motor(false)],
        );
    });
    let expected = "\
line 2 of the timeline fails, at 2ms
  expected: Motor(false) at 2ms
       got: no output

instant          1    2
time         0s  1ms  2ms
in  Enabled  ____/‾‾‾‾‾‾‾‾‾
in  Paused   _________/‾‾‾‾
out Motor    ______________
out Speed    0 ════════════
";
    assert_eq!(message, expected);
}
