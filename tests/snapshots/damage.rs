//! Bytes that are not a snapshot of this machine give an error, and never a panic.

use fastrand::Rng;
use reactive_core::{Machine, reactive};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::machines::{Plant, after, play, script};

fn refusal<M: DeserializeOwned>(snapshot: Value) -> String {
    serde_json::from_value::<M>(snapshot).err().expect("the snapshot is refused").to_string()
}

macro_rules! versions {
    ($($name:ident { $($body:tt)* })*) => {
        reactive! {$(
            #[derive(Serialize, Deserialize)]
            machine $name { $($body)* }
        )*}
    };
}

versions! {
    Saved { input event go; let count: u8 = 1; finalize {} await 5ms; await go; assert!(count > 0); }
    Retuned { input event go; let count: u8 = 2; finalize {} await 9ms; await go; assert!(count < 2); }
    Reordered { input event go; let count: u8 = 1; finalize {} await go; await 5ms; assert!(count > 0); }
    Retyped { input event go; let count: i8 = 1; finalize {} await 5ms; await go; assert!(count > 0); }
    LateFinalizer { input event go; let count: u8 = 1; await 5ms; finalize {} await go; assert!(count > 0); }
    Inner { input event go; run Saved() { go }; }
}

mod changed {
    use reactive_core::reactive;

    use super::Retyped as Saved;

    versions! { Inner { input event go; run Saved() { go }; } }

    pub fn refusal(snapshot: serde_json::Value) -> String {
        super::refusal::<Inner>(snapshot)
    }
}

fn saved() -> Value {
    let mut machine = Saved::new();
    machine.react([], |_| {});
    serde_json::to_value(machine).unwrap()
}

#[test]
fn a_machine_of_another_shape_refuses_the_snapshot() {
    let inner = changed::refusal(serde_json::to_value(Inner::new()).unwrap());
    for error in [
        refusal::<Reordered>(saved()),
        refusal::<Retyped>(saved()),
        refusal::<LateFinalizer>(saved()),
        inner,
    ] {
        assert!(
            error.starts_with("the snapshot was saved by a machine of another shape"),
            "{error}"
        );
    }
}

#[test]
fn the_structure_of_types_and_wiring_is_part_of_the_shape() {
    reactive! {
        #[derive(Serialize, Deserialize)]
        machine Holder<T: Default> { input event go; let _held: T = T::default(); await go; }
    }
    versions! {
        Outside { let _pair: (Vec<u8>, u16) = (Vec::new(), 0); pause; }
        Inside { let _pair: Vec<(u8, u16)> = Vec::new(); pause; }
        Open { for _ in 0..3 { pause; } }
        Closed { for _ in 0..=3 { pause; } }
        Left { input event left, right; run Holder<u8>() { go: left }; }
        Right { input event left, right; run Holder<u8>() { go: right }; }
        Signed { input event left, right; run Holder<i8>() { go: left }; }
    }
    for error in [
        refusal::<Inside>(json!(Outside::new())),
        refusal::<Closed>(json!(Open::new())),
        refusal::<Right>(json!(Left::new())),
        refusal::<Signed>(json!(Left::new())),
    ] {
        assert!(error.contains("another shape"), "{error}");
    }
}

#[test]
fn a_fingerprint_survives_being_read_as_a_double() {
    let fingerprint = saved()["fingerprint"].as_u64().unwrap();
    assert_eq!(fingerprint as f64 as u64, fingerprint);
}

#[test]
fn durations_and_plain_code_are_no_part_of_the_shape() {
    let loaded: Retuned = serde_json::from_value(saved()).unwrap();
    assert_eq!(loaded.next_deadline(), Some(std::time::Duration::from_millis(5)));
}

#[test]
fn each_inconsistency_is_named() {
    let cases = [
        ("/version", json!(2), "format version 2"),
        ("/state/trails", json!([[2, { "timer": 1 }], [3, "waiting"]]), "trails do not fit"),
        ("/state/trails", json!([[2, "waiting"]]), "cannot wait in this way"),
        ("/state/trails", json!([[2, { "timer": 0 }]]), "cannot wait in this way"),
        ("/state/trails", json!([[2, { "timer": u64::MAX }]]), "cannot wait in this way"),
        ("/state/trails", json!([[9, "waiting"]]), "no such statement"),
        ("/state/finalizers", json!([]), "finalizers do not fit"),
        ("/state/variables", json!({}), "`count` has no value"),
        ("/state/variables", json!({ "count": 1, "other": 2 }), "unknown entry `other`"),
        (
            "/state",
            json!({ "trails": [], "finalizers": [], "variables": { "count": 1 } }),
            "outside its scope",
        ),
        ("/result", json!([null]), "has not ended"),
    ];
    for (path, value, expected) in cases {
        let mut snapshot = saved();
        *snapshot.pointer_mut(path).unwrap() = value;
        let error = refusal::<Saved>(snapshot);
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn every_truncation_is_an_error() {
    let plant = after(&script(1, 12));
    let (bytes, text) = (postcard::to_stdvec(&plant).unwrap(), serde_json::to_vec(&plant).unwrap());
    assert!((0..bytes.len()).all(|end| postcard::from_bytes::<Plant>(&bytes[..end]).is_err()));
    assert!((0..text.len()).all(|end| serde_json::from_slice::<Plant>(&text[..end]).is_err()));
}

#[test]
fn damaged_bytes_are_refused_or_give_a_machine_that_runs() {
    let (mut refused, mut loaded) = (0, 0);
    for seed in 0..60 {
        let (mut rng, script) = (Rng::with_seed(seed), script(seed, 24));
        let bytes = postcard::to_stdvec(&after(&script[..rng.usize(..16)])).unwrap();
        for _ in 0..300 {
            let mut damaged = bytes.clone();
            for _ in 0..rng.usize(1..3) {
                damaged[rng.usize(..bytes.len())] = rng.u8(..32);
            }
            let Ok(mut plant) = postcard::from_bytes::<Plant>(&damaged) else {
                refused += 1;
                continue;
            };
            script[16..].iter().for_each(|call| drop(play(&mut plant, call)));
            plant.abort(|_| {});
            loaded += 1;
        }
    }
    assert!(refused > 100 && loaded > 100, "{refused} refused and {loaded} loaded");
}
