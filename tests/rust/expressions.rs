//! Waits inside expressions. The order of evaluation and the short circuits are Rust's.

use std::time::Duration;

use reactive_core::{Machine, reactive};

use crate::scenario::{Guard, log, scenarios};

fn logged(number: i32) -> i32 {
    log(number);
    number
}

scenarios! {
    both_operands_can_wait {
        emit p((await k) * 10 - (await k));
    }
    react([K(4)]) => "Waiting", react([K(1)]) => "P(39) Done";

    operands_before_a_wait_run_before_it_and_the_others_after_it {
        let all = (logged(1) > 0, await k, logged(3));
        log(all.1 + all.2 + i32::from(all.0));
    }
    react([]) => "1 Waiting", react([K(2)]) => "3 6 Done";

    a_short_circuit_skips_its_wait {
        let first: bool = false;
        log(first && (await k) > 0);
        log(first || (await k) > 0);
    }
    react([]) => "false Waiting", react([K(1)]) => "true Done";

    a_while_waits_in_each_test {
        while await k != 0 { log("round"); }
    }
    react([K(1), K(2), K(0)]) => "round round Done";

    a_variable_is_read_before_a_later_operand_changes_it {
        let mut base: i32 = 1;
        log(base + { await x; base = 10; 1 });
        log(base.max({ await x; base = 0; 3 }));
    }
    react([X, X]) => "2 10 Done";

    a_variable_is_read_before_another_branch_changes_it {
        let mut base: i32 = 1;
        par { log(base - (await k)); } and { await x; base = 100; }
    }
    react([X, K(1)]) => "0 Done";

    a_borrow_sees_what_happens_during_the_wait {
        let mut all: Vec<i32> = Vec::new();
        par { all.push(await k); } and { await x; all.push(1); }
        log(format!("{all:?}"));
    }
    react([X, K(2)]) => "[1, 2] Done";

    an_index_and_the_value_for_it_can_wait {
        let mut all: [i32; 2] = [0; 2];
        all[(await k) as usize] = await k;
        log(format!("{all:?}"));
    }
    react([K(7), K(1)]) => "[0, 7] Done";

    an_operand_that_was_moved_is_dropped_first_if_the_wait_is_aborted {
        watching y {
            let moved: Guard = Guard("moved");
            let _later: Guard = Guard("later");
            drop((moved, await k));
        }
    }
    react([Y]) => "moved later Done";

    a_guard_that_waits_falls_through_to_later_arms {
        repeat 3 {
            match await k {
                0 => log("zero"),
                first if first > 0 && (await k) > 0 => log("both"),
                _ => log("other"),
            }
        }
    }
    react([K(0), K(1), K(1), K(1), K(0)]) => "zero both other Done";

    each_link_of_a_let_chain_can_wait {
        repeat 2 {
            if let 1 = (await k) && let second = (await k) && second > 0 { log(second); }
            else { log("no"); }
        }
    }
    react([K(0), K(1), K(5)]) => "no 5 Done";

    the_operands_of_constructs_can_wait {
        repeat (await k) as u32 { log("again"); }
        for step: i32 in 0..(await k) { emit p(step); }
        await timer(Duration::from_millis((await k) as u64));
    }
    react([K(1), K(2), K(30)]) => "again P(0) P(1) Waiting +30";

    pause_and_halt_can_end_a_block_or_an_arm {
        match logged(1) { 1 => pause, _ => halt }
        watching x { halt }
    }
    react([]) => "1 Busy", react([]) => "Waiting", react([X]) => "Done";
}

#[test]
fn the_context_is_read_before_the_wait() {
    reactive! {
        machine Sum -> u8 {
            input event more: u8;
            context level: u8;

            *level + (await more)
        }
    }
    let mut sum = Sum::new();
    sum.react_in(&mut 1, [], |_| {});
    sum.react_in(&mut 50, [SumInput::More(2)], |_| {});
    assert_eq!(sum.take_result(), Some(3));
}

#[test]
fn the_other_forms_infer_the_type_of_an_operand() {
    let mut joined = reactive! {
        "a".repeat(2) + {
            pause;
            "b"
        }
    };
    joined.react([], |_| {});
    joined.react([], |_| {});
    assert_eq!(joined.take_result().unwrap(), "aab");
}
