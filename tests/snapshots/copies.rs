//! A copy goes on exactly as its original does.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use reactive_core::{Machine, reactive};

use crate::machines::{Plant, play, script};

fn copies(plant: &Plant) -> [Plant; 4] {
    [
        plant.clone(),
        postcard::from_bytes(&postcard::to_stdvec(plant).unwrap()).unwrap(),
        serde_json::from_str(&serde_json::to_string(plant).unwrap()).unwrap(),
        // This sorts the keys.
        serde_json::from_value(serde_json::to_value(plant).unwrap()).unwrap(),
    ]
}

#[test]
fn a_copy_taken_between_any_two_calls_goes_on_like_the_original() {
    let hasher = RandomState::new();
    for seed in 0..40 {
        let (script, mut plant) = (script(seed, 40), Plant::new());
        for (taken, call) in script.iter().enumerate() {
            for mut copy in copies(&plant) {
                let mut original = plant.clone();
                assert_eq!(
                    (copy.status(), copy.next_deadline()),
                    (plant.status(), plant.next_deadline())
                );
                for later in script[taken..].iter().take(8) {
                    assert_eq!(
                        (&copy, hasher.hash_one(&copy)),
                        (&original, hasher.hash_one(&original))
                    );
                    assert_eq!(play(&mut copy, later), play(&mut original, later), "seed {seed}");
                }
                assert_eq!(copy.take_result(), original.take_result());
            }
            play(&mut plant, call);
        }
    }
}

reactive! {
    #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
    machine Blink {
        input event count: u8;

        loop {
            {
                let seen = await count;
                await 10ms;
                assert!(seen > 0);
            }
        }
    }
}

fn blink(seen: u8, millis: u64) -> Blink {
    let mut blink = Blink::new();
    blink.advance(Duration::from_secs(seen.into()), |_| {});
    blink.react([BlinkInput::Count(seen)], |_| {});
    blink.advance(Duration::from_millis(millis), |_| {});
    blink
}

#[test]
fn equality_ignores_the_clock_and_variables_that_are_out_of_scope() {
    assert_eq!(blink(1, 10), blink(2, 10));
}

#[test]
fn equality_sees_the_time_left_and_the_variables() {
    assert_ne!(blink(1, 3), blink(1, 4));
    assert_ne!(blink(1, 3), blink(2, 3));
}

#[test]
fn a_poisoned_machine_cannot_be_saved() {
    let mut machine = blink(0, 0);
    let crash = std::panic::AssertUnwindSafe(|| machine.advance(Duration::from_secs(1), |_| {}));
    assert!(std::panic::catch_unwind(crash).is_err());
    let error = serde_json::to_string(&machine).unwrap_err();
    assert_eq!(error.to_string(), "machine `Blink` is poisoned and cannot be saved");
}
