//! The values of the generated programs, which log all that is done to them.

use std::cell::RefCell;

use reactive_core::{Machine, Status};

thread_local!(static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

pub fn log(line: impl ToString) {
    LOG.with_borrow_mut(|log| log.push(line.to_string()));
}

#[derive(Debug)]
pub struct Guard(pub u32);

impl Drop for Guard {
    fn drop(&mut self) {
        log(format_args!("drop {}", self.0));
    }
}

/// The names are meant to mislead.
impl Guard {
    pub fn expect_id(&self) -> u32 {
        number(self.0)
    }

    pub fn id(&self) -> &u32 {
        &self.0
    }

    pub fn bump(&mut self, by: u32) {
        self.0 += 1000 * (by % 3);
    }

    pub fn len(self) -> u32 {
        number(self.0)
    }

    pub fn with(self, by: u32) -> Self {
        guard(self.0 + 1000 * (by % 3 + 1))
    }

    pub fn finish(self, function: impl FnOnce(u32)) {
        function(self.0);
    }

    pub fn apply(&self, function: impl FnOnce(u32) -> u32) -> u32 {
        function(self.0)
    }
}

pub struct Pair {
    pub left: Guard,
    pub right: Guard,
    pub count: u32,
}

pub enum Message {
    Empty,
    One(Guard),
    Counted(u32, Guard),
}

pub fn guard(id: u32) -> Guard {
    log(format_args!("make {id}"));
    Guard(id)
}

pub fn number(value: u32) -> u32 {
    log(value);
    value
}

pub fn is_odd(value: u32) -> bool {
    value % 2 == 1
}

pub fn maybe(choice: u32, guard: Guard) -> Option<Guard> {
    is_odd(choice).then_some(guard)
}

pub fn message(choice: u32, guard: Guard) -> Message {
    match choice % 3 {
        0 => Message::Empty,
        1 => Message::One(guard),
        _ => Message::Counted(choice, guard),
    }
}

/// Prints both logs, unless they are the same.
pub fn compare<M: for<'a> Machine<Context<'a> = ()>>(seed: u64, function: fn(), mut machine: M) {
    function();
    let expected = LOG.take();
    while machine.react([], |_| {}) != Status::Done {}
    let found = LOG.take();
    if found == expected {
        println!("{seed} same");
    } else {
        println!("{seed} Rust logs {expected:?}, and the machine {found:?}");
    }
}
