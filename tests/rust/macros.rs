//! Macros inside machines, and machines inside macros.

use std::fmt::Write;

use reactive_core::{Machine, reactive};

use crate::scenario::{Guard, log, scenarios, take_log};

macro_rules! bump {
    ($name:ident) => {
        $name += 1
    };
}

macro_rules! named {
    ($name:ident) => {
        format!("{}={}", stringify!($name), $name)
    };
}

macro_rules! apply {
    ($value:expr => $function:expr) => {
        $function($value)
    };
}

macro_rules! assign {
    ($record:ident . $field:tt = $value:expr) => {
        $record.$field = $value
    };
}

macro_rules! explain {
    ($value:expr) => {
        log(stringify!($value));
        log($value);
    };
}

macro_rules! constant {
    ($name:ident) => {
        const $name: i32 = 4;
    };
}

scenarios! {
    a_macro_sees_its_arguments_as_they_were_written {
        let (mut pair, text): ((i32, i32), String) = ((0, 0), "ab".into());
        await x;
        assign!(pair.1 = 4);
        explain!(pair.0 + pair.1);
        explain!(text.len() > 1);
        await y;
        log(pair.1 + text.len() as i32);
    }
    react([X, Y]) => "pair.0 + pair.1 4 text.len() > 1 true 6 Done";

    a_macro_can_read_a_variable_that_is_borrowed {
        let line: String = " a ".into();
        await x;
        let word = line.trim();
        log(apply!(&line => String::len));
        log(word);
        await y;
        log(line.len());
    }
    react([X, Y]) => "3 a 3 Done";

    the_items_of_a_macro_last_for_the_whole_block {
        thread_local! { static CALLS: std::cell::Cell<i32> = const { std::cell::Cell::new(0) }; }
        constant!(STEP);
        CALLS.set(STEP);
        await x;
        log(CALLS.get() + STEP);
    }
    react([X]) => "8 Done";

    a_format_string_shows_the_address_of_the_value {
        let boxed: Box<u8> = Box::new(1);
        await x;
        log(format!("{boxed:p}") == format!("{:p}", &*boxed));
        await y;
        log(boxed);
    }
    react([X, Y]) => "true 1 Done";

    items_of_one_name_in_two_blocks_stay_apart {
        use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
        {
            static COUNT: AtomicU8 = AtomicU8::new(0);
            type Sample = u8;
            struct Own(Sample);
            let own: Sample = Own(1).0 + COUNT.fetch_add(1, Relaxed);
            await x;
            log(own);
        }
        {
            static COUNT: AtomicU8 = AtomicU8::new(5);
            struct Sample(u16);
            impl Sample { fn get(&self) -> u16 { self.0 } }
            let own: Sample = Sample(300);
            COUNT.fetch_add(1, Relaxed);
            await x;
            log(own.get() + u16::from(COUNT.load(Relaxed)));
        }
    }
    react([X, X]) => "1 306 Done";

    format_strings_keep_variables {
        let name: String = "n".into();
        let (width, digits): (usize, usize) = (6, 2);
        let ratio: f32 = 0.5;
        let mut text: String = String::new();
        await x;
        write!(text, "{name}{ratio:_>width$.digits$}{0}{other}", name.len(), other = width).unwrap();
        await y;
        log(text);
    }
    react([X, Y]) => "n__0.5016 Done";

    standard_macros_see_kept_variables {
        let values: Vec<i32> = vec![1, 2];
        let first: Option<i32> = Some(1);
        await x;
        assert!(values.len() == 2);
        assert_eq!(values, [1, 2], "{first:?}");
        log(matches!(first, Some(value) if value == values[0]));
        let nested = vec![values; 2];
        log(nested.len());
        await y;
    }
    react([X, Y]) => "true 2 Done";

    a_macro_can_take_a_kept_variable_by_name {
        let mut count: i32 = 0;
        let word: String = "w".into();
        repeat 2 { await x; bump!(count); log(named!(count)); log(named!(word)); }
    }
    react([X, X]) => "count=1 word=w count=2 word=w Done";

    a_macro_with_its_own_syntax_sees_kept_variables {
        let count: i32 = 4;
        await x;
        log(apply!(count + 1 => i32::abs));
        await y;
    }
    react([X, Y]) => "5 Done";

    a_macro_that_is_defined_inside_lasts_across_waits {
        let mut count: i32 = 0;
        macro_rules! step { () => { count += 1 }; }
        macro_rules! twice { ($value:expr) => { $value * 2 }; }
        step!();
        await x;
        step!();
        await y;
        log(twice!(count));
    }
    react([X, Y]) => "4 Done";

    items_are_in_scope_throughout_their_block {
        use std::collections::VecDeque;
        const LIMIT: usize = 2;
        struct Entry(i32);
        impl Entry { fn doubled(&self) -> i32 { self.0 * 2 } }

        let mut queue: VecDeque<Entry> = VecDeque::new();
        while queue.len() < LIMIT { let value = await k; queue.push_back(Entry(value)); }
        { fn which() -> &'static str { "first" } await x; log(which()); }
        { fn which() -> &'static str { "second" } await x; log(which()); }
        log(total(&queue));

        fn total(queue: &VecDeque<Entry>) -> i32 { queue.iter().map(Entry::doubled).sum() }
    }
    react([K(1), K(2), X, X]) => "first second 6 Done";

    a_static_inside_exists_once {
        static CALLS: std::sync::atomic::AtomicU8 = std::sync::atomic::AtomicU8::new(0);
        CALLS.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        await x;
        log(CALLS.load(std::sync::atomic::Ordering::Relaxed));
    }
    react([X]) => "1 Done";
}

/// A machine made of fragments of every kind, with a variable of the macro's own.
macro_rules! counting {
    ($visibility:vis $name:ident, $event:ident: $payload:ty, $limit:expr, $wait:literal, $user:ident => $body:block $($rest:stmt);*) => {
        reactive! {
            $visibility machine $name {
                input event $event: $payload;

                let count: u32 = 100;
                let mut $user: $payload = 0;
                repeat $limit {
                    par { $user += await $event; } or { await $wait; }
                    $body
                }
                $($rest;)*
                log(count);
            }
        }
    };
}

#[test]
fn a_macro_can_write_a_machine_and_keeps_its_hygiene() {
    counting!(pub(crate) Total, add: u8, 1 + 1, 5ms, count => { log(count); } let _guard: Guard = Guard("end"));
    let mut machine = Total::new();
    machine.react([TotalInput::Add(3)], |_| {});
    machine.advance(std::time::Duration::from_millis(5), |_| {});
    assert_eq!(take_log(), "3 3 100 end");
}

#[test]
fn a_macro_can_repeat_ports_and_branches() {
    macro_rules! all_of {
        ($first:ident $(, $other:ident)*) => {
            reactive! {
                machine All {
                    input event $first $(, $other)*;
                    par { await $first; } $(and { await $other; })*
                }
            }
        };
    }
    all_of!(a, b, c);
    let status = All::new().react([AllInput::C, AllInput::A, AllInput::B], |_| {});
    assert_eq!(status, reactive_core::Status::Done);
}

#[test]
fn a_fragment_keeps_its_precedence() {
    macro_rules! calculating {
        ($sum:expr, $either:expr, $negative:expr, $range:expr, $choice:pat) => {
            reactive! {
                pause;
                log(2 * $sum);
                log(format!("{}", $sum * 2));
                log(!$either);
                log($negative.pow(2));
                log($range.count());
                repeat $sum - 1 { log("round"); }
                if let whole @ $choice = 2 { log(whole); }
            }
        };
    }
    let mut machine = calculating!(1 + 2, "a".is_ascii() || "b".is_ascii(), -3_i32, 0..4, 1 | 2);
    machine.react([], |_| {});
    machine.react([], |_| {});
    assert_eq!(take_log(), "6 6 false 9 4 round round 2");
}

macro_rules! retry {
    ($attempt:block) => {
        loop $attempt
    };
}

macro_rules! both {
    ($left:expr, $right:expr) => {
        log(format!("{}{}", $left, $right))
    };
}

macro_rules! head {
    ($text:expr) => {
        &$text[..1]
    };
}

#[derive(Clone, Copy)]
struct Point(u8);

scenarios! {
    a_break_in_an_argument_is_for_the_macros_own_loop {
        let mut tries: u8 = 0;
        repeat 2 {
            await x;
            retry!({ tries += 1; if tries.is_multiple_of(2) { break; } });
        }
        log(tries);
    }
    react([X, X]) => "4 Done";

    a_jump_out_of_an_argument_leaves_the_other_arguments_in_place {
        let tag: String = "t".into();
        finalize { log(&tag); }
        'values: loop {
            let value = await k;
            both!(tag, if value > 0 { value } else { break 'values });
        }
    }
    react([K(1), K(0)]) => "t1 t Done";

    a_macro_can_borrow_from_a_kept_variable {
        let text: String = "ab".into();
        await x;
        let first = head!((text));
        log(first);
        await y;
        log(text);
    }
    react([X, Y]) => "a ab Done";

    a_local_macro_follows_its_variables_past_the_last_wait {
        let name: String = "ab".into();
        let mut note: String = String::new();
        macro_rules! note { () => { note.push_str(&name) } }
        await x;
        note!();
        log(name.into_bytes().len());
        log(note);
    }
    react([X]) => "2 ab Done";

    a_local_macro_is_not_misled_by_shadowing {
        let name: String = "outer".into();
        macro_rules! show { () => { log(name.len()) } }
        let name: String = "in".into();
        await x;
        log(name.len());
        show!();
    }
    react([X]) => "2 5 Done";

    a_local_macro_can_name_a_variable_in_a_format_string {
        let mut count: u8 = 0;
        macro_rules! show { () => { log(format!("<{count}>")) } }
        await x;
        count += 1;
        show!();
        await y;
        show!();
    }
    react([X, Y]) => "<1> <1> Done";

    a_local_macro_keeps_the_variables_that_it_names {
        let point: Point = Point(1);
        await x;
        macro_rules! show { () => { log(point.0) } }
        log(Some(point).is_some());
        await y;
        show!();
    }
    react([X, Y]) => "true 1 Done";
}
