//! Moving out of kept variables.

use std::panic::{AssertUnwindSafe, catch_unwind};

use reactive_core::{Machine, reactive};

use crate::scenario::{Guard, log, scenarios, take_log};

fn consume(guard: Guard) {
    log(format!("consume:{}", guard.0));
}

struct Builder(String);

impl Builder {
    fn with(self, more: &str) -> Self {
        Self(self.0 + more)
    }

    fn edited(self, edit: impl FnOnce(&str) -> String) -> Self {
        Self(edit(&self.0))
    }

    fn finish(self) -> String {
        self.0
    }
}

scenarios! {
    any_method_can_consume_and_replace_a_variable_between_waits {
        let mut builder: Builder = Builder(String::new());
        repeat 2 {
            await x;
            builder = builder.with("a");
            builder = builder.edited(|text| text.repeat(2));
        }
        log(builder.finish());
        await y;
    }
    react([X, X]) => "aaaaaa Waiting";

    a_pattern_or_a_closure_can_take_a_variable_apart_between_waits {
        let (pair, maybe): ((Guard, Guard), Option<Guard>) = ((Guard("l"), Guard("r")), Some(Guard("m")));
        await x;
        let (left, right) = pair;
        consume(right);
        consume(left);
        let length = maybe.map(|guard| guard.0.len());
        log(length.unwrap_or(0));
        await y;
    }
    react([X]) => "consume:r r consume:l l m 1 Waiting";

    a_plain_move_works_before_a_later_wait {
        let guard: Guard = Guard("g");
        await x;
        consume(guard);
        await y;
    }
    react([X]) => "consume:g g Waiting", react([Y]) => "Done";

    a_move_on_one_path_leaves_the_drop_to_the_other {
        loop {
            let guard: Guard = Guard("g");
            let value = await k;
            if value > 0 { consume(guard); }
            await x;
        }
    }
    react([K(1), X]) => "consume:g g Waiting", react([K(0)]) => "Waiting", react([X]) => "g Waiting";

    a_moved_variable_can_be_filled_again {
        let mut guard: Guard = Guard("one");
        repeat 2 {
            await x;
            consume(guard);
            await y;
            guard = Guard("two");
        }
    }
    react([X, Y, X, Y]) => "consume:one one consume:two two two Done";

    any_move_works_after_the_last_wait {
        let builder: Builder = Builder("a".into());
        let pair: (String, Guard) = ("b".into(), Guard("g"));
        await x;
        let text = pair.0;
        log(builder.with(&text).finish());
    }
    react([X]) => "ab g Done";

    a_move_into_a_closure_or_an_emit_is_plain {
        event sent: String;
        let first: String = "first".into();
        let second: String = "second".into();
        par { let text = await sent; log(text); }
        and {
            await x;
            let show = move || log(first);
            show();
            emit sent(second);
            await y;
        }
    }
    react([X, Y]) => "first second Done";

    a_variable_can_be_replaced_by_a_function_of_itself {
        fn grow(text: String) -> String { text + "!" }
        let mut text: String = String::new();
        repeat 2 { await x; text = grow(text); }
        log(text);
    }
    react([X, X]) => "!! Done";

    a_jump_can_take_a_variable_along {
        let found: String = loop {
            let text: String = "found".into();
            let value = await k;
            if value > 0 { break text; }
            await x;
        };
        log(found);
    }
    react([K(0), X, K(1)]) => "found Done";

    a_finalizer_can_consume_a_variable {
        let guard: Guard = Guard("g");
        finalize { consume(guard); }
        halt;
    }
    react([]) => "Waiting", abort() => "consume:g g Done";

    a_match_can_take_a_variable_apart {
        let maybe: Option<Guard> = Some(Guard("g"));
        await x;
        match maybe { Some(guard) => consume(guard), None => log("none") }
    }
    react([X]) => "consume:g g Done";

    a_loop_can_consume_a_collection {
        let guards: Vec<Guard> = vec![Guard("a"), Guard("b"), Guard("c")];
        await y;
        for guard in guards { await x; log(guard.0.len()); }
    }
    react([Y, X]) => "1 a Waiting", abort() => "b c Done";

    a_match_that_waits_can_take_a_kept_variable_apart {
        let maybe: Option<Guard> = Some(Guard("g"));
        await x;
        if let Some(guard) = { maybe } { await y; consume(guard); }
    }
    react([X]) => "Waiting", react([Y]) => "consume:g g Done";
}

#[test]
fn a_panic_drops_every_value_once() {
    reactive! {
        machine Fragile {
            input event crash;

            let moved: Guard = Guard("moved");
            let _kept: Guard = Guard("kept");
            await crash;
            let _held = (moved, Guard("temporary"));
            panic!("crash");
        }
    }
    let mut machine = Fragile::new();
    assert!(
        catch_unwind(AssertUnwindSafe(|| machine.react([FragileInput::Crash], |_| {}))).is_err()
    );
    drop(machine);
    let mut dropped: Vec<String> = take_log().split(' ').map(String::from).collect();
    dropped.sort();
    assert_eq!(dropped, ["kept", "moved", "temporary"]);
}

#[test]
fn dropping_a_machine_drops_its_variables_in_reverse_order() {
    reactive! {
        machine Holder(_parameter: Guard) {
            let _first: Guard = Guard("first");
            {
                let _gone: Guard = Guard("gone");
                pause;
            }
            {
                let _second: Guard = Guard("second");
                let _third: Guard = Guard("third");
                halt;
            }
        }
    }
    let mut machine = Holder::new(Guard("parameter"));
    machine.react([], |_| {});
    machine.react([], |_| {});
    drop(machine);
    assert_eq!(take_log(), "gone third second first parameter");
}

struct Held {
    _guard: Guard,
    number: u8,
}

scenarios! {
    a_value_that_no_pattern_takes_is_dropped_with_its_statement {
        let _ = { await x; Guard("let") };
        log("next");
        match { await y; Some(Guard("match")) } { Some(_) => log("arm"), None => log("none") }
        log("end");
    }
    react([X, Y]) => "let next arm match end Done";

    a_variable_that_is_filled_after_the_last_wait_is_dropped_in_its_turn {
        let first: Guard = Guard("first");
        let second: Guard;
        await x;
        second = Guard("second");
        log(first.0.len() + second.0.len());
    }
    react([X]) => "11 second first Done";

    a_pattern_after_the_last_wait_leaves_the_rest_until_the_end {
        let pair: (Guard, Guard) = (Guard("left"), Guard("right"));
        await x;
        let (left, _) = pair;
        log(left.0.len());
    }
    react([X]) => "4 left right Done";

    a_destructuring_assignment_moves_and_fills {
        let (mut left, mut right): (Guard, Guard);
        await x;
        (left, _, right) = (Guard("a"), 0, Guard("b"));
        await y;
        [left, right] = [right, left];
        await x;
        log(format!("{}{}", left.0, right.0));
    }
    react([X, Y, X]) => "ba a b Done";

    a_closure_after_the_last_wait_captures_only_its_field {
        let held: Held = Held { _guard: Guard("guard"), number: 1 };
        await x;
        log((0..2).map(move |index| index + held.number).sum::<u8>());
        log("end");
    }
    react([X]) => "3 end guard Done";
}
