use std::time::Duration;

use reactive_core::assert_timeline;
use reactive_core::testing::Explorer;

use crate::button::{Button, ButtonInput, ButtonOutput, Timing};

mod debounce {
    use super::*;
    use crate::button::{Debounce, DebounceInput::*, DebounceOutput::*};

    #[test]
    fn a_level_counts_once_it_has_settled() {
        assert_timeline!(Debounce::new(Duration::from_millis(20)),
            0ms: [Contact(true)] => [],
            3ms: [Contact(false)] => [],
            5ms: [Contact(true)] => [],
            25ms: [] => [Pressed],
            90ms: [Contact(false)] => [],
            110ms: [] => [Released],
        );
    }

    #[test]
    fn a_glitch_is_ignored() {
        assert_timeline!(Debounce::new(Duration::from_millis(20)),
            0ms: [Contact(true)] => [],
            19ms: [Contact(false)] => [],
            1s: [] => [],
        );
    }

    #[test]
    fn polling_does_not_restart_the_wait() {
        assert_timeline!(Debounce::new(Duration::from_millis(20)),
            0ms: [Contact(true)] => [],
            15ms: [Contact(true)] => [],
            20ms: [] => [Pressed],
        );
    }
}

mod gestures {
    use super::*;
    use crate::button::{Gestures, GesturesInput::*, GesturesOutput::*};

    #[test]
    fn a_click_is_reported_when_no_second_press_follows() {
        assert_timeline!(Gestures::new(Timing::USUAL),
            0ms: [Pressed] => [],
            799ms: [Released] => [],
            1099ms: [] => [Click],
        );
    }

    #[test]
    fn a_double_click_is_neither_a_click_nor_a_long_press() {
        assert_timeline!(Gestures::new(Timing::USUAL),
            0ms: [Pressed] => [],
            100ms: [Released] => [],
            399ms: [Pressed] => [DoubleClick],
            5s: [Released] => [],
            9s: [] => [],
        );
    }

    #[test]
    fn a_long_press_is_reported_while_the_button_is_down() {
        assert_timeline!(Gestures::new(Timing::USUAL),
            0ms: [Pressed] => [],
            800ms: [] => [LongPress],
            2s: [Released] => [],
            9s: [] => [],
        );
    }
}

#[test]
fn the_scenario_has_one_gesture_of_each_kind() {
    use ButtonOutput::*;
    let recording = crate::scenario();
    let gestures = recording.outputs().filter(|(_, output)| !matches!(output, Pressed | Released));
    let gestures: Vec<_> = gestures.map(|(time, &output)| (time.as_millis(), output)).collect();
    assert_eq!(gestures, [(520, Click), (1220, DoubleClick), (2820, LongPress)]);
}

#[test]
fn no_bouncing_makes_a_gesture_out_of_too_few_presses() {
    Explorer::new(Button::new(Timing::USUAL))
        .inputs([true, false].map(ButtonInput::Contact))
        .time_step(Duration::from_millis(10))
        .check(0_u8, |unused_presses, step| {
            step.outputs.iter().all(|output| match output {
                ButtonOutput::Released => true,
                ButtonOutput::Pressed => {
                    *unused_presses += 1;
                    *unused_presses <= 2
                }
                ButtonOutput::Click | ButtonOutput::LongPress => {
                    // A press that settles just as the time for a double click ends starts afresh.
                    unused_presses.checked_sub(1).map(|left| *unused_presses = left).is_some()
                }
                ButtonOutput::DoubleClick => std::mem::take(unused_presses) == 2,
            })
        })
        .assert_holds();
}
