//! Attributes, unusual names and trailing commas.

use reactive_core::{Machine, Status, reactive};

use crate::scenario::{Host, log};

reactive! {
    /// Has a doc comment.
    #[derive(Clone, Debug)]
    #[cfg_attr(test, derive(PartialEq))]
    #[allow(clippy::let_unit_value)]
    machine Configured(#[cfg(test)] base: u8, #[cfg(not(test))] other: Missing) {
        /// So has this port.
        #[cfg(test)]
        input event there,;
        #[cfg(not(test))]
        input event gone: Missing;

        #[cfg(not(test))]
        await gone;
        #[cfg(all(test, not(any())))]
        await there;
        #[cfg(not(test))]
        let value: Missing = missing();
        #[cfg(test)]
        let value: u8 = base;
        #[allow(unused_variables)]
        let unused: u8 = 0;
        #[cfg(not(test))]
        par { halt; } and { halt; }
        match value {
            #[cfg(not(test))]
            Missing => await gone,
            _ => await there,
        }
        log(value);
    }

    #[cfg(not(test))]
    machine Absent {
        missing();
    }

    machine Größe(r#type: u8) {
        input event r#loop: u8, größer;
        output signal r#match: u8, 信号;

        let r#fn = await r#loop;
        await größer;
        emit r#match(r#fn + r#type);
        emit 信号;
    }

    machine Empty {}
}

#[test]
fn cfg_removes_ports_parameters_statements_and_machines() {
    let machine = Configured::new(7);
    assert!(machine.clone() == machine);
    assert_eq!(Host(machine).react([ConfiguredInput::There; 2]), "7 Done");
}

#[test]
fn cfg_works_in_the_expression_and_let_forms() {
    let mut expression = reactive! {
        #[cfg(not(test))]
        halt;
        1
    };
    reactive! {
        let mut named = machine Named {
            #[cfg(not(test))]
            halt;
        };
    }
    assert_eq!([expression.react([], |_| {}), named.react([], |_| {})], [Status::Done; 2]);
}

#[test]
fn names_can_be_raw_or_beyond_ascii() {
    assert_eq!(
        Host(Größe::new(1)).react([GrößeInput::Loop(2), GrößeInput::Größer]),
        "Match(3) 信号 Done"
    );
}

#[test]
fn an_empty_machine_ends_at_its_boot() {
    assert_eq!(Host(Empty::new()).react([]), "Done");
}

#[test]
fn cfg_removes_a_branch_or_a_generic_parameter() {
    reactive! {
        machine Trimmed<#[cfg(not(test))] const N: usize> {
            par { pause; } #[cfg(not(test))] and { halt; } #[cfg(test)] and { log("kept"); }
        }
    }
    let mut host = Host(Trimmed::new());
    assert_eq!([host.react([]), host.react([])], ["kept Busy", "Done"]);
}

#[test]
fn a_constant_in_small_letters_is_compared() {
    #[allow(non_upper_case_globals)]
    mod limits {
        pub const low: u8 = 1;
        pub const high: u8 = 9;
    }
    use limits::{high, low};
    reactive! {
        #[allow(non_upper_case_globals)]
        machine Sort(number: u8) -> u8 {
            match number {
                low => {
                    pause;
                    low + 10
                }
                high => {
                    pause;
                    20
                }
                _ => 0,
            }
        }
    }
    let results = [1, 9, 5].map(|number| {
        let mut sort = Sort::new(number);
        while sort.react([], |_| {}) != Status::Done {}
        sort.take_result().unwrap()
    });
    assert_eq!(results, [11, 20, 0]);
}
