//! What a program has done, as text. Compiled and interpreted programs both write it here.

use std::cell::RefCell;
use std::fmt::{Debug, Write};
use std::time::Duration;

use reactive_core::Status;

thread_local! {
    /// One line for each step of the script so far.
    static TRACE: RefCell<String> = RefCell::default();
}

pub fn take() -> String {
    TRACE.take()
}

/// Starts the line of a step of the script.
pub fn begin(step: impl Debug) {
    TRACE.with_borrow_mut(|trace| trace.extend((!trace.is_empty()).then_some('\n')));
    note(format_args!("{step:?} =>"));
}

pub fn note(word: impl Debug) {
    TRACE.with_borrow_mut(|trace| write!(trace, "{word:?} ")).expect("a string has room");
}

pub fn log(statement: usize, value: i32) {
    note(format_args!("{statement}:{value}"));
}

pub fn log_time(statement: usize, took: Duration) {
    note(format_args!("{statement}:{took:?}"));
}

pub fn after_call(status: Status, deadline: Option<Duration>, result: Option<i32>) {
    note(format_args!("| {status:?}, deadline {deadline:?}, result {result:?}"));
}

pub fn after_driver(result: Option<i32>, has_unhandled_input: bool) {
    note(format_args!("| result {result:?}, unhandled input {has_unhandled_input}"));
}

/// Logs its number when it is dropped.
pub struct Resource(pub usize);

impl Drop for Resource {
    fn drop(&mut self) {
        log(self.0, 0);
    }
}
