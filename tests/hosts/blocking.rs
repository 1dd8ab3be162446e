//! The blocking driver, on the real clock. No test depends on how fast the computer is.

use std::cell::Cell;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use reactive_core::{Machine, Status, host, reactive};

use crate::support::*;

reactive! {
    machine Nap {
        input event start;
        context times: Vec<Instant>;

        await start;
        await 20ms;
        times.push(Instant::now());
    }

    machine Impatient {
        input event key: char;
        output event prompt;

        emit prompt;
        await 1ms;
    }
}

/// Counts the calls that move the machine inside it.
struct Counted<'a, M>(M, &'a Cell<u32>);

impl<M: Machine> Machine for Counted<'_, M> {
    type Input = M::Input;
    type Output = M::Output;
    type Result = M::Result;
    type Context<'a> = M::Context<'a>;

    fn react_in(
        &mut self,
        context: &mut Self::Context<'_>,
        inputs: impl IntoIterator<Item = M::Input>,
        output: impl FnMut(M::Output),
    ) -> Status {
        self.1.update(|calls| calls + 1);
        self.0.react_in(context, inputs, output)
    }

    fn advance_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        output: impl FnMut(M::Output),
    ) -> Status {
        self.1.update(|calls| calls + 1);
        self.0.advance_in(context, elapsed, output)
    }

    fn abort_in(&mut self, context: &mut Self::Context<'_>, output: impl FnMut(M::Output)) {
        self.0.abort_in(context, output);
    }

    fn status(&self) -> Status {
        self.0.status()
    }

    fn next_deadline(&self) -> Option<Duration> {
        self.0.next_deadline()
    }

    fn take_result(&mut self) -> Option<M::Result> {
        self.0.take_result()
    }
}

#[test]
fn it_returns_the_result_and_leaves_later_inputs_in_the_channel() {
    let ((sender, inputs), mut outputs) = (mpsc::channel(), Vec::new());
    [1, 2, 0, 9].into_iter().for_each(|n| sender.send(EchoInput::Number(n)).unwrap());
    let outcome = host::run_blocking(Echo::new(), &inputs, |output| outputs.push(output));
    assert_eq!((outcome.result, outcome.unhandled), (Some(3), None));
    assert_eq!(outputs, [1, 2, 0].map(EchoOutput::Echo));
    assert_eq!(inputs.try_recv(), Ok(EchoInput::Number(9)));
}

#[test]
fn losing_the_last_sender_aborts_the_machine() {
    let ((sender, inputs), mut outputs) = (mpsc::channel(), Vec::new());
    thread::spawn(move || sender.send(EchoInput::Number(5)));
    let outcome = host::run_blocking(Echo::new(), &inputs, |output| outputs.push(output));
    assert_eq!(outcome.result, None);
    assert_eq!(outputs, [5, 0].map(EchoOutput::Echo));
}

#[test]
fn it_sleeps_and_a_timer_counts_from_the_input_that_started_it() {
    let ((sender, inputs), calls, mut times) = (mpsc::channel(), Cell::new(0), Vec::new());
    let late_sender = sender.clone();
    let sending = thread::spawn(move || {
        thread::sleep(ms(40));
        let sent = Instant::now();
        late_sender.send(NapInput::Start).unwrap();
        sent
    });
    let outcome = host::run_blocking_in(Counted(Nap::new(), &calls), &mut times, &inputs, |_| {});
    assert_eq!(outcome.result, Some(()));
    assert!(times[0] - sending.join().unwrap() >= ms(20));
    // The boot, the time until the input, the input and the deadline.
    assert_eq!(calls.get(), 4);
}

#[test]
fn beats_that_a_slow_consumer_delayed_come_before_the_next_input() {
    let ((sender, inputs), mut answer) = (mpsc::channel(), None);
    let mut sender = Some(sender);
    host::run_blocking(Metronome::new(ms(2)), &inputs, |output| match output {
        MetronomeOutput::Beat(1) => {
            thread::sleep(ms(40));
            sender.take().unwrap().send(MetronomeInput::Ask).unwrap();
        }
        MetronomeOutput::Beat(_) => {}
        MetronomeOutput::Answer(beats) => answer = Some(beats),
    });
    assert!(answer >= Some(21), "{answer:?}");
}

#[test]
fn an_input_that_a_deadline_overtakes_is_handed_back() {
    let (sender, inputs) = mpsc::channel();
    let outcome = host::run_blocking(Impatient::new(), &inputs, |ImpatientOutput::Prompt| {
        thread::sleep(ms(2));
        sender.send(ImpatientInput::Key('k')).unwrap();
    });
    assert_eq!((outcome.result, outcome.unhandled), (Some(()), Some(ImpatientInput::Key('k'))));
}

#[test]
fn a_restless_machine_still_gets_its_time_and_inputs() {
    let (sender, inputs) = mpsc::channel();
    (0..1_000).for_each(|_| sender.send(RestlessInput::Poke).unwrap());
    sender.send(RestlessInput::Stop).unwrap();
    assert_eq!(host::run_blocking(Restless::new(), &inputs, |_| {}).result, Some(1_000));
}
