//! Which variables are kept, and when they are dropped.

use crate::scenario::{Guard, log, scenarios};

#[derive(Default)]
struct Pair {
    left: Vec<i32>,
    right: Vec<i32>,
}

scenarios! {
    branches_share_variables {
        let mut seen: Vec<i32> = Vec::new();
        par { every value in k { seen.push(value); } }
        or { await x; seen.reverse(); }
        log(format!("{seen:?}"));
    }
    react([K(1), K(2), X]) => "[2, 1] Done";

    kept_variables_are_dropped_in_reverse_order {
        let _first: Guard = Guard("first");
        finalize { log("finalizer"); }
        let _second: Guard = Guard("second");
        { let _inner: Guard = Guard("inner"); await x; }
        await y;
    }
    react([X]) => "inner Waiting", react([Y]) => "second finalizer first Done";

    a_guard_lasts_through_a_halt {
        watching x { let _guard: Guard = Guard("dropped"); halt; }
    }
    react([]) => "Waiting", react([X]) => "dropped Done";

    an_annotation_keeps_a_variable_that_is_used_only_before_the_wait {
        let guard: Guard = Guard("dropped");
        log(guard.0.len());
        await x;
        log("end");
    }
    react([]) => "7 Waiting", react([X]) => "end dropped Done";

    #[reactive(allow(dropped_at_wait))]
    a_temporary_is_dropped_at_the_wait {
        let guard = Guard("dropped");
        log(guard.0.len());
        await x;
        log("end");
    }
    react([]) => "7 dropped Waiting", react([X]) => "end Done";

    a_shadowed_variable_lives_to_the_end_of_its_block {
        let name: Guard = Guard("outer");
        await x;
        let name: usize = name.0.len();
        await y;
        { let name = "inner"; log(name); }
        log(name);
    }
    react([X, Y]) => "inner 5 outer Done";

    an_assignment_drops_the_old_value {
        let mut guard: Guard = Guard("old");
        await x;
        guard = Guard("new");
        await y;
        log(guard.0.len());
    }
    react([X]) => "old Waiting", react([Y]) => "3 new Done";

    a_variable_can_get_its_value_later_and_in_another_branch {
        let left: i32;
        let right: String;
        par { left = await k; } and { await x; right = "right".into(); }
        log(format!("{left} {right}"));
    }
    react([X, K(4)]) => "4 right Done";

    fields_are_borrowed_apart {
        let mut pair: Pair = Pair::default();
        await x;
        let (left, right) = (&mut pair.left, &mut pair.right);
        left.push(1);
        right.push(2);
        pair.left.push(pair.left.len() as i32);
        await y;
        log(format!("{:?} {:?}", pair.left, pair.right));
    }
    react([X, Y]) => "[1, 1] [2] Done";

    variables_of_one_block_are_borrowed_apart {
        { let _other: Guard = Guard("other"); pause; }
        {
            let mut from: Vec<i32> = vec![1, 2];
            let mut to: Vec<i32> = Vec::new();
            await x;
            let view = &from;
            to.extend(view);
            std::mem::swap(&mut from, &mut to);
            from.append(&mut to);
            log(from.len());
        }
    }
    react([Y, X]) => "other 4 Done";

    closures_borrow_kept_variables {
        let mut total: i32 = 0;
        let step: i32 = 10;
        await x;
        let mut add = |value: i32| total += value * step;
        add(1);
        add(2);
        await y;
        log((move || total + step)());
    }
    react([X, Y]) => "40 Done";

    a_closure_can_be_kept {
        let base: i32 = 5;
        let add: Box<dyn Fn(i32) -> i32> = Box::new(move |value| value + base);
        let twice: fn(i32) -> i32 = |value| value * 2;
        let value = await k;
        log(twice(add(value)));
    }
    react([K(1)]) => "12 Done";

    patterns_bind_kept_variables {
        let (first, [second, _]): (i32, [u8; 2]) = (1, [2, 3]);
        let (mut count, flag) = (0_u8, true);
        await x;
        count += second;
        log(format!("{first} {count} {flag}"));
    }
    react([X]) => "1 2 true Done";

    a_kept_array_stays_where_it_is {
        let mut bytes = [0_u8; 4096];
        await x;
        let before: usize = bytes.as_ptr().addr();
        for index: usize in 0..2 { let value = await k; bytes[index] = value as u8; }
        log(before == bytes.as_ptr().addr());
        log(bytes[0] + bytes[1]);
    }
    react([X, K(1), K(2)]) => "true 3 Done";

    a_static_reference_can_be_kept {
        let word = "word";
        let numbers: &[i32] = &[1, 2];
        for number in numbers { await x; log(format!("{word}{number}")); }
    }
    react([X, X]) => "word1 word2 Done";

    each_round_gets_fresh_variables {
        for round: u8 in 0..2 {
            let mut seen: Vec<u8> = Vec::new();
            let _guard: Guard = Guard("round");
            await x;
            seen.push(round);
            log(seen.len());
        }
    }
    react([X, X]) => "1 round 1 round Done";

    a_struct_literal_takes_kept_variables_by_shorthand {
        let left: Vec<i32> = vec![1];
        let right: Vec<i32> = vec![2, 3];
        await x;
        let pair: Pair = Pair { left, right };
        await y;
        let Pair { left, right } = pair;
        log(left.len() + right.len());
    }
    react([X, Y]) => "3 Done";

    keywords_are_ordinary_names_elsewhere {
        fn run(signal: i32) -> i32 { signal + 1 }
        let mut signal: i32 = 1;
        let (emit, par, pause, when): (i32, i32, i32, i32) = (2, 3, 4, 5);
        let k = await k;
        signal += run(emit + par + pause + when + k);
        log(signal);
    }
    react([K(10)]) => "26 Done";
}
