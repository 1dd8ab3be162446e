//! Random scripts, and the host that plays them to a compiled machine.

use std::{cell::RefCell, fmt::Debug, time::Duration};

use fastrand::Rng;
use reactive_core::Machine;

use crate::program::{Channel, Direction};

/// One call of the host API.
#[derive(Debug)]
pub enum Call {
    /// For each input, the number in its port's name and its value.
    React(Vec<(usize, i32)>),
    Advance {
        millis: u64,
    },
    Abort,
}

pub fn script(rng: &mut Rng, ports: &[Channel]) -> Vec<Call> {
    let inputs: Vec<&Channel> = ports.iter().filter(|p| p.direction != Direction::Output).collect();
    let length = rng.usize(..30);
    let call = |_| match rng.u8(..5) {
        0 => Call::Advance { millis: [0, 1, 4, 10, 35][rng.usize(..5)] },
        _ => {
            let count = rng.usize(..4);
            let input = |_| (inputs[rng.usize(..inputs.len())].name.1, rng.i32(1..10));
            Call::React((0..count).map(input).collect())
        }
    };
    (0..length).map(call).chain([Call::Abort]).collect()
}

thread_local! {
    /// One line for each call so far, and the start of the next.
    static TRACE: RefCell<String> = RefCell::default();
}

pub fn take_trace() -> String {
    TRACE.take()
}

/// Adds a word to the trace. The reference interpreter writes its trace here too.
pub fn note(word: impl Debug) {
    TRACE.with_borrow_mut(|trace| *trace += &format!("{word:?} "));
}

pub fn log(statement: usize, value: i32) {
    note(format_args!("{statement}:{value}"));
}

pub fn end_line(status: impl Debug, deadline: Option<Duration>, result: Option<i32>) {
    note(format_args!("| {status:?}, deadline {deadline:?}, result {result:?}"));
    TRACE.with_borrow_mut(|trace| trace.push('\n'));
}

/// Logs its number when it is dropped.
pub struct Guard(pub usize);

impl Drop for Guard {
    fn drop(&mut self) {
        log(self.0, 0);
    }
}

pub fn drive<M>(machine: &mut M, script: &[Call], input: fn(usize, i32) -> M::Input)
where
    M: for<'a> Machine<Context<'a> = (), Output: Debug, Result = i32>,
{
    for call in script {
        let status = match call {
            Call::React(inputs) => machine.react_in(
                &mut (),
                inputs.iter().map(|&(port, value)| input(port, value)),
                note,
            ),
            Call::Advance { millis } => {
                machine.advance_in(&mut (), Duration::from_millis(*millis), note)
            }
            Call::Abort => {
                machine.abort_in(&mut (), note);
                machine.status()
            }
        };
        assert_eq!(status, machine.status());
        end_line(status, machine.next_deadline(), machine.take_result());
    }
}
