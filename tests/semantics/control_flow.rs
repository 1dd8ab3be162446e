//! Rust's control flow and `repeat`, with waits inside.

use crate::scenario::{log, scenarios};

scenarios! {
    repeat_runs_its_body_that_often { repeat 2 { log(1); pause; } repeat 0 { log("never"); } }
    react([]) => "1 Busy",
    react([]) => "1 Busy",
    react([]) => "Done";

    repeat_evaluates_its_count_once {
        let mut count: u32 = 2;
        repeat count { count += 1; await x; }
        log(count);
    }
    react([X, X]) => "4 Done";

    repeat_need_not_wait { repeat 3 { emit p(1); } }
    react([]) => "P(1) P(1) P(1) Done";

    if_and_match_choose_a_wait {
        let v = await k;
        if v > 0 { await x; } else { await y; }
        match v { 1 => await y, _ => await x }
        log(1);
    }
    react([K(1), Y, X, X]) => "Waiting",
    react([Y]) => "1 Done";

    while_tests_a_variable_that_another_branch_writes {
        let mut open: bool = true;
        par { while open { await x; log(1); } } and { await y; open = false; }
    }
    react([X, Y]) => "1 Waiting",
    react([X]) => "1 Done";

    while_let_and_for_keep_their_place {
        let mut stack: Vec<i32> = vec![2, 1];
        while let Some(top) = stack.pop() { log(top); await x; }
        for i: i32 in 3..5 { await x; log(i); }
    }
    react([X]) => "1 2 Waiting",
    react([X, X]) => "3 Waiting",
    react([X]) => "4 Done";

    break_out_of_a_par_aborts_its_other_branches {
        loop { par { await x; break; } and { await x; log("never"); } }
        log(1);
    }
    react([X]) => "1 Done";

    continue_out_of_a_par_restarts_all_its_branches {
        loop { par { await x; continue; } and { log(1); await y; log(2); halt; } }
    }
    react([Y]) => "1 2 Waiting",
    react([X]) => "1 Waiting",
    react([Y]) => "2 Waiting";

    labels_reach_outer_loops {
        'outer: loop {
            log("outer");
            loop {
                let v = await k;
                if v == 1 { continue 'outer; } else if v == 2 { break 'outer; }
            }
        }
    }
    react([K(0), K(1)]) => "outer outer Waiting",
    react([K(2)]) => "Done";

    let_else_can_wait_before_it_leaves {
        let v = await k;
        let Ok(byte) = u8::try_from(v) else { await x; log("negative"); return; };
        log(byte);
    }
    react([K(-1)]) => "Waiting",
    react([X]) => "negative Done";

    par_or_has_the_value_of_the_branch_that_ends {
        loop {
            let reply: Option<i32> = par { Some(await k) } or { await 1s; None };
            log(format_args!("{reply:?}"));
        }
    }
    react([K(3)]) => "Some(3) Waiting +1000",
    advance(1000) => "None Waiting +1000";

    loops_and_watching_have_values {
        let even: i32 = loop { let v = await k; if v % 2 == 0 { break v; } };
        let sum: i32 = watching x { let v = await k; even + v } else { -1 };
        log(sum);
    }
    react([K(1), K(2), K(5)]) => "7 Done";
}
