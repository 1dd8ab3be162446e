//! Each machine has one mistake, and is used in every way that could add another message.

use core::time::Duration;
use reactive_core::{Machine, reactive};

fn helper(_: Duration) -> u8 {
    0
}

reactive! {
    pub machine Quiet { input event go; await go; }

    #[derive(Clone, Copy, Debug)]
    machine Derived { halt; }

    machine Parameter(first: u8, second:, third: u8) -> u8 { input event go; await go; first }

    machine Comma(first: u8 second: u8) { pause; }

    machine Generic<T: Clone(value: T) { pause; }

    machine Outcome -> { pause; 1 }

    machin Misspelt { pause; }

    struct Stray;

    machine Semicolon {
        input event a: u8
        output event b;
        every a { emit b; }
    }

    machine Payload { input event a:, b; await a; await b; }

    machine Kind { input evnt a: u8, b; await a; await b; }

    machine Direction { inptu event a; await a; }

    machine Rest(start: u8) { output level speed: u8 = start; sustain speed(1); }

    machine Opaque(source: impl Iterator<Item = u8>) { pause; drop(source); }

    machine Shows(pub limit: u8) {
        input event go;
        pub let mut count: u8 = helper(Duration::ZERO)
        pub pool parts: [Quiet; 2] { go };
        await go;
    }

    machine Lost {
        input event go;
        watching go
        signal done;
        await done;
    }

    machine Outer {
        input event go;
        loop {
            let _: u8 = run Parameter(1, 2, 3) { go };
        }
    }

    machine Wired {
        input event number: u8;
        output event done;
        loop {
            run Semicolon() { a: number, b: done };
        }
    }
}

fn main() {
    println!("{:?}", Derived::new().clone());
    Parameter::new(1, "two", 3).react([ParameterInput::Go], |_| {});
    let _ = (Comma::new(1, 2), Generic::<char>::new('a'), Misspelt::new(), Stray);
    let _: Option<u8> = Outcome::new().take_result();
    Semicolon::new().react([SemicolonInput::A(1)], |SemicolonOutput::B| {});
    Payload::new().react([PayloadInput::A(1), PayloadInput::B], |_| {});
    Kind::new().react([KindInput::A(1), KindInput::B], |_| {});
    Direction::new().react([DirectionInput::A], |_| {});
    Rest::new(1).react([], |RestOutput::Speed(_)| {});
    Opaque::new(0..3).react([], |_| {});
    let shows = Shows::new(1);
    let _: (Option<&u8>, Option<u8>, usize) =
        (shows.limit(), shows.count().copied(), shows.parts().count());

    let captured = 1;
    reactive! { let mut local = machine Local(own = 2) { input event go; await og; own + captured }; }
    local.react([LocalInput::Go], |_| {});
    let _ = local.take_result().unwrap().pow(2);

    let mut short = reactive! { #![reactive(trce)] pause; String::new() };
    let _ = short.take_result().unwrap().len();
}
