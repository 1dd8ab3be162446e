//! Features that have to work together.

use std::cell::Cell;

use reactive_core::{Machine, Status, reactive};

#[derive(Clone, Debug, PartialEq)]
struct Private(u8);

#[derive(Default)]
pub struct Board {
    left: u8,
    right: u8,
}

reactive! {
    #[derive(Clone, Debug, PartialEq)]
    machine Hidden(value: Private) -> u8 {
        await 1ms;
        value.0
    }

    /// Public, with a private variable and a private part.
    #[derive(Clone, Debug, PartialEq)]
    pub machine Public -> u8 {
        let kept: Private = Private(1);
        let inner = run Hidden(Private(2)) {};
        kept.0 + inner
    }

    machine Toggle(bit: u8) {
        input event tick;
        context leds: u8;

        every tick { *leds ^= bit; }
    }

    machine Lender {
        input event tick;
        output signal own: u8;
        context board: Board;

        let mut own: u8 = 0;
        pool more: [Toggle; 2] { tick, leds: &mut own };
        let _ = spawn more(Toggle::new(4));
        par {
            run Toggle(1) { tick, leds: &mut board.left };
        } and {
            run Toggle(2) { tick, leds: &mut board.right };
        } and {
            every tick { emit own(own); }
        }
    }

    #[derive(Clone, Debug, PartialEq)]
    machine Echo<T: Clone>(value: T) {
        input event tick;
        output event out: T;

        await tick;
        emit out(value);
    }

    #[derive(Clone, Debug, PartialEq)]
    machine Many<T: Clone + Default, const N: usize> {
        input event tick;
        output event out: T;

        pool all: [Echo<T>; N] { tick, out };
        for _: usize in 0..N {
            let _ = spawn all(Echo::new(T::default()));
        }
        loop {
            run Echo::<T>(T::default()) { tick, out };
        }
    }

    machine Outlast -> String {
        output event bye;

        let text: String = {
            finalize { emit bye; }
            pause;
            String::from("kept")
        };
        finalize { emit bye; }
        pause;
        text
    }
}

#[test]
fn a_public_machine_can_have_private_contents() {
    let mut machine = Public::new();
    machine.advance(std::time::Duration::from_millis(1), |_| {});
    assert_eq!(machine.take_result(), Some(3));
}

#[test]
fn a_part_can_be_lent_a_field_of_the_context_or_a_kept_variable() {
    let (mut board, mut seen) = (Board::default(), 0);
    Lender::new().react_in(&mut board, [LenderInput::Tick], |LenderOutput::Own(own)| seen = own);
    assert_eq!((board.left, board.right, seen), (1, 2, 4));
}

#[test]
fn a_pool_can_be_generic_in_its_machine_and_its_size() {
    let (mut machine, mut outputs) = (Many::<u8, 40>::new(), 0);
    machine.react([ManyInput::Tick], |_| outputs += 1);
    assert_eq!((outputs, machine.clone()), (41, machine));
}

#[test]
fn a_value_outlasts_finalizers_that_emit() {
    let (mut machine, mut outputs) = (Outlast::new(), 0);
    while machine.react([], |_| outputs += 1) == Status::Busy {}
    assert_eq!((outputs, machine.take_result().as_deref()), (2, Some("kept")));
}

#[test]
fn a_machine_in_a_method_can_use_self() {
    struct Counter(u8);

    impl Counter {
        const STEP: u8 = 2;

        fn count(&mut self) {
            let mut machine = reactive! {
                repeat 2 {
                    self.0 += Self::STEP;
                    pause;
                }
            };
            while machine.react([], |_| {}) == Status::Busy {}
        }
    }

    let mut counter = Counter(0);
    counter.count();
    assert_eq!(counter.0, 4);
}

#[test]
fn a_kept_guard_can_borrow_from_outside() {
    struct Raise<'a>(&'a Cell<bool>);

    impl Drop for Raise<'_> {
        fn drop(&mut self) {
            self.0.set(true);
        }
    }

    let flag = Cell::new(false);
    let mut machine = reactive! {
        let _guard = Raise(&flag);
        halt;
    };
    machine.react([], |_| {});
    assert!(!flag.get());
    drop(machine);
    assert!(flag.get());
}
