//! Rust's control flow round waits.

use std::num::ParseIntError;

use reactive_core::{Machine, reactive};

use crate::scenario::{Guard, log, scenarios, take_log};

#[derive(Clone, Copy)]
enum Shape {
    Dot,
    Line(i32),
    Box { width: i32, height: i32 },
}

scenarios! {
    match_arms_wait_with_guards_and_bindings {
        let limit: i32 = 3;
        for shape: Shape in [Shape::Dot, Shape::Line(2), Shape::Line(9), Shape::Box { width: 2, height: 5 }] {
            let area: i32 = match shape {
                Shape::Dot => 0,
                Shape::Line(length) if length > limit => await k,
                Shape::Line(length @ (1 | 2)) => { let length: i32 = length; await x; length }
                Shape::Line(_) => continue,
                Shape::Box { width, height } => { let area: i32 = width * height; pause; area }
            };
            log(area);
        }
    }
    react([X, K(7)]) => "0 2 7 Busy", react([]) => "10 Done";

    labels_cross_loops_and_pars {
        'outer: for round: u8 in 0..3 {
            let _guard: Guard = Guard("round");
            loop {
                par { await x; continue 'outer; } and { await y; break 'outer; } and { await k; log(round); }
            }
        }
        log("after");
    }
    react([K(0), X, K(0), Y]) => "0 round 1 round after Done";

    a_labelled_block_gives_a_value {
        let value: i32 = 'found: {
            let first = await k;
            if first > 0 { break 'found first; }
            await x;
            -1
        };
        log(value);
    }
    react([K(0), X]) => "-1 Done";

    let_else_can_wait_in_both_parts {
        loop {
            let Some(value): Option<i32> = (par { Some(await k) } or { await x; None }) else {
                await y;
                break;
            };
            pause;
            log(value);
        }
    }
    react([K(3)]) => "Busy", react([]) => "3 Waiting", react([X, Y]) => "Done";

    let_chains_bind_across_waits {
        let first: Option<i32> = Some(2);
        let second: Result<u8, ()> = Ok(3);
        await x;
        if let Some(a) = first && a > 1 && let Ok(b) = second { await y; log(a + i32::from(b)); }
    }
    react([X, Y]) => "5 Done";

    while_let_waits_in_its_body {
        let mut stack: Vec<i32> = vec![1, 2];
        while let Some(top) = stack.pop() { let top: i32 = top; await x; log(top); }
        let mut left: u8 = 2;
        while left > 0 { pause; left -= 1; }
    }
    react([X, X]) => "2 1 Busy", react([]) => "Busy", react([]) => "Done";

    else_if_chains_give_values {
        repeat 3 {
            let value = await k;
            let word: &str = if value == 0 { "zero" } else if value == 1 { await x; "one" } else { await y; "many" };
            log(word);
        }
    }
    react([K(0), K(1), X, K(2), Y]) => "zero one many Done";

    watching_gives_the_value_of_its_body_or_its_else {
        repeat 2 {
            let value = watching stop in k { await x; 1 } else { stop };
            log(value);
        }
    }
    react([X, K(9)]) => "1 9 Done";

    an_await_can_be_a_sole_argument_or_be_assigned {
        let mut values: Vec<i32> = Vec::new();
        let mut sum: i32 = await k;
        values.push(await k);
        sum += await k;
        log(await k);
        emit p(await k);
        log(format!("{values:?} {sum}"));
    }
    react([K(1), K(2), K(3), K(4), K(5)]) => "4 P(5) [2] 4 Done";

    ranges_of_every_kind_can_wait {
        for i: u8 in 254..=255 { await x; log(i); }
        for i in (0..4_u8).step_by(2).rev() { await x; log(i); }
        for i: u8 in 7.. { await 1ms; log(i); break; }
    }
    react([X; 4]) => "254 255 2 0 Waiting +1", advance(1) => "7 Done";

    #[allow(unreachable_code)]
    dead_code_after_a_listener_is_only_checked {
        let mut count: i32 = 0;
        every value in k { count += value; log(count); }
        if count > 1 { pause; }
    }
    react([K(1), K(2)]) => "1 3 Waiting";

    plain_loops_and_closures_keep_their_own_jumps {
        await x;
        let find = |limit: i32| { for i in 0.. { if i > limit { return i; } } 0 };
        let mut count = 0;
        'plain: loop { for _ in 0..2 { count += 1; if count > 2 { break 'plain; } } }
        log(find(4) + count);
    }
    react([X]) => "8 Done";
}

reactive! {
    machine Sum -> Result<i32, ParseIntError> {
        input event text: &'static str;

        let _guard: Guard = Guard("unwound");
        let mut sum: i32 = 0;
        par {
            finalize { log("finalized"); }
            halt;
        } or {
            repeat 2 {
                let text = await text;
                sum += text.parse::<i32>()?;
            }
        }
        Ok(sum)
    }

    machine Checked -> Result<i32, Box<dyn std::error::Error>> {
        input event text: &'static str;

        let sum = run Sum() { text }?;
        Ok(sum * 2)
    }

    machine First -> Option<u8> {
        input event bytes: Vec<u8>;

        let bytes = await bytes;
        Some(*bytes.first()?)
    }
}

#[test]
fn the_question_mark_ends_the_machine_and_unwinds_it() {
    let mut sum = Sum::new();
    sum.react([SumInput::Text("1"), SumInput::Text("one")], |_| {});
    assert_eq!(
        (take_log().as_str(), sum.take_result()),
        ("finalized unwound", Some("one".parse()))
    );

    let mut first = First::new();
    first.react([FirstInput::Bytes(Vec::new())], |_| {});
    assert_eq!(first.take_result(), Some(None));
}

#[test]
fn the_question_mark_converts_the_error_of_an_inner_machine() {
    let play = |texts: [&'static str; 2]| {
        let mut machine = Checked::new();
        machine.react(texts.map(CheckedInput::Text), |_| {});
        machine.take_result().map(|result| result.map_err(|error| error.to_string()))
    };
    assert_eq!(play(["1", "2"]), Some(Ok(6)));
    assert_eq!(play(["1", ""]), Some(Err("cannot parse integer from empty string".to_owned())));
}
