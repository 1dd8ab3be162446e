//! `pub` variables and pools, which a host reads between reactions.

use std::time::Duration;

use reactive_core::{Machine, Member, Status, reactive};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
struct Spot(i32, i32);

reactive! {
    machine Counter(pub step: u32, pub(crate) mut label: String) {
        input event begin, add, stop;

        await begin;
        /// The sum so far.
        pub let mut total: u32 = 0;
        pub let (low, high): (u8, Spot) = (1, Spot(2, 3));
        watching stop {
            every add {
                total += step;
                label.push('+');
            }
        }
    }

    machine Giver {
        input event next;
        output event given: String;

        pub let mut name: String = "first".to_owned();
        pub let late: u8;
        await next;
        emit given(name);
        late = 7;
        await next;
        name = "second".to_owned();
        await next;
        let _ = name.len();
        halt;
    }

    #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    machine Walker(pub name: char, steps: i32) {
        input event step;

        pub let mut spot: Spot = Spot(0, 0);
        while spot.0 < steps {
            await step;
            spot.0 += 1;
        }
    }

    #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    machine Field {
        input event step, enter: (char, i32), close;

        pub pool walkers: [Walker; 3] { step };
        watching close {
            every (name, steps) in enter { spawn walkers(Walker::new(name, steps)).unwrap(); }
        }
    }

    machine World {
        input event step, enter: (char, i32), close;

        await 1s;
        pub pool fields: Vec<Field> { step, enter, close };
        repeat 2 { _ = spawn fields(Field::new()); }
        halt;
    }
}

#[test]
fn a_variable_shows_from_its_let_until_the_machine_ends() {
    let mut counter = Counter::new(5, "n".to_owned());
    assert_eq!((counter.step(), counter.total(), counter.high()), (Some(&5), None, None));
    counter.react([], |_| {});
    assert_eq!((counter.step(), counter.total(), counter.low()), (Some(&5), None, None));
    counter.react([CounterInput::Begin, CounterInput::Add, CounterInput::Add], |_| {});
    assert_eq!((counter.total(), counter.label().unwrap().as_str()), (Some(&10), "n++"));
    assert_eq!((counter.low(), counter.high()), (Some(&1), Some(&Spot(2, 3))));
    assert_eq!(counter.react([CounterInput::Stop], |_| {}), Status::Done);
    assert_eq!((counter.step(), counter.total(), counter.low()), (None, None, None));
    assert_eq!((counter.label(), counter.high()), (None, None));
}

#[test]
fn an_aborted_machine_shows_nothing() {
    for inputs in [vec![], vec![CounterInput::Begin]] {
        let mut counter = Counter::new(5, "n".to_owned());
        inputs.into_iter().for_each(|input| _ = counter.react([input], |_| {}));
        counter.abort(|_| {});
        assert_eq!((counter.step(), counter.label(), counter.total()), (None, None, None));
    }
}

#[test]
fn a_variable_has_no_value_after_a_move_or_before_its_assignment() {
    let (mut giver, mut seen) = (Giver::new(), Vec::new());
    giver.react([], |_| {});
    for _ in 0..4 {
        seen.push((giver.name().cloned(), giver.late().copied()));
        giver.react([GiverInput::Next], |_| {});
    }
    let (first, second) = (Some("first".to_owned()), Some("second".to_owned()));
    assert_eq!(
        seen,
        [(first, None), (None, Some(7)), (second.clone(), Some(7)), (second, Some(7))]
    );
}

#[test]
fn the_last_use_of_a_copy_value_leaves_it() {
    macro_rules! twice {
        ($value:ident) => {
            [$value, $value]
        };
    }
    reactive! {
        machine Copies<T: Copy + 'static>(pub given: T) {
            pub let plain: Spot = Spot(1, 0);
            pub let listed: Spot = Spot(2, 0);
            pub let named: Spot = Spot(3, 0);
            pub let captured: Spot = Spot(4, 0);
            pub let mapped: Option<Spot> = Some(Spot(5, 0));
            pub let matched: Option<Spot> = Some(Spot(6, 0));
            pub let pair: (Spot, String) = (Spot(7, 0), String::new());
            pause;
            std::hint::black_box((given, plain, vec![listed], twice!(named), pair.0));
            std::hint::black_box(move || captured)();
            std::hint::black_box(mapped.map(|spot| spot.0));
            if let Some(spot) = matched {
                std::hint::black_box(spot);
            }
            halt;
        }
    }
    let mut copies = Copies::new('g');
    copies.react([], |_| {});
    assert_eq!(copies.react([], |_| {}), Status::Waiting);
    let spots = [
        copies.plain(),
        copies.listed(),
        copies.named(),
        copies.captured(),
        copies.mapped().and_then(Option::as_ref),
        copies.matched().and_then(Option::as_ref),
        copies.pair().map(|pair| &pair.0),
    ];
    assert_eq!(spots.map(|spot| spot.map(|spot| spot.0)), [1, 2, 3, 4, 5, 6, 7].map(Some));
    assert_eq!(copies.given(), Some(&'g'));
}

#[test]
fn a_let_can_wait_come_last_or_take_its_visibility_from_a_macro() {
    macro_rules! declare {
        ($hidden:vis, $shown:vis) => {
            reactive! {
                machine Forms {
                    input event key: u8;

                    $hidden let one: u8 = 1;
                    #[cfg(false)] pub let absent: u8 = 0;
                    $shown let sum: u8 = one + (await key);
                    pub let Some(half): Option<u8> = sum.checked_div(2) else { halt };
                    await key;
                    pub let last: String = String::new();
                }
            }
        };
    }
    declare!(, pub(crate));
    let mut forms = Forms::new();
    forms.react([FormsInput::Key(8)], |_| {});
    assert_eq!((forms.sum(), forms.half(), forms.last()), (Some(&9), Some(&4), None));
    forms.react([FormsInput::Key(0)], |_| {});
    assert_eq!((forms.sum(), forms.half(), forms.last()), (None, None, None));
}

fn describe(walker: Member<'_, Walker>) -> String {
    format!("{}{}", walker.name().unwrap(), walker.spot().unwrap().0)
}

fn walkers_of(field: &Field) -> Vec<String> {
    field.walkers().map(describe).collect()
}

#[test]
fn a_pool_shows_its_machines_in_the_order_of_their_places() {
    use FieldInput::{Close, Enter, Step};
    let mut field = Field::new();
    assert_eq!(field.walkers().count(), 0);
    field.react([Enter(('a', 9)), Enter(('b', 2)), Step, Enter(('c', 9))], |_| {});
    assert_eq!(walkers_of(&field), ["a1", "b1", "c0"]);
    field.react([Step], |_| {});
    assert_eq!(walkers_of(&field), ["a2", "c1"]);
    field.react([Enter(('d', 9))], |_| {});
    assert_eq!(Vec::from_iter(field.walkers().rev().map(describe)), ["c1", "d0", "a2"]);
    field.react([Close], |_| {});
    assert_eq!(field.walkers().count(), 0);
}

#[test]
fn a_member_shows_its_own_pools() {
    let mut world = World::new();
    world.react([], |_| {});
    assert_eq!(world.fields().count(), 0);
    world.advance(Duration::from_secs(1), |_| {});
    world.react([WorldInput::Enter(('a', 5)), WorldInput::Step], |_| {});
    let all = world.fields().flat_map(|field| field.walkers()).map(describe);
    assert_eq!(Vec::from_iter(all), ["a1", "a1"]);
}

#[test]
fn a_loaded_machine_shows_what_was_saved() {
    let mut field = Field::new();
    field.react([FieldInput::Enter(('a', 9)), FieldInput::Step], |_| {});
    let loaded: Field = serde_json::from_str(&serde_json::to_string(&field).unwrap()).unwrap();
    assert_eq!(walkers_of(&loaded), ["a1"]);
    assert_eq!(loaded, field);
}

#[test]
fn methods_can_have_the_names_of_the_machines_own() {
    reactive! {
        #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        machine Named<'a>(pub status: u8, pub load: u8, pub r#type: u8, pub clone: u8) {
            context text: &'a str;

            halt;
        }
    }
    let named = Named::new(1, 2, 3, 4);
    let shown = [named.status(), named.load(), named.r#type(), named.clone()];
    assert_eq!(shown, [&1, &2, &3, &4].map(Some));
    assert_eq!(Machine::status(&named), Status::Busy);
}
