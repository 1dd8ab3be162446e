//! Saving and loading recordings. The files in `fixtures` must open for ever, so never rewrite them.

use reactive_core::testing::{Cause, Excerpt, Recorder, Recording};
use reactive_core::{Machine, reactive};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};

use crate::kiln::{Firing, Kiln, fire, firing};
use crate::machines::*;
use crate::{ms, panic_message};

fn through_each_format<T: Serialize + DeserializeOwned>(value: &T) -> [T; 6] {
    let mut cbor = Vec::new();
    ciborium::into_writer(value, &mut cbor).unwrap();
    [
        serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap(),
        serde_json::from_value(serde_json::to_value(value).unwrap()).unwrap(),
        postcard::from_bytes(&postcard::to_stdvec(value).unwrap()).unwrap(),
        toml::from_str(&toml::to_string(value).unwrap()).unwrap(),
        ciborium::from_reader(&cbor[..]).unwrap(),
        rmp_serde::from_slice(&rmp_serde::to_vec(value).unwrap()).unwrap(),
    ]
}

#[test]
fn any_run_loads_as_it_was_saved_and_replays() {
    for run in 0..30 {
        let mut medley = Recorder::new(Medley::new()).with_states();
        (run * 40..).take(40).for_each(|seed| drop(random_call(&mut medley, seed)));
        for loaded in through_each_format(medley.recording()) {
            assert_eq!(format!("{loaded:?}"), format!("{:?}", medley.recording()), "run {run}");
            assert_eq!(loaded.replay(Medley::new()), Ok(()), "run {run}");
        }
    }
}

#[test]
fn a_loaded_recording_draws_and_opens_the_same() {
    let recording = firing();
    for loaded in through_each_format(&recording) {
        assert_eq!(loaded.to_string(), recording.to_string());
        assert!(loaded.to_html() == recording.to_html());
    }
}

#[test]
fn an_excerpt_of_any_run_loads_and_replays() {
    for run in 0..100 {
        let mut medley = Recorder::bounded(Medley::new(), 1 + run as usize % 5);
        (run * 40..).take(20).for_each(|seed| drop(random_call(&mut medley, seed)));
        for Excerpt { recording, mut snapshot, .. } in
            through_each_format(&medley.excerpt().unwrap())
        {
            assert_eq!(recording.replay(&mut snapshot), Ok(()), "run {run}");
            assert!(snapshot == *medley.machine(), "run {run}");
        }
    }
}

#[test]
fn a_saved_panic_happens_again() {
    let mut fragile = Recorder::new(Fragile::new());
    panic_message(|| fragile.react([FragileInput::Push; 3], drop));
    for loaded in through_each_format(fragile.recording()) {
        assert_eq!(loaded.reactions().last().unwrap().status, None);
        assert_eq!(panic_message(|| loaded.replay(Fragile::new())), "snapped");
    }
}

#[test]
fn recordings_of_version_1_open() {
    let files: [Firing; 2] = [
        serde_json::from_str(include_str!("fixtures/recording-1.json")).unwrap(),
        postcard::from_bytes(include_bytes!("fixtures/recording-1.postcard")).unwrap(),
    ];
    assert!(files[0].to_html() == files[1].to_html());
    for loaded in files {
        assert_eq!(loaded.reactions(), firing().reactions());
        assert_eq!(loaded.to_string(), firing().to_string());
        assert_eq!(loaded.replay(Kiln::new()), Ok(()));
        assert!(loaded.to_html().contains("watching vent { sustain heat("));
    }
}

#[test]
fn excerpts_of_version_1_open() {
    let files: [Excerpt<Kiln>; 2] = [
        serde_json::from_str(include_str!("fixtures/excerpt-1.json")).unwrap(),
        postcard::from_bytes(include_bytes!("fixtures/excerpt-1.postcard")).unwrap(),
    ];
    let excerpt = fire(Recorder::bounded(Kiln::new(), 4)).excerpt().unwrap();
    for loaded in files {
        assert_eq!((&loaded.snapshot, loaded.recording.forgotten()), (&excerpt.snapshot, 4));
        assert_eq!(loaded.recording.to_string(), excerpt.recording.to_string());
        assert_eq!(loaded.replay(), Ok(()));
    }
}

#[test]
fn ports_go_by_name_in_binary_formats_too() {
    reactive! {
        machine Reordered {
            input event added: u8, stop, say: String;
            output event said: String, beep;
            halt;
        }
    }
    let saved = postcard::to_stdvec(&echo("hi")).unwrap();
    let loaded: Recording<ReorderedInput, ReorderedOutput> = postcard::from_bytes(&saved).unwrap();
    assert_eq!(loaded.to_string(), echo("hi").to_string());
    assert_eq!(loaded.replay(Reordered::new()).unwrap_err().instant, 2);
}

#[test]
fn ports_need_not_be_serializable_and_may_have_impls_of_their_own() {
    #[derive(Clone)]
    struct Handle;

    reactive! {
        machine Holder<T: Clone> {
            input event give: Handle, lend: T;
            output event taken;

            every give { emit taken; }
        }
    }

    impl Serialize for HolderOutput {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.serialize_str("its own")
        }
    }

    let mut holder = Recorder::new(Holder::new());
    holder.react([HolderInput::Lend(Handle), HolderInput::Give(Handle)], drop);
    let outputs = Vec::from_iter(holder.recording().outputs().map(|(_, output)| output));
    assert_eq!(json!(outputs), json!(["its own"]));
}

#[test]
fn generic_and_borrowed_values_and_the_expression_form_are_saved() {
    reactive! {
        machine Labeller<'a, T> {
            input event label: &'a str, number: T;
            halt;
        }
    }
    let mut labeller = Recorder::new(Labeller::new());
    labeller.react([LabellerInput::Label("jar"), LabellerInput::Number(3_u8)], drop);
    let saved = serde_json::to_string(labeller.recording()).unwrap();
    let loaded: Recording<LabellerInput<u8>, LabellerOutput> =
        serde_json::from_str(&saved).unwrap();
    assert_eq!(loaded.reactions(), labeller.recording().reactions());

    let mut nap = Recorder::new(reactive! { await 2ms; });
    nap.run_until(ms(3));
    for loaded in through_each_format(nap.recording()) {
        assert_eq!(loaded.reactions(), nap.recording().reactions());
    }
}

#[test]
fn a_replay_stops_at_a_future_and_at_the_first_of_endless_deadlines() {
    let mut saved: Value = json!(echo("hi"));
    saved["run"]["steps"][4]["reaction"]["cause"] = json!("future");
    saved["run"]["steps"][3] = json!({ "idle": ms(10) });
    let loaded = Recording::deserialize(&saved).unwrap();
    let difference = loaded.replay(Echo::new(ms(10))).unwrap_err();
    assert_eq!((difference.recorded.unwrap().cause, difference.replayed), (Cause::Future, None));

    let mut idle = Recorder::new(reactive! { halt; });
    idle.advance(ms(1 << 40), drop);
    let difference = idle
        .recording()
        .replay(reactive! {
            loop {
                await 1ns;
            }
        })
        .unwrap_err();
    assert_eq!(difference.instant, 1);
}
