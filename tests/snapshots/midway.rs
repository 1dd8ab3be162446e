//! What a machine holds in the middle of a `for` or of an expression.

use reactive_core::{Machine, reactive};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Label(String);

impl Label {
    fn width(&self) -> u8 {
        self.0.len() as u8
    }
}

reactive! {
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    machine Walk(list: Vec<u8>, label: Label) {
        input event step: u8;
        output event seen: u8;

        for item in list {
            emit seen(item + (await step));
        }
        for item in [10_u8, 20] {
            emit seen(item + (await step));
        }
        let mut base: u8 = label.width();
        emit seen((await step) + (await step));
        emit seen(base.max({
            base = 0;
            await step
        }));
        emit seen(base);
    }
}

#[test]
fn a_machine_goes_on_from_a_snapshot_after_every_step() {
    let (mut walk, mut seen) = (Walk::new(vec![1, 2], Label("four".into())), Vec::new());
    for _ in 0..7 {
        walk.react([WalkInput::Step(1)], |WalkOutput::Seen(it)| seen.push(it));
        let from_json: Walk = serde_json::from_str(&serde_json::to_string(&walk).unwrap()).unwrap();
        assert_eq!(from_json, walk);
        walk = postcard::from_bytes(&postcard::to_stdvec(&from_json).unwrap()).unwrap();
    }
    assert_eq!(seen, [2, 3, 11, 21, 2, 4, 0]);
}

#[test]
fn machines_are_equal_if_what_is_left_of_their_lists_is() {
    let after_one_step = |list: Vec<u8>| {
        let mut walk = Walk::new(list, Label(String::new()));
        walk.react([WalkInput::Step(0)], |_| {});
        walk
    };
    assert_eq!(after_one_step(vec![1, 2, 3]), after_one_step(vec![9, 2, 3]));
    assert_ne!(after_one_step(vec![1, 2, 3]), after_one_step(vec![1, 2, 9]));
}
