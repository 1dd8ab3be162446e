//! Values that are not used after a wait are still dropped where Rust drops them.

use std::cell::RefCell;
use std::sync::{Mutex, mpsc};

use reactive_core::{Machine, Status, reactive};

use crate::scenario::{Guard, log, scenarios, take_log};

struct Badge {
    number: i32,
    _guard: Guard,
}

fn badge(number: i32) -> Badge {
    Badge { number, _guard: Guard("badge") }
}

impl Badge {
    fn expect_number(&self) -> i32 {
        self.number
    }

    fn retire(self) {}
}

scenarios! {
    a_method_moves_its_receiver_only_if_it_takes_self {
        let (lent, given): (Badge, Badge) = (badge(1), badge(2));
        await x;
        log(lent.expect_number());
        given.retire();
        await y;
        log("end");
    }
    react([X]) => "1 badge Waiting", react([Y]) => "end badge Done";

    a_pattern_that_only_copies_leaves_the_variable {
        let own: Badge = badge(3);
        let Badge { number, .. } = own;
        log(number);
        await x;
    }
    react([]) => "3 Waiting", react([X]) => "badge Done";

    a_pattern_moves_only_in_the_arm_that_binds {
        let outcome: Result<Guard, Guard> = Err(Guard("error"));
        await x;
        if let Ok(good) = outcome { drop(good); }
        await y;
        log("end");
    }
    react([X]) => "Waiting", react([Y]) => "end error Done";

    a_closure_that_copies_a_field_leaves_the_variable {
        let own: Badge = badge(4);
        await x;
        log(["ab"].map(move |text| text.len() as i32 * own.number)[0]);
        await x;
        log(["a"].map(move |text| text.len() as i32 * own.number)[0]);
        await y;
    }
    react([X, X]) => "8 4 Waiting", react([Y]) => "badge Done";

    a_move_on_one_path_does_not_cost_the_others_their_value {
        let own: Badge = badge(5);
        if own.number > 5 { drop(own); return; }
        await x;
    }
    react([]) => "Waiting", react([X]) => "badge Done";

    an_ignored_item_lasts_for_its_round {
        let all: [Guard; 2] = [Guard("first"), Guard("second")];
        for _ in all { await x; log("round"); }
    }
    react([X]) => "round first Waiting", react([X]) => "round second Done";

    a_name_with_a_capital_letter_is_a_variable {
        #[allow(non_snake_case)]
        let (Gain, _Held): (i32, Guard) = (2, Guard("held"));
        await x;
        log(Gain);
    }
    react([]) => "Waiting", react([X]) => "2 held Done";
}

fn finish(mut machine: impl for<'a> Machine<Context<'a> = ()>) {
    while machine.react([], |_| {}) != Status::Done {}
}

#[test]
fn the_temporaries_of_a_head_last_through_the_body() {
    let (lock, cell) = (Mutex::new(vec![1]), RefCell::new(Some(1)));
    finish(reactive! {
        match lock.lock().unwrap().len() {
            1 => {
                pause;
                log(lock.try_lock().is_ok());
            }
            _ => log("other"),
        }
        log(lock.try_lock().is_ok());
        for _ in 0..lock.lock().unwrap().len() {
            pause;
            log(lock.try_lock().is_ok());
        }
        if let Some(1) = *cell.borrow() {
            pause;
            log(cell.try_borrow_mut().is_ok());
        }
        log(cell.try_borrow_mut().is_ok());
    });
    assert_eq!(take_log(), "false true false false true");
}

#[test]
fn a_temporary_that_a_let_extends_lasts_for_the_block() {
    finish(reactive! {
        let number = &mut badge(1).number;
        *number += 1;
        pause;
        log("end");
    });
    assert_eq!(take_log(), "end badge");
}

#[test]
fn what_an_arm_ignores_is_dropped_after_what_it_binds() {
    finish(reactive! {
        match (Guard("first"), Guard("bound"), Guard("last")) {
            (_, _bound, _) => {
                pause;
                log("end");
            }
        }
    });
    assert_eq!(take_log(), "end bound first last");
}

#[test]
fn a_sender_keeps_its_channel_open() {
    finish(reactive! {
        let (sender, receiver) = mpsc::channel();
        sender.send(1).unwrap();
        pause;
        log(format!("{:?} {:?}", receiver.try_recv(), receiver.try_recv()));
    });
    assert_eq!(take_log(), "Ok(1) Err(Empty)");
}

#[test]
fn an_abort_drops_such_values_in_order() {
    let mut machine = reactive! {
        let (first, second) = (badge(1), Guard("second"));
        log(first.expect_number() + second.0.len() as i32);
        halt;
    };
    machine.react([], |_| {});
    machine.abort(|_| {});
    assert_eq!(take_log(), "7 second badge");
}

#[test]
fn a_value_without_a_destructor_takes_no_room() {
    let bare = reactive! { pause; };
    let busy = reactive! {
        let (text, numbers) = (1.to_string(), [7_u64; 9].map(u64::next_power_of_two));
        log(text.len() + numbers.len());
        pause;
    };
    assert_eq!(size_of_val(&busy), size_of_val(&bare));
}

#[test]
fn borrows_that_end_before_the_wait_stay_ordinary() {
    struct Writer<'a>(&'a mut Vec<usize>);
    fn run(lengths: &mut Vec<usize>) {
        finish(reactive! {
            let line: String = "a bc".into();
            let words: Vec<&str> = line.split(' ').collect();
            let writer = Writer(lengths);
            writer.0.extend(words.iter().map(|word| word.len()));
            pause;
            log(line);
        });
    }
    let mut lengths = Vec::new();
    run(&mut lengths);
    assert_eq!((lengths, take_log()), (vec![1, 2], "a bc".to_owned()));
}

#[test]
fn asking_for_a_destructor_settles_no_type() {
    finish(reactive! {
        let mut later = Vec::new();
        let early = later.clone();
        log(early.len());
        pause;
        later.push(Some(String::from("a")));
        log(later.len());
    });
    assert_eq!(take_log(), "0 1");
}

#[test]
fn an_async_machine_stays_send() {
    reactive! {
        let machine = async machine Roaming {
            #[reactive(allow(dropped_at_wait))]
            let local = std::rc::Rc::new(1);
            log(&local);
            let own = badge(1);
            log(own.number);
            pause;
        };
    }
    let moved = std::thread::scope(|scope| scope.spawn(move || size_of_val(&{ machine })).join());
    assert!(moved.unwrap() > size_of::<Badge>());
}
