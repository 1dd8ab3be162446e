//! What a format saves without an error, it loads as an equal machine.

use std::fmt::Debug;
use std::time::Duration;

use reactive_core::{Machine, reactive};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::machines::{after, script};

/// Says whether TOML, which cannot hold every value, has saved it too.
fn survives<M: Serialize + DeserializeOwned + PartialEq + Debug>(machine: &M) -> bool {
    let mut cbor = Vec::new();
    ciborium::into_writer(machine, &mut cbor).unwrap();
    let toml = toml::to_string(machine).ok();
    let loaded: [M; 6] = [
        serde_json::from_str(&serde_json::to_string(machine).unwrap()).unwrap(),
        serde_json::from_value(serde_json::to_value(machine).unwrap()).unwrap(),
        postcard::from_bytes(&postcard::to_stdvec(machine).unwrap()).unwrap(),
        ciborium::from_reader(&cbor[..]).unwrap(),
        rmp_serde::from_slice(&rmp_serde::to_vec(machine).unwrap()).unwrap(),
        rmp_serde::from_slice(&rmp_serde::to_vec_named(machine).unwrap()).unwrap(),
    ];
    for loaded in loaded.into_iter().chain(toml.as_ref().map(|it| toml::from_str(it).unwrap())) {
        assert_eq!(loaded, *machine);
    }
    toml.is_some()
}

#[test]
fn a_machine_survives_at_any_moment() {
    let in_toml = (0..200).filter(|&seed| survives(&after(&script(seed, seed as usize % 25))));
    assert!(in_toml.count() > 20);
}

#[test]
fn a_variable_that_is_none_survives() {
    reactive! {
        #[derive(Debug, PartialEq, Serialize, Deserialize)]
        machine Latest {
            let last: Option<u8> = None;
            for _ in 0..=0 {
                pause;
            }
            assert_eq!(last, None);
        }
    }
    let mut machine = Latest::new();
    for _ in 0..2 {
        machine.react([], |_| {});
        machine.take_result();
        assert!(survives(&machine));
    }
}

#[test]
fn centuries_survive() {
    const YEAR: Duration = Duration::from_secs(365 * 86_400);
    reactive! {
        #[derive(Debug, PartialEq, Serialize, Deserialize)]
        machine Lease {
            _ = timed { await timer(YEAR * 400); };
        }
    }
    let mut machine = Lease::new();
    for years in [1, 350] {
        machine.advance(YEAR * years + Duration::from_nanos(7), |_| {});
        assert!(survives(&machine));
    }
}

#[test]
fn a_gap_in_a_pool_is_kept_or_refused() {
    reactive! {
        #[derive(Debug, PartialEq, Serialize, Deserialize)]
        machine Job(seconds: u64) {
            await timer(Duration::from_secs(seconds));
        }

        #[derive(Debug, PartialEq, Serialize, Deserialize)]
        machine Shop {
            input event add: u64;
            pool jobs: [Job; 2] {};
            every seconds in add { _ = spawn jobs(Job::new(seconds)); }
        }
    }
    let mut machine = Shop::new();
    machine.react([1, 5].map(ShopInput::Add), |_| {});
    assert!(survives(&machine));
    machine.advance(Duration::from_secs(2), |_| {});
    assert!(!survives(&machine), "TOML has no way to write a gap");
}
