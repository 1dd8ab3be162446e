//! Tests that are one program, played in every form and setting that it can have.

/// Makes tests of each `name { statements } call => "line", …;`. All have the same ports.
macro_rules! in_every_form {
    ($($name:ident { $($statements:tt)* } $($call:ident $arguments:tt => $line:literal),+;)+) => {$(
        mod $name {
            #[allow(unused_imports, reason = "some scenarios need nothing")]
            use super::*;
            use $crate::forms::{play, with_ports};

            with_ports!([machine Main] { $($statements)* });

            #[test]
            fn scheduled() {
                play!(Main::new(), MainInput, $($call $arguments => $line),+);
            }

            #[test]
            fn dynamic() {
                with_ports!([#[reactive(dynamic)] machine Dynamic] { $($statements)* });
                play!(Dynamic::new(), DynamicInput, $($call $arguments => $line),+);
            }

            #[test]
            fn in_a_let() {
                with_ports!([let machine = machine Inline] { $($statements)* });
                play!(machine, InlineInput, $($call $arguments => $line),+);
            }

            #[test]
            fn in_a_run() {
                with_ports!([machine Outer] { run Main() { a, n, h, g, x, k, o, l, w, p }; });
                play!(Outer::new(), OuterInput, $($call $arguments => $line),+);
            }

            #[test]
            fn in_a_pool() {
                with_ports!([machine Outer] {
                    pool all: [Main; 2] { a, n, h, g, x, k, o, l, w, p };
                    _ = spawn all(Main::new());
                    await empty all;
                });
                play!(Outer::new(), OuterInput, $($call $arguments => $line),+);
            }
        }
    )+};
}

macro_rules! with_ports {
    ([$($header:tt)*] { $($statements:tt)* }) => {
        reactive_core::reactive! {
            $($header)* {
                input signal a, n: i32;
                input level h, g: i32 = 5;
                input event x, k: i32;
                output signal o;
                output level l, w: i32 = 0;
                output event p: i32;

                $($statements)*
            }
        }
    };
}

macro_rules! play {
    ($machine:expr, $inputs:ident, $($call:ident $arguments:tt => $line:literal),+) => {{
        #[allow(unused_imports, reason = "some scenarios have no inputs")]
        use $inputs::*;
        let mut host = $crate::scenario::Host($machine);
        assert_eq!([$(host.$call $arguments),+], [$($line),+]);
    }};
}

pub(crate) use {in_every_form, play, with_ports};
