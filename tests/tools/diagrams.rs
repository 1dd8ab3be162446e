use std::fmt;

use reactive_core::testing::Recorder;
use reactive_core::{Machine, reactive};

use crate::machines::*;
use crate::ms;

#[test]
fn text_has_a_row_for_each_port_and_a_column_for_each_eventful_reaction() {
    let expected = r#"
instant        1     2     3
time           5ms   15ms  20ms  30ms
in    Say      "hi" ───────────────────
in    Stop     ────────────●───────────
local heard    ──────2 ────────────────
out   Beep     ──────×2 ───────────────
out   Said     ──────"hi" ─────────────
      machine  ────────────done ───────
"#;
    assert_eq!(format!("\n{}", echo("hi")), expected);
}

#[test]
fn text_wraps_at_the_width_given_and_aligns_wide_characters() {
    let expected = r#"
instant        1       2
time           5ms     15ms
in    Say      "日本" ─────────
in    Stop     ────────────────
local heard    ────────6 ──────
out   Beep     ────────×2 ─────
out   Said     ────────"日本" ─
      machine  ────────────────

instant        3
time           20ms  30ms
in    Say      ────────────
in    Stop     ●───────────
local heard    ────────────
out   Beep     ────────────
out   Said     ────────────
      machine  done ───────
"#;
    assert_eq!(format!("\n{:31}", echo("日本")), expected);
}

#[test]
fn a_value_wider_than_the_page_is_not_cut() {
    let word = "long ".repeat(40);
    assert_eq!(format!("{:10}", echo(&word)).matches(&word).count(), 2);
}

#[test]
fn an_empty_recording_can_be_drawn() {
    let recording = Recorder::new(Medley::new()).into_recording();
    assert_eq!(recording.to_string(), "instant\ntime     0s\n");
    assert_eq!(svg_texts(&recording.to_svg()), ["instant", "time", "0s"]);
}

#[test]
fn svg_keeps_names_and_values_as_text() {
    let texts = svg_texts(&echo("<a & b>").to_svg());
    let expected = [
        &["instant", "time", "1", "5ms", "2", "15ms", "3", "20ms", "30ms"][..],
        &["in", "Say", "\"<a & b>\"", "in", "Stop", "local", "heard", "7"],
        &["out", "Beep", "×2", "out", "Said", "\"<a & b>\"", "machine", "done"],
    ];
    assert_eq!(texts, expected.concat());
}

#[derive(Clone)]
struct Unruly;

impl fmt::Debug for Unruly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("two\nlines\0")
    }
}

#[test]
fn control_characters_are_escaped() {
    reactive! {
        let machine = machine Shouter {
            output event shout: Unruly;
            emit shout(Unruly);
            halt;
        };
    }
    let mut recorder = Recorder::new(machine);
    recorder.run_until(ms(0));
    recorder.abort(drop);
    let recording = recorder.recording();
    assert!(recording.to_string().contains(r"out Shout    two\nlines\u{0} ─"), "{recording}");
    assert!(svg_texts(&recording.to_svg()).contains(&r"two\nlines\u{0}".into()));
    assert!(recording.to_string().contains("aborted"));
}

pub fn svg_texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).expect("well-formed XML");
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().into()).collect()
}
