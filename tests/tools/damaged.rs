//! Saved recordings that are refused, and that never lead to a panic.

use std::io;

use fastrand::Rng;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::kiln::{Firing, Kiln, firing};

fn refusal(pointer: &str, value: Value) -> String {
    let mut saved = json!(firing());
    *saved.pointer_mut(pointer).unwrap() = value;
    Firing::deserialize(&saved).map(drop).unwrap_err().to_string()
}

#[test]
fn another_version_is_named_whatever_else_has_changed() {
    let expected = "the recording has format version 2, and this release reads only version 1";
    assert_eq!(refusal("/version", json!(2)), expected);
    let later = r#"{"version": 2, "run": "of another kind"}"#;
    assert!(serde_json::from_str::<Firing>(later).unwrap_err().to_string().starts_with(expected));
    // A `Value` sorts its keys, which puts the version last.
    let sorted: Value = serde_json::from_str(later).unwrap();
    assert_eq!(Firing::deserialize(&sorted).unwrap_err().to_string(), expected);

    let mut bytes = postcard::to_stdvec(&firing()).unwrap();
    bytes[0] = 2;
    assert!(postcard::from_bytes::<Firing>(&bytes).is_err());
}

#[test]
fn a_refusal_says_what_is_wrong() {
    let (first, second) = ("/run/steps/0/reaction", "/run/steps/1/reaction");
    let seconds = |secs: u64| json!({ "secs": secs, "nanos": 0 });
    let cases = [
        (
            format!("{second}/inputs/0"),
            json!(["Bake"]),
            r#"a port `Bake`, where the machine has only ["#,
        ),
        (format!("{second}/inputs/0"), json!(["Load"]), "no value for the port `Load`"),
        (format!("{second}/inputs/0"), json!(["Vent", 1]), "a value too many for the port `Vent`"),
        (
            format!("{second}/time"),
            seconds(9),
            "step 1 is at 9s, and the steps before it end at 0s",
        ),
        (format!("{second}/cause"), json!("abort"), "step 1 has inputs, and is not an instant"),
        (format!("{second}/locals/0/name"), json!("a b"), "without a proper name"),
        (
            format!("{first}/status"),
            json!("done"),
            "step 1 is a reaction of a machine that is done",
        ),
        (format!("{first}/cause"), json!("timer"), "step 0 is a reaction to a timer, and no move"),
        ("/run/steps/2/advance".into(), seconds(u64::MAX), "by more than 500 years"),
        ("/run/steps/3".into(), json!({ "tick": seconds(0) }), "step 4 follows a tick"),
        ("/run/end".into(), seconds(1), "it ends at 1s, and its steps at 40000000000s"),
        ("/run/states/frames".into(), json!(vec![[0; 0]; 99]), "more states than reactions"),
        ("/run/states/frames/1/0".into(), json!({ "gone": 9 }), "that is not there"),
        ("/run/states/machines/1/within/0".into(), json!(1), "no source or no place"),
        ("/run/states/sources/0/nodes/1/end".into(), json!(0), "does not fit together"),
    ];
    for (pointer, value, expected) in cases {
        let message = refusal(&pointer, value);
        assert!(message.contains(expected), "{pointer}: {message}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let (text, bytes) = (json!(firing()).to_string(), postcard::to_stdvec(&firing()).unwrap());
    for end in (0..text.len()).step_by(37) {
        assert!(serde_json::from_slice::<Firing>(&text.as_bytes()[..end]).is_err(), "{end}");
    }
    for end in (0..bytes.len()).step_by(7) {
        assert!(postcard::from_bytes::<Firing>(&bytes[..end]).is_err(), "{end}");
    }
}

/// Does all that can be done with a recording, and says whether there was one.
fn use_fully(loaded: Option<Firing>) -> bool {
    let Some(loaded) = loaded else { return false };
    _ = (loaded.to_string(), loaded.to_svg(), loaded.to_html(), loaded.write_vcd(io::sink()));
    _ = loaded.replay(Kiln::new());
    true
}

#[test]
fn mutated_bytes_are_refused_or_harmless() {
    let saved = postcard::to_stdvec(&firing()).unwrap();
    let loads = |seed: &u64| {
        let (mut random, mut bytes) = (Rng::with_seed(*seed), saved.clone());
        let at = random.usize(..bytes.len());
        match random.u8(..4) {
            0 => bytes[at] = random.u8(..),
            1 => bytes[at] ^= 1 << random.u8(..8),
            2 => _ = bytes.remove(at),
            _ => _ = bytes.splice(at..=at, [0xff; 9].into_iter().chain([1])),
        }
        use_fully(postcard::from_bytes(&bytes).ok())
    };
    let loaded = (0..2000).filter(loads).count();
    assert!((100..1000).contains(&loaded), "{loaded}");
}

#[test]
fn mutated_trees_are_refused_or_harmless() {
    fn pick<'v>(value: &'v mut Value, random: &mut Rng) -> &'v mut Value {
        let count = value.as_array().map(Vec::len).or(value.as_object().map(|it| it.len()));
        let Some(index) = count.filter(|&it| it > 0 && random.u8(..8) > 0) else { return value };
        let index = random.usize(..index);
        match value {
            Value::Array(items) => pick(&mut items[index], random),
            other => pick(other.as_object_mut().unwrap().values_mut().nth(index).unwrap(), random),
        }
    }
    let saved = json!(firing());
    let loads = |seed: &u64| {
        let (mut random, mut tree) = (Rng::with_seed(*seed), saved.clone());
        let odd =
            [json!(null), json!(0), json!(u64::MAX), json!("\n("), json!([]), json!([["Vent"]])];
        let value = match random.bool() {
            true => pick(&mut tree["run"], &mut random).clone(),
            false => random.choice(odd).unwrap(),
        };
        *pick(&mut tree["run"], &mut random) = value;
        use_fully(Firing::deserialize(&tree).ok())
    };
    let loaded = (0..1500).filter(loads).count();
    assert!((50..750).contains(&loaded), "{loaded}");
}
