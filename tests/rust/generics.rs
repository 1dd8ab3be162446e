//! Generics, lifetimes and contexts in the item form.

use std::fmt::{Debug, Write};
use std::ops::Add;
use std::sync::Mutex;

use reactive_core::{Machine, Status, reactive};

struct Io<'a> {
    text: &'a mut String,
}

/// Has none of the traits that the port enums can have.
struct Opaque(u8);

reactive! {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    machine Window<T: Copy + Default, const N: usize = 2> -> T
    where
        T: Add<Output = T>,
    {
        input event sample: T;
        output event full;

        let mut samples: [T; N] = [T::default(); N];
        for index: usize in 0..N {
            samples[index] = await sample;
        }
        emit full;
        samples.into_iter().fold(T::default(), T::add)
    }

    machine Words<'t, 'o>(text: &'t str, count: &'o mut usize) {
        input event next;
        output event word: &'t str;

        let mut rest: std::str::Split<'t, char> = text.split(' ');
        every next {
            let Some(word) = rest.next() else { break };
            *count += 1;
            emit word(word);
        }
    }

    machine Drain<I: Iterator<Item: Debug>>(items: I) {
        output event item: I::Item;

        for item in items {
            emit item(item);
            pause;
        }
    }

    machine Logger {
        input event line: u8;
        context io: Io<'_>;

        every number in line { write!(io.text, "{number};").unwrap(); }
    }

    machine Outer {
        input event line: u8;
        context io: Io<'_>;

        run Logger() { line, io: &mut *io };
    }

    machine Sink<W: Write + ?Sized> {
        context out: W;

        out.write_str("written").unwrap();
    }

    machine Relay {
        input event given: Opaque;
        output event made: Opaque;

        every given { emit made(Opaque(Self::SEED)); }
    }

    machine Callback<F>(mut call: F)
    where
        F: FnMut(u8) -> u8,
    {
        output event result: u8;

        pause;
        emit result(call(1));
    }

    machine Counter(start: u32) {
        input event up;
        output event count: u32;

        let mut count: u32 = start;
        every up {
            count += 1;
            emit count(count);
        }
    }
}

impl Relay {
    const SEED: u8 = 9;
}

fn outputs<M: for<'a> Machine<Context<'a> = ()>>(
    machine: &mut M,
    inputs: impl IntoIterator<Item = M::Input>,
) -> Vec<M::Output> {
    let mut outputs = Vec::new();
    machine.react_in(&mut (), inputs, |output| outputs.push(output));
    outputs
}

#[test]
fn the_enums_take_only_the_parameters_that_payloads_mention() {
    let mut window = Window::<u8, 3>::new();
    let inputs: [WindowInput<u8>; 3] = [1, 2, 3].map(WindowInput::Sample);
    let full: Vec<WindowOutput> = outputs(&mut window, inputs);
    assert_eq!((full, window.take_result()), (vec![WindowOutput::Full], Some(6)));
}

#[test]
fn derived_traits_hold_where_the_variables_have_them() {
    let (mut window, fresh): (Window<f32>, _) = (Window::new(), Window::new());
    assert_eq!(window.clone(), fresh);
    window.react([WindowInput::Sample(0.5)], |_| {});
    assert_ne!(window, fresh);
}

#[test]
fn a_machine_can_borrow_its_parameters() {
    let (text, mut count) = (String::from("two words"), 0);
    let words = outputs(&mut Words::new(&text, &mut count), [WordsInput::Next; 3]);
    assert_eq!((words, count), (["two", "words"].map(WordsOutput::Word).to_vec(), 2));
}

#[test]
fn a_payload_can_be_an_associated_type() {
    assert_eq!(outputs(&mut Drain::new("ab".chars()), []), [DrainOutput::Item('a')]);
}

#[test]
fn a_context_can_borrow_something_else_in_each_call() {
    let mut machine = Outer::new();
    for number in [1, 2] {
        let mut text = String::new();
        machine.react_in(&mut Io { text: &mut text }, [OuterInput::Line(number)], |_| {});
        assert_eq!(text, format!("{number};"));
    }
}

#[test]
fn a_context_can_be_generic_and_unsized() {
    let mut text = String::new();
    assert_eq!(Sink::<dyn Write>::new().react_in(&mut text, [], |_| {}), Status::Done);
    assert_eq!(text, "written");
}

#[test]
fn a_payload_that_nothing_binds_needs_no_traits() {
    let made = outputs(&mut Relay::new(), [RelayInput::Given(Opaque(1))]);
    assert!(matches!(made[..], [RelayOutput::Made(Opaque(9))]));
}

#[test]
fn a_parameter_can_be_a_closure() {
    let mut machine = Callback::new(|value| value + 1);
    machine.react([], |_| {});
    assert_eq!(outputs(&mut machine, []), [CallbackOutput::Result(2)]);
}

#[test]
fn a_machine_can_be_a_static() {
    static COUNTER: Mutex<Counter> = Mutex::new(Counter::new(41));
    assert_eq!(
        outputs(&mut *COUNTER.lock().unwrap(), [CounterInput::Up]),
        [CounterOutput::Count(42)]
    );
}

#[test]
fn a_signature_implies_its_bounds_and_its_only_lifetime() {
    struct Lent<'a, W>(&'a mut W);
    reactive! {
        machine Tail<'a, T: Debug, W: Write>(items: &'a [T], sink: &'a mut W) {
            let rest: &[T] = &items[1..];
            pause;
            write!(sink, "{rest:?}").unwrap();
        }

        machine Outer<'a, W: Write>(items: &'a [u8], own: &'a mut String) {
            context lent: Lent<'_, W>;

            run Tail<'_, u8, String>(items, own) {};
            write!(lent.0, "done").unwrap();
        }
    }
    let (items, mut own, mut lent) = (vec![1, 2, 3], String::new(), String::new());
    let mut outer = Outer::new(&items, &mut own);
    while outer.react_in(&mut Lent(&mut lent), [], |_| {}) == Status::Busy {}
    assert_eq!((&*own, &*lent), ("[2, 3]", "done"));
}

#[test]
fn self_is_the_machine_in_the_type_of_a_kept_variable() {
    reactive! {
        machine Buffered -> usize {
            let buffer: [u8; Self::LENGTH] = [0; Self::LENGTH];
            pause;
            buffer.len()
        }
    }
    impl Buffered {
        const LENGTH: usize = 3;
    }
    let mut machine = Buffered::new();
    while machine.react([], |_| {}) == Status::Busy {}
    assert_eq!(machine.take_result(), Some(3));
}
