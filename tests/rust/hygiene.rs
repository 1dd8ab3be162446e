//! The expansion leans on no name in the user's scope. `tests/strict` covers lints and editions.

use reactive_core::Machine;

#[expect(
    dead_code,
    non_camel_case_types,
    unused_macros,
    non_upper_case_globals,
    reason = "these only shadow"
)]
mod hostile {
    #![no_implicit_prelude]

    struct Option;
    struct Some;
    struct None;
    struct Result;
    struct Ok;
    struct Err;
    struct bool;
    struct usize;
    struct u8;
    struct u32;
    struct u64;
    struct str;
    trait Clone {}
    trait Iterator {}
    mod core {}
    mod std {}
    const item: () = ();
    const rest: () = ();
    const wiring: () = ();
    const control: () = ();
    const values: () = ();
    const iterator: () = ();
    const rounds: () = ();
    macro_rules! panic {
        () => {};
    }
    macro_rules! assert {
        () => {};
    }
    macro_rules! matches {
        () => {};
    }

    ::reactive_core::reactive! {
        #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        machine Part {
            input event tick: i32;
            output signal total: i32 combine |left, right| left + right;

            for factor: i32 in 1..=2 {
                let value = await tick;
                emit total(value * factor);
            }
        }

        #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub machine Whole {
            input event tick: i32;
            output signal total: i32 combine |left, right| left + right;

            pool parts: [Part; 1] { tick, total };
            let _ = spawn parts(Part::new());
            repeat 1 {
                watching 1s {
                    loop {
                        run Part() { tick, total };
                    }
                }
            }
        }
    }
}

#[test]
fn shadowed_names_do_no_harm() {
    let (mut machine, mut totals) = (hostile::Whole::new(), Vec::new());
    machine.react([hostile::WholeInput::Tick(1); 2], |hostile::WholeOutput::Total(total)| {
        totals.push(total)
    });
    assert_eq!(totals, [2, 4]);
}

mod facade {
    pub use reactive_core::reactive as synchronous;
}

#[test]
fn the_macro_can_be_re_exported_under_another_name() {
    let mut machine = facade::synchronous! { 7 };
    machine.react([], |_| {});
    assert_eq!(machine.take_result(), Some(7));
}
