//! Plays a script to a compiled machine, through `Machine` or through the async `Driver`.

use std::cell::Cell;
use std::fmt::Debug;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use futures_core::Stream;
use reactive_core::host::{Clock, Driver};
use reactive_core::{AsyncMachine, Machine};

use crate::script::{Arrival, Call, Input, Script};
use crate::trace::{self, note};

/// Nothing here keeps a driver waiting, so one that yields this often is stuck.
const MOST_YIELDS: usize = 1000;

/// Makes a machine's input from the number in a port's name and a value.
type MakeInput<I> = fn(usize, i32) -> I;

type Play = Box<dyn FnOnce(&Script)>;

/// A machine that has not booted, of any type.
pub struct Instance {
    /// Its own, and those of its inner machines.
    pub schedules: Vec<&'static str>,
    play: Play,
}

impl Instance {
    pub fn new<M, I: 'static>(schedules: Vec<&'static str>, machine: M, input: MakeInput<I>) -> Self
    where
        M: for<'a> Machine<Context<'a> = (), Input = I, Output: Debug, Result = i32> + 'static,
        M: for<'a> AsyncMachine<Context<'a> = (), Input = I, Output: Debug, Result = i32>,
    {
        let play = move |script: &Script| match script {
            Script::Calls(calls) => call(machine, calls, input),
            Script::Arrivals(arrivals) => drive(machine, arrivals, input),
        };
        Self { schedules, play: Box::new(play) }
    }

    pub fn play(self, script: &Script) {
        (self.play)(script);
    }
}

fn call<M>(mut machine: M, calls: &[Call], input: MakeInput<M::Input>)
where
    M: for<'a> Machine<Context<'a> = (), Output: Debug, Result = i32>,
{
    let convert = |&(port, value): &Input| input(port, value);
    for call in calls {
        trace::begin(call);
        let status = match call {
            Call::React(inputs) => machine.react_in(&mut (), inputs.iter().map(convert), note),
            Call::Tick { millis, inputs } => {
                let elapsed = Duration::from_millis(*millis);
                machine.tick_in(&mut (), elapsed, inputs.iter().map(convert), note)
            }
            Call::Advance { millis } => {
                machine.advance_in(&mut (), Duration::from_millis(*millis), note)
            }
            Call::Abort => {
                machine.abort_in(&mut (), note);
                machine.status()
            }
        };
        assert_eq!(status, machine.status());
        trace::after_call(status, machine.next_deadline(), machine.take_result());
    }
}

fn drive<M>(machine: M, arrivals: &[Arrival], input: MakeInput<M::Input>)
where
    M: for<'a> AsyncMachine<Context<'a> = (), Output: Debug, Result = i32>,
{
    let now = Cell::new(Duration::ZERO);
    let inputs = Inputs { arrivals: arrivals.iter(), now: &now, input };
    let mut driver = Driver::new(machine, inputs, ScriptedClock(&now));
    let mut yields = 0;
    loop {
        // A machine that ran on past an output would log before that output is noted.
        match Pin::new(&mut driver).poll_next(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(Some(output)) => note(output),
            Poll::Ready(None) => break,
            Poll::Pending => yields += 1,
        }
        assert!(yields < MOST_YIELDS, "the driver is stuck");
    }
    let outcome = driver.take_outcome();
    trace::after_driver(outcome.result, outcome.unhandled.is_some());
}

/// Always ready. It moves the clock as it gives an input, so the driver finds itself late.
struct Inputs<'s, I> {
    arrivals: std::slice::Iter<'s, Arrival>,
    now: &'s Cell<Duration>,
    input: MakeInput<I>,
}

impl<I> Stream for Inputs<'_, I> {
    type Item = I;

    fn poll_next(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Option<I>> {
        let arrival = self.arrivals.next().expect("the driver asks for no input after the end");
        trace::begin(arrival);
        self.now.set(self.now.get() + Duration::from_millis(arrival.after_millis));
        Poll::Ready(arrival.input.map(|(port, value)| (self.input)(port, value)))
    }
}

struct ScriptedClock<'s>(&'s Cell<Duration>);

impl Clock for ScriptedClock<'_> {
    fn now(&self) -> Duration {
        self.0.get()
    }

    fn poll_until(&mut self, _: &mut Context<'_>, _: Duration) -> Poll<()> {
        panic!("the driver sleeps although an input is ready")
    }
}
