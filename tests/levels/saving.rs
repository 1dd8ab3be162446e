//! Levels, suspended bodies and stopwatches in `Debug`, `Eq`, `Hash` and snapshots.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use reactive_core::{Machine, reactive};
use serde_json::json;

use crate::scenario::Host;

reactive! {
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    machine Nap {
        await 8ms;
    }

    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    machine Press {
        input level paused, force: u8 = 1;
        input signal guarded;
        output level ram: u8 = 0, lamp;
        output event took: Duration;

        loop {
            suspend paused {
                let force = await force;
                let ((), took) = timed {
                    par {
                        sustain ram(force);
                    } or {
                        when guarded { sustain lamp; }
                    } or {
                        await 4ms;
                        run Nap() {};
                    }
                };
                emit took(took);
            }
            await 1ms;
        }
    }
}

use PressInput::{Force, Guarded, Paused};

fn after(steps: &[(u64, &[PressInput])]) -> Press {
    let mut press = Press::new();
    for &(millis, inputs) in steps {
        press.tick(Duration::from_millis(millis), inputs.iter().copied(), |_| {});
    }
    press
}

#[test]
fn a_machine_goes_on_from_a_snapshot_after_every_step() {
    let steps: [(u64, &[PressInput], &str); 9] = [
        (0, &[Force(9), Guarded], "Ram(9) Lamp(true) Busy +4"),
        (1, &[Paused(true), Force(3)], "Ram(0) Lamp(false) Waiting"),
        (50, &[], "Waiting"),
        (50, &[Paused(false)], "Ram(9) Waiting +3"),
        (3, &[], "Waiting +8"),
        (2, &[Paused(true)], "Ram(0) Waiting"),
        (9, &[Paused(false)], "Ram(9) Waiting +6"),
        (6, &[], "Took(12ms) Ram(0) Waiting +1"),
        (1, &[], "Ram(3) Waiting +4"),
    ];
    let (mut host, hasher) = (Host(Press::new()), RandomState::new());
    for (millis, inputs, line) in steps {
        let from_json: Press =
            serde_json::from_str(&serde_json::to_string(&host.0).unwrap()).unwrap();
        assert_eq!((&from_json, from_json.status()), (&host.0, host.0.status()));
        assert_eq!(hasher.hash_one(&from_json), hasher.hash_one(&host.0));
        host.0 = postcard::from_bytes(&postcard::to_stdvec(&from_json.clone()).unwrap()).unwrap();
        assert_eq!(host.tick(millis, inputs.iter().copied()), line);
    }
    host.abort();
    assert_eq!(
        serde_json::from_str::<Press>(&serde_json::to_string(&host.0).unwrap()).unwrap(),
        host.0
    );
}

#[test]
fn equality_goes_by_what_is_held_and_by_the_time_so_far() {
    let paused_for = |millis| after(&[(0, &[]), (1, &[Paused(true)]), (millis, &[])]);
    assert_eq!(paused_for(5), paused_for(500));
    assert_ne!(after(&[(0, &[]), (0, &[Force(2)])]), after(&[(0, &[])]));
    assert_eq!(after(&[(0, &[]), (0, &[Force(2)]), (0, &[Force(1)])]), after(&[(0, &[])]));
    assert_ne!(after(&[(0, &[]), (4, &[])]), after(&[(0, &[]), (5, &[])]));
    assert_ne!(after(&[(0, &[Guarded])]), after(&[(0, &[Guarded]), (0, &[])]));
}

#[test]
fn debug_shows_levels_and_what_stands_still() {
    let press = after(&[(0, &[Guarded]), (1, &[Paused(true)]), (7, &[])]);
    assert_eq!(
        format!("{press:?}"),
        "Press { status: Waiting, trails: [suspend paused (line 25, suspended) \
         [timed (line 27, 1ms so far) [par … or (line 28) [sustain ram (line 29), \
         when guarded (line 31) [sustain lamp (line 31, held back)], await 4ms (line 33, 3ms left)]]]], \
         paused: true, force: 1, lamp: false, ram_sustained: 1 }"
    );
}

#[test]
fn a_snapshot_without_the_value_of_a_level_is_refused() {
    let mut saved = json!(after(&[(0, &[])]));
    saved["state"]["variables"].as_object_mut().unwrap().remove("force");
    let refusal = serde_json::from_value::<Press>(saved).unwrap_err().to_string();
    assert!(refusal.contains("`force` has no value"), "{refusal}");
}
