//! The `let` and expression forms, which infer every type and capture like a closure.

use std::any::{type_name, type_name_of_val};
use std::collections::HashMap;
use std::fmt::Display;

use reactive_core::{Machine, Status, reactive};

fn finish<M: for<'a> Machine<Context<'a> = ()>>(mut machine: M) -> M::Result {
    while machine.react_in(&mut (), [], |_| {}) == Status::Busy {}
    machine.take_result().expect("the machine ends by itself")
}

#[test]
fn a_type_can_be_settled_after_a_wait() {
    let result = finish(reactive! {
        let mut counts = HashMap::new();
        let mut last = None;
        let later;
        for word in "a b a".split(' ') {
            pause;
            *counts.entry(word).or_insert(0) += 1_u8;
            last = Some(word);
        }
        later = counts["a"];
        pause;
        (later, last)
    });
    assert_eq!(result, (2, Some("a")));
}

#[test]
fn closures_and_iterators_are_kept() {
    let data = [1, 2, 3];
    let result = finish(reactive! {
        let mut calls = 0;
        let mut count = move || {
            calls += 1;
            calls
        };
        let mut doubled = data.iter().map(|value| value * 2);
        pause;
        let first = doubled.next().unwrap_or(0) + count();
        pause;
        first + doubled.sum::<i32>() + count()
    });
    assert_eq!(result, 15);
}

#[test]
fn surrounding_variables_are_borrowed_or_moved() {
    let (mut log, name) = (Vec::new(), String::from("name"));
    finish(reactive! {
        par {
            log.push(1);
            pause;
            log.push(3);
        } and {
            log.push(name.len());
        }
    });
    assert_eq!(log, [1, 4, 3]);

    let owner = reactive! { move
        pause;
        name.len()
    };
    assert_eq!(std::thread::spawn(|| finish(owner)).join().unwrap(), 4);
}

#[test]
fn a_loop_can_wait_while_it_borrows_a_surrounding_collection() {
    let (mut numbers, mut seen) = (vec![1, 2], Vec::new());
    finish(reactive! {
        let words = &["a", "b"];
        for (index, word) in words.iter().enumerate() {
            pause;
            seen.push((index, *word, words.len()));
        }
        for index in 0..numbers.len() {
            pause;
            numbers[index] *= 2;
        }
    });
    assert_eq!((numbers, seen), (vec![2, 4], vec![(0, "a", 2), (1, "b", 2)]));
}

#[test]
fn a_machine_can_be_handed_variables_of_its_own() {
    let (text, mut outer) = (String::from("own"), Vec::new());
    reactive! {
        let machine = machine Own(text = text, count = 0, sink = &mut outer) -> Vec<u8> {
            repeat 2 {
                pause;
                count += 1;
                sink.push(count);
            }
            text.into_bytes()
        };
    }
    assert_eq!((finish(machine), outer), (b"own".to_vec(), vec![1, 2]));
}

#[test]
fn a_generic_function_can_return_a_machine() {
    fn echo<T: Display + Clone>(
        value: T,
    ) -> impl for<'a> Machine<Context<'a> = (), Result = String> {
        reactive! { move
            event sent: T;
            let copy: T = value.clone();
            par {
                let heard = await sent;
                pause;
                format!("{heard}{copy}")
            } or {
                emit sent(value.clone());
                halt;
            }
        }
    }
    assert_eq!(finish(echo(7)), "77");
}

#[test]
fn values_of_constructs_coerce_to_a_written_type() {
    let result = finish(reactive! {
        let shown: Box<dyn Display> = par {
            pause;
            Box::new(1)
        } or {
            pause;
            pause;
            Box::new("two")
        };
        let slice: &[u8] = if shown.to_string() == "1" {
            pause;
            &[1, 2]
        } else {
            &[]
        };
        slice.len()
    });
    assert_eq!(result, 2);
}

#[test]
fn a_machine_can_be_made_inside_another() {
    let result = finish(reactive! {
        let base = 20;
        pause;
        finish(reactive! {
            let more = 1;
            pause;
            base + more
        }) * 2
    });
    assert_eq!(result, 42);
}

#[test]
fn a_let_machine_can_have_a_context() {
    reactive! {
        let mut machine = machine Lent {
            input event tick;
            context words: Vec<&'static str>;

            every tick { words.push("tick"); }
        };
    }
    let mut words = Vec::new();
    machine.react_in(&mut words, [LentInput::Tick; 2], |_| {});
    assert_eq!(words, ["tick"; 2]);
}

#[test]
fn an_item_machine_needs_no_type_for_a_count_that_it_ignores() {
    reactive! {
        machine Rounds -> u8 {
            let mut rounds = 0u8;
            for _ in 0..3 {
                pause;
                rounds += 1;
            }
            for _ in 1..=4 {
                pause;
                rounds += 10;
            }
            rounds
        }
    }
    assert_eq!(finish(Rounds::new()), 43);
}

#[test]
fn a_kept_closure_takes_what_it_consumes_with_it() {
    let result = finish(reactive! {
        let word = String::from("word");
        let give = || word;
        pause;
        give()
    });
    assert_eq!(result, "word");
}

#[test]
fn a_machine_that_never_ends_can_say_so() {
    reactive! {
        machine Forever -> ! {
            loop {
                pause;
            }
        }

        machine Timed -> u8 {
            par {
                match run Forever() {} {}
            } or {
                pause;
                pause;
                7
            }
        }
    }
    assert_eq!(finish(Timed::new()), 7);
}

#[test]
fn the_value_of_a_construct_can_borrow_whatever_its_written_type_elides() {
    let words = [String::from("one"), String::from("three")];
    let result = finish(reactive! {
        let rest: &[String] = if words.len() > 1 {
            pause;
            &words[1..]
        } else {
            &words
        };
        pause;
        rest[0].len()
    });
    assert_eq!(result, 5);
}

#[test]
fn the_result_is_unit_where_only_dead_code_leads_to_the_end() {
    let mut ticks = 0;
    reactive! {
        #[allow(unreachable_code)]
        let mut machine = machine Endless {
            input event tick;

            par {
                loop {
                    every tick { ticks += 1; }
                    pause;
                }
            } and {
                halt;
            }
        };
    }
    assert_eq!(machine.react([EndlessInput::Tick], |_| {}), Status::Waiting);
    // Naming the type here would infer it.
    assert_eq!(type_name_of_val(&machine.take_result()), type_name::<Option<()>>());
    assert_eq!(ticks, 1);
}

#[test]
fn a_variable_that_is_replaced_and_read_in_an_arm_can_be_read_after_it() {
    let mut seen = Vec::new();
    reactive! {
        let mut machine = machine Doubler {
            input event go;
            output signal old: usize combine |l, r| l + r;
            let mut count = "on".len() * 3 % 4;
            every go {
                seen.push(count * 10);
                if count % 2 == 0 {
                    emit old(count * 3);
                    count = 5;
                    seen.push(count * 2);
                }
                seen.push(count + 1);
            }
        };
    }
    machine.react([DoublerInput::Go, DoublerInput::Go], |_| {});
    assert_eq!(seen, [20, 10, 6, 50, 6]);
}
