//! After an edit, a snapshot goes on in the right place or is refused with the reason.

use std::time::Duration;

use reactive_core::{Machine, reactive};
use serde::Serialize;
use serde::de::DeserializeOwned;

macro_rules! versions {
    ($($name:ident $(($($parameters:tt)*))? { $($body:tt)* })*) => {
        reactive! {$(
            #[derive(Serialize, Deserialize)]
            machine $name $(($($parameters)*))? { $($body)* }
        )*}
    };
}

fn started<M: for<'a> Machine<Context<'a> = ()>>(mut machine: M) -> M {
    machine.react_in(&mut (), [], |_| {});
    machine
}

fn reload<M: DeserializeOwned>(machine: &impl Serialize) -> M {
    postcard::from_bytes(&postcard::to_stdvec(machine).unwrap()).unwrap()
}

/// The cause, which has to be the same whether the keys come in their own order or sorted.
fn cause<M: DeserializeOwned>(machine: &impl Serialize) -> String {
    let sorted = serde_json::from_value::<M>(serde_json::to_value(machine).unwrap());
    let sorted = sorted.err().expect("the snapshot is refused").to_string();
    let streamed = serde_json::from_str::<M>(&serde_json::to_string(machine).unwrap());
    assert!(streamed.err().expect("the snapshot is refused").to_string().starts_with(&sorted));
    assert!(postcard::from_bytes::<M>(&postcard::to_stdvec(machine).unwrap()).is_err());
    sorted.split_once("another shape than ").expect("the shape differs").1.to_owned()
}

#[test]
fn waits_that_only_their_code_tells_apart_cannot_change_places() {
    versions! {
        Call { output event say: u8; par { await 2s; emit say(1); } or { await 60s; emit say(2); } }
        Swapped { output event say: u8; par { await 60s; emit say(2); } or { await 2s; emit say(1); } }
        Steps { let mut n: u8 = 0; await 1s; n += 1; await 2s; n *= 2; pause; assert!(n > 0); }
        Turned { let mut n: u8 = 0; await 2s; n *= 2; await 1s; n += 1; pause; assert!(n > 0); }
        Arms(on: bool) { output event a: u8, b: u8; if on { pause; emit a(1); } else { pause; emit b(1); } }
        Edited(on: bool) { output event a: u8, b: u8; if !on { pause; emit b(2); } else { pause; emit a(2); } }
    }
    for cause in [
        cause::<Swapped>(&started(Call::new())),
        cause::<Turned>(&started(Steps::new())),
        cause::<Edited>(&started(Arms::new(true))),
    ] {
        assert!(cause.contains("code has moved past a wait, to near line"), "{cause}");
    }
}

#[test]
fn a_wait_cannot_move_to_another_block() {
    versions! {
        Then { input signal badge; present badge { await 1s; } else {} }
        Else { input signal badge; present badge {} else { await 1s; } }
        Inside { input event stop; watching stop { halt; } else { await 1s; } }
        After { input event stop; watching stop { halt; } else {} await 1s; }
        Always { loop { await 1s; await 2s; } }
        Once { await 1s; loop { await 2s; } }
    }
    for cause in [
        cause::<Else>(&started(Then::new())),
        cause::<After>(&started(Inside::new())),
        cause::<Once>(&started(Always::new())),
    ] {
        assert!(cause.ends_with("or how they nest"), "{cause}");
    }
}

#[test]
fn a_refusal_names_the_port_or_variable() {
    versions! {
        Old { input event go: u8; let count: u8 = 1; await go; assert!(count > 0); }
        Wider { input event go: u16; let count: u8 = 1; await go; assert!(count > 0); }
        Renamed { input event run_it: u8; let count: u8 = 1; await run_it; assert!(count > 0); }
        Signed { input event go: u8; let count: i8 = 1; await go; assert!(count > 0); }
        More { input event go: u8; let (count, less): (u8, u8) = (1, 0); await go; assert!(count > less); }
    }
    let old = started(Old::new());
    assert_eq!(cause::<Wider>(&old), "`Wider`: the port `go` is new or declared differently");
    assert_eq!(cause::<Renamed>(&old), "`Renamed`: the port `go` is gone");
    assert_eq!(
        cause::<Signed>(&old),
        "`Signed`: the variable `count` is new or declared differently"
    );
    assert_eq!(cause::<More>(&old), "`More`: the variable `less` is new or declared differently");
    let error = rmp_serde::from_slice::<Signed>(&rmp_serde::to_vec(&old).unwrap()).err().unwrap();
    assert!(error.to_string().contains("the variable `count`"), "{error}");

    versions! { Outer { input event go: u8; run Old() { go }; } }
    let outer = started(Outer::new());
    {
        use Signed as Old;
        versions! { Outer { input event go: u8; run Old() { go }; } }
        assert_eq!(
            cause::<Outer>(&outer),
            "`Signed`: the variable `count` is new or declared differently"
        );
    }
}

#[test]
fn ports_parameters_and_lets_may_change_their_order() {
    versions! {
        Old(a: u8, b: u8) {
            input event show; output event shown: [u8; 4];
            let c: u8 = 3; let d: u8 = 4; await show; emit shown([a, b, c, d]);
        }
        Later(b: u8, a: u8) {
            output event shown: [u8; 4]; input event show;
            let d: u8 = 4; let c: u8 = 3; await show; emit shown([a, b, c, d]);
        }
    }
    let mut shown = Vec::new();
    reload::<Later>(&started(Old::new(1, 2)))
        .react([LaterInput::Show], |LaterOutput::Shown(it)| shown.push(it));
    assert_eq!(shown, [[1, 2, 3, 4]]);
}

#[test]
fn durations_may_be_exchanged_and_one_of_two_equal_statements_edited() {
    versions! {
        Old { output event say: u8; par { await 2s; emit say(1); } and { await 9s; emit say(1); } }
        Later { output event say: u8; par { await 9s; emit say(7); } and { await 2s; emit say(1); } }
    }
    let mut said = Vec::new();
    reload::<Later>(&started(Old::new()))
        .advance(Duration::from_secs(2), |LaterOutput::Say(it)| said.push(it));
    assert_eq!(said, [7]);
}

#[test]
fn a_zero_timer_may_become_a_literal() {
    versions! {
        Old { await timer(Duration::ZERO); }
        Later { await 1s; }
    }
    let loaded: Later = reload(&started(Old::new()));
    assert_eq!(loaded.next_deadline(), Some(Duration::from_nanos(1)));
}

#[test]
fn a_smaller_pool_takes_the_machines_that_fit_in_their_order() {
    versions! {
        Job(seconds: u8, id: u8) { output event done: u8; await timer(Duration::from_secs(seconds.into())); emit done(id); }
        Large { input event add: (u8, u8); output event done: u8; pool jobs: [Job; 6] { done }; every it in add { _ = spawn jobs(Job::new(it.0, it.1)); } }
        Small { input event add: (u8, u8); output event done: u8; pool jobs: [Job; 3] { done }; every it in add { _ = spawn jobs(Job::new(it.0, it.1)); } }
    }
    let mut large = Large::new();
    large.react([(1, 0), (5, 1), (1, 2), (5, 3), (1, 4), (5, 5)].map(LargeInput::Add), |_| {});
    let error = serde_json::from_value::<Small>(serde_json::json!(large)).err().unwrap();
    assert_eq!(error.to_string(), "the snapshot has more machines than the pool has places");
    large.advance(Duration::from_secs(2), |_| {});
    let mut done = Vec::new();
    reload::<Small>(&large).advance(Duration::from_secs(3), |SmallOutput::Done(id)| done.push(id));
    assert_eq!(done, [1, 3, 5]);
}
