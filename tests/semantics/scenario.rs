//! Tests that are a program and, for each call of the host, the line that it should give.

use std::{cell::RefCell, fmt::Debug, fmt::Display, time::Duration};

use reactive_core::Machine;

thread_local! {
    static LOG: RefCell<Vec<String>> = RefCell::default();
}

/// Adds a word to the current line.
pub fn log(word: impl Display) {
    LOG.with_borrow_mut(|words| words.push(word.to_string()));
}

/// The words logged since the last line.
pub fn take_log() -> String {
    LOG.take().join(" ")
}

/// Logs its name when it is dropped.
pub struct Guard(pub &'static str);

impl Drop for Guard {
    fn drop(&mut self) {
        log(self.0);
    }
}

/// Gives a line for each call: logs and outputs in order, the status, and `+ms` to the deadline.
pub struct Host<M>(pub M);

impl<M: for<'a> Machine<Context<'a> = (), Output: Debug>> Host<M> {
    pub fn react(&mut self, inputs: impl IntoIterator<Item = M::Input>) -> String {
        let status = self.0.react_in(&mut (), inputs, log_output);
        assert_eq!(status, self.0.status());
        self.line()
    }

    pub fn advance(&mut self, millis: u64) -> String {
        let status = self.0.advance_in(&mut (), Duration::from_millis(millis), log_output);
        assert_eq!(status, self.0.status());
        self.line()
    }

    #[allow(dead_code, reason = "not every test crate ticks")]
    pub fn tick(&mut self, millis: u64, inputs: impl IntoIterator<Item = M::Input>) -> String {
        let status = self.0.tick_in(&mut (), Duration::from_millis(millis), inputs, log_output);
        assert_eq!(status, self.0.status());
        self.line()
    }

    pub fn abort(&mut self) -> String {
        self.0.abort_in(&mut (), log_output);
        self.line()
    }

    fn line(&self) -> String {
        log_output(self.0.status());
        if let Some(left) = self.0.next_deadline() {
            log(format_args!("+{}", left.as_millis()));
        }
        take_log()
    }
}

fn log_output(output: impl Debug) {
    log(format_args!("{output:?}"));
}

/// Makes a test of each `name { statements } call => "line", …;`. All have the same ports.
macro_rules! scenarios {
    ($(
        $(#[$($attribute:tt)*])*
        $name:ident { $($statements:tt)* }
        $($call:ident $arguments:tt => $line:literal),+;
    )+) => {$(
        #[test]
        fn $name() {
            reactive_core::reactive! {
                $(#[$($attribute)*])*
                machine Main {
                    input signal a, b, n: i32;
                    input event x, y, k: i32;
                    output signal o;
                    output signal t: i32 combine |l, r| l + r;
                    output event p: i32;

                    $($statements)*
                }
            }
            #[allow(unused_imports, reason = "some scenarios have no inputs")]
            use MainInput::*;
            let mut host = $crate::scenario::Host(Main::new());
            assert_eq!([$(host.$call $arguments),+], [$($line),+]);
        }
    )+};
}

pub(crate) use scenarios;
