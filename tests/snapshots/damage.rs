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
        machine Holder<T: Default> {
            input event go;
            let _held: T = T::default();
            await go;
        }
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
fn a_later_format_is_named_even_if_its_version_comes_last() {
    let later = json!({ "extra": [], "state": { "threads": [] }, "version": 99 });
    assert!(refusal::<Saved>(later).contains("format version 99"));
    let text = r#"{ "state": { "threads": [] }, "version": 99 }"#;
    let error = serde_json::from_str::<Saved>(text).err().unwrap().to_string();
    assert!(error.contains("its format version was not read"), "{error}");
}

#[test]
fn a_variable_that_a_finished_branch_has_assigned_is_required() {
    versions! {
        Area {
            input event across: u32, down: u32;
            let (width, height): (u32, u32);
            par { width = await across; } and { height = await down; }
            assert_eq!(width * height, 6);
        }
    }
    for (input, name) in [(AreaInput::Across(3), "width"), (AreaInput::Down(2), "height")] {
        let mut machine = Area::new();
        machine.react([input], |_| {});
        let mut saved = json!(machine);
        assert!(serde_json::from_value::<Area>(saved.clone()).is_ok());
        saved["state"]["variables"] = json!({});
        assert!(refusal::<Area>(saved).contains(&format!("`{name}` has no value")));
    }
}

#[test]
fn empty_places_take_no_memory_unless_a_sound_machine_follows() {
    versions! {
        Page { halt; }
        Book { pool pages: Vec<Page> {}; _ = spawn pages(Page::new()); halt; }
    }
    let mut book = Book::new();
    book.react([], |_| {});
    let mut saved = json!(book);
    saved["state"]["variables"]["pages_state"].as_array_mut().unwrap().resize(100_000, Value::Null);
    let text = saved.to_string();
    let used = allocation_counter::measure(|| assert!(serde_json::from_str::<Book>(&text).is_ok()));
    assert!(used.bytes_max < 10_000, "{used:?}");

    let page = saved["state"]["variables"]["pages_state"][0].clone();
    saved["state"]["variables"]["pages_state"][99_999] = json!({ "trails": "damaged" });
    let text = saved.to_string();
    let used =
        allocation_counter::measure(|| assert!(serde_json::from_str::<Book>(&text).is_err()));
    assert!(used.bytes_max < 10_000, "{used:?}");

    saved["state"]["variables"]["pages_state"][99_999] = page;
    assert_eq!(json!(serde_json::from_value::<Book>(saved.clone()).unwrap()), saved);
}

#[test]
fn durations_and_plain_code_are_no_part_of_the_shape() {
    let loaded: Retuned = serde_json::from_value(saved()).unwrap();
    assert_eq!(loaded.next_deadline(), Some(std::time::Duration::from_millis(5)));
}

#[test]
fn each_inconsistency_is_named() {
    let cases = [
        ("/version", json!(3), "format version 3"),
        ("/version", json!(1), "missing field `fingerprint`"),
        ("/state", json!({ "trails": [], "finalizers": [], "variables": {} }), "has no trail"),
        ("/state/trails", json!([[2, { "timer": 1 }], [3, "waiting"]]), "trails do not fit"),
        ("/state/trails", json!([[2, "waiting"]]), "cannot wait in this way"),
        ("/state/trails", json!([[2, { "timer": 1 }], [0, "ended"]]), "has ended has trails"),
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

/// Changes or removes one value somewhere in the tree.
fn damage(value: &mut Value, rng: &mut Rng) {
    let goes_deeper = rng.u8(..6) > 0;
    match value {
        Value::Array(items) if !items.is_empty() => {
            let index = rng.usize(..items.len());
            match rng.u8(..2) {
                _ if goes_deeper => damage(&mut items[index], rng),
                0 => drop(items.remove(index)),
                _ => items.push(items[index].clone()),
            }
        }
        Value::Object(entries) if !entries.is_empty() => {
            let key = entries.keys().nth(rng.usize(..entries.len())).unwrap().clone();
            if goes_deeper { damage(&mut entries[&key], rng) } else { drop(entries.remove(&key)) }
        }
        Value::Number(_) if goes_deeper => *value = json!(rng.u8(..32)),
        _ => {
            let others =
                [json!(null), json!([]), json!("due"), json!("waiting"), json!({ "timer": 0 })];
            *value = rng.choice(others).unwrap();
        }
    }
}

#[test]
fn a_damaged_tree_is_refused_or_gives_a_machine_that_runs() {
    let (mut refused, mut loaded) = (0, 0);
    for seed in 0..60 {
        let (mut rng, script) = (Rng::with_seed(seed), script(seed, 24));
        let saved = json!(after(&script[..rng.usize(..16)]));
        for _ in 0..100 {
            let mut damaged = saved.clone();
            damage(&mut damaged["state"], &mut rng);
            let Ok(mut plant) = serde_json::from_value::<Plant>(damaged) else {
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
