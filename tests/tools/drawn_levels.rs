//! Levels in the text and SVG diagrams.

use std::fmt;

use reactive_core::testing::Recorder;
use reactive_core::{Machine, reactive};

use crate::diagrams::svg_texts;
use crate::machines::*;
use crate::ms;

reactive! {
    /// Shows where the knob stands whenever it is asked to.
    machine Dial {
        input level knob: u8 = 3;
        input event ask;
        output event shown: u8;

        loop {
            await ask;
            emit shown(await knob);
        }
    }
}

#[test]
fn text_draws_each_level_from_the_start_even_if_it_never_changes() {
    let expected = r"
instant           1    2    3     4
time          0s  2ms  5ms  35ms  40ms  50ms
in  Enabled   ____/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾\___________
in  Paused    ________________________________
in  Pressure  ─────────150 ───────────────────
out Motor     _________/‾‾‾‾\_________________
out Speed     0 ═══════80 ══0 ════════════════
";
    assert_eq!(format!("\n{}", pumping()), expected);
}

#[test]
fn each_block_of_wrapped_text_says_what_the_levels_are() {
    let expected = r"
instant           1
time          0s  2ms
in  Enabled   ____/‾‾‾‾
in  Paused    _________
in  Pressure  ─────────
out Motor     _________
out Speed     0 ═══════

instant       2    3
time          5ms  35ms
in  Enabled   ‾‾‾‾‾‾‾‾‾‾‾
in  Paused    ___________
in  Pressure  150 ───────
out Motor     /‾‾‾‾\_____
out Speed     80 ══0 ════

instant       4
time          40ms  50ms
in  Enabled   \___________
in  Paused    ____________
in  Pressure  ────────────
out Motor     ____________
out Speed     ═ 0 ════════
";
    assert_eq!(format!("\n{:26}", pumping()), expected);
}

#[test]
fn an_input_that_changes_nothing_is_not_drawn() {
    use DialInput::{Ask, Knob};
    let mut dial = Recorder::new(Dial::new());
    for inputs in [&[Knob(3)][..], &[Knob(9), Knob(3)], &[Knob(4), Knob(5)], &[Knob(5), Ask]] {
        dial.tick(ms(1), inputs.iter().copied(), drop);
    }
    let expected = "
instant        2    3
time       0s  3ms  4ms
in  Knob   3 ══5 ════════
in  Ask    ─────────●────
out Shown  ─────────5 ───
";
    assert_eq!(format!("\n{}", dial.recording()), expected);
}

#[test]
fn a_machine_that_was_never_called_has_its_levels_at_rest() {
    let recording = Recorder::new(Dial::new()).into_recording();
    assert_eq!(recording.to_string(), "instant\ntime     0s\nin Knob  3 ══\n");
}

#[test]
fn a_level_that_changes_at_boot_and_at_an_abort_has_both_edges() {
    reactive! {
        let machine = machine Beacon {
            output level lit;
            sustain lit;
        };
    }
    let mut beacon = Recorder::new(machine);
    beacon.run_until(ms(1));
    beacon.abort(drop);
    let expected = r"
instant          0   1
time         0s  0s  1ms
out Lit      ____/‾‾‾\________
    machine  ────────aborted ─
";
    assert_eq!(format!("\n{}", beacon.recording()), expected);
}

#[test]
fn the_levels_of_a_machine_that_had_booted_are_unknown_until_they_change() {
    let expected = r"
instant          0
time         0s  30ms  40ms
in  Enabled  ················
in  Paused   ················
out Motor    ····\___________
out Speed    ····0 ══════════
";
    assert_eq!(format!("\n{}", pumping_joined_late()), expected);
}

#[test]
fn a_level_that_only_starts_out_like_a_bool_keeps_its_values() {
    #[derive(Clone, PartialEq)]
    struct Word(&'static str);
    impl fmt::Debug for Word {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str(self.0)
        }
    }
    reactive! {
        let machine = machine Oracle {
            output level answer: Word = Word("false");
            sustain answer(Word("maybe"));
        };
    }
    let mut oracle = Recorder::new(machine);
    oracle.react([], drop);
    assert_eq!(oracle.recording().to_string().lines().last(), Some("out Answer  false ═maybe ═"));
}

#[test]
fn svg_writes_the_values_of_levels_but_not_true_or_false() {
    let expected = [
        &["instant", "time", "0s", "1", "2ms", "2", "5ms", "3", "35ms", "4", "40ms", "50ms"][..],
        &["in", "Enabled", "in", "Paused", "in", "Pressure", "150"],
        &["out", "Motor", "out", "Speed", "0", "80", "0"],
    ];
    assert_eq!(svg_texts(&pumping().to_svg()), expected.concat());
}

#[test]
fn svg_draws_a_level_high_for_as_long_as_it_is_on() {
    let svg = pumping().to_svg();
    let columns = [134, 165, 204, 243, 290, 337].map(|x| format!("M{x} 14V214"));
    assert_eq!(outlines(&svg, "stroke-dasharray", "none"), columns);
    let enabled = "M134 80H165V60H290V80H384";
    let paused = "M134 112H384";
    let motor = "M134 176H204V156H243V176H384";
    assert_eq!(outlines(&svg, "fill", "none"), [enabled, paused, motor]);
}

#[test]
fn svg_dots_a_level_while_it_is_unknown() {
    let svg = pumping_joined_late().to_svg();
    // The inputs to the end, and the outputs up to the second column.
    let dotted = ["M126 70H251", "M126 102H251", "M126 134H157", "M126 166H157"];
    assert_eq!(outlines(&svg, "stroke-dasharray", "1 3"), dotted);
}

/// The paths that have this attribute.
fn outlines(svg: &str, attribute: &str, value: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).expect("well-formed XML");
    let paths = document.descendants().filter(|node| node.attribute(attribute) == Some(value));
    paths.map(|node| node.attribute("d").unwrap().into()).collect()
}
