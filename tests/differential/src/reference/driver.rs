//! The calls that the rules in `reactive_core::host` imply for a driver's inputs.

use reactive_core::Status;

use super::Interpreter;
use crate::{program::Definition, script::Arrival, trace};

/// How many instants in a row may keep inputs and deadlines waiting.
const PATIENCE: usize = 256;

/// Writes the trace that `main` should give under a driver, and says how many calls that took.
pub fn drive(main: &Definition, arrivals: &[Arrival]) -> usize {
    let mut driver = Driver { machine: Interpreter::new(main), patience: PATIENCE, calls: 0 };
    let mut has_unhandled_input = false;
    for arrival in arrivals {
        driver.run_while_busy();
        if driver.machine.status() == Status::Done {
            break;
        }
        trace::begin(arrival);
        // A machine that never rests takes turns with the inputs.
        driver.patience = driver.patience.max(1);
        driver.catch_up(arrival.after_millis);
        match arrival.input {
            Some(_) if driver.machine.status() == Status::Done => has_unhandled_input = true,
            Some(input) => driver.machine.react(&[input]),
            None => driver.machine.abort(),
        }
        driver.calls += 1;
    }
    trace::after_driver(driver.machine.take_result(), has_unhandled_input);
    driver.calls
}

struct Driver<'p> {
    machine: Interpreter<'p>,
    patience: usize,
    calls: usize,
}

impl Driver<'_> {
    fn run_while_busy(&mut self) {
        while self.machine.status() == Status::Busy {
            if self.patience == 0 {
                return;
            }
            self.patience -= 1;
            self.calls += 1;
            self.machine.react(&[]);
        }
        self.patience = PATIENCE;
    }

    /// Stops at each deadline, for the instants that it makes due.
    fn catch_up(&mut self, mut millis: u64) {
        self.run_while_busy();
        while millis > 0 {
            let step = self.machine.millis_left().map_or(millis, |left| left.min(millis));
            millis -= step;
            self.calls += 1;
            self.machine.advance(step);
            self.run_while_busy();
        }
    }
}
