//! `tick`.

use std::time::Duration;

use reactive_core::{Machine, Status, reactive};

use crate::forms::in_every_form;
use crate::scenario::{Host, log};

reactive! {
    machine Beat(millis: u64) {
        every timer(Duration::from_millis(millis)) { log(millis); }
    }
}

in_every_form! {
    all_timers_fire_in_one_instant_and_in_source_order {
        par { await 7ms; log("seven"); } and { await x; log("x"); } and { await 3ms; log("three"); emit o; }
    }
    react([]) => "Waiting +3", tick(2, []) => "Waiting +1", tick(8, [X]) => "seven x three O Done";

    the_next_timer_counts_from_the_new_reading { every 3ms { log("beat"); } }
    tick(100, []) => "Waiting +3", tick(10, []) => "beat Waiting +3";

    they_see_the_signals_of_the_tick { await 1ms; present a & h { log("both"); } }
    react([]) => "Waiting +1", tick(1, [A, H(true)]) => "both Done";

    later_events_get_instants_of_their_own { par { every 1ms { log("timer"); } } and { every v in k { log(v); } } }
    react([]) => "Waiting +1", tick(5, [K(1), K(2)]) => "timer 1 2 Waiting +1";

    a_timer_that_comes_first_in_the_source_beats_an_input { watching 1ms { await x; log("x"); } else { log("late"); } }
    react([]) => "Waiting +1", tick(1, [X]) => "late Done";

    a_zero_timer_fires_at_the_start_of_the_next_tick { every timer(Duration::ZERO) { log("zero"); } }
    tick(0, []) => "Waiting +0", tick(0, []) => "zero Waiting +0";

    a_timer_behind_a_when_waits_for_its_signal {
        #[reactive(allow(timer_in_when))]
        when a { await 2ms; log("late"); }
    }
    react([A]) => "Waiting +2", tick(5, []) => "Waiting", tick(1, [A]) => "late Done";

    the_machines_of_a_pool_run_in_order_whatever_their_deadlines {
        pool beats: Vec<Beat> {};
        for millis in [9_u64, 2, 30, 5] { _ = spawn beats(Beat::new(millis)); }
        run Beat(4) {};
    }
    react([]) => "Waiting +2", tick(10, []) => "9 2 5 4 Waiting +2", tick(20, []) => "9 2 30 5 4 Waiting +2";
}

/// An implementation that has only the methods which it must have.
struct Wrapper(Beat);

impl Machine for Wrapper {
    type Input = BeatInput;
    type Output = BeatOutput;
    type Result = ();
    type Context<'a> = ();

    fn react_in(
        &mut self,
        (): &mut (),
        inputs: impl IntoIterator<Item = BeatInput>,
        output: impl FnMut(BeatOutput),
    ) -> Status {
        log("react");
        self.0.react(inputs, output)
    }

    fn advance_in(
        &mut self,
        (): &mut (),
        elapsed: Duration,
        output: impl FnMut(BeatOutput),
    ) -> Status {
        self.0.advance(elapsed, output)
    }

    fn abort_in(&mut self, (): &mut (), output: impl FnMut(BeatOutput)) {
        self.0.abort(output);
    }

    fn status(&self) -> Status {
        self.0.status()
    }

    fn next_deadline(&self) -> Option<Duration> {
        self.0.next_deadline()
    }

    fn take_result(&mut self) -> Option<()> {
        self.0.take_result()
    }
}

#[test]
fn the_default_advances_and_then_reacts() {
    assert_eq!(Host(Wrapper(Beat::new(3))).tick(7, []), "3 3 react Waiting +2");
}

#[test]
fn a_pointer_to_a_machine_ticks_as_the_machine_does() {
    let mut host = Host(Box::new(Beat::new(3)));
    assert_eq!([host.react([]), host.tick(7, [])], ["Waiting +3", "3 Waiting +3"]);
}

#[test]
fn a_machine_that_ends_in_a_tick_takes_no_more_inputs() {
    reactive! {
        machine Short {
            input event x;
            await 1ms;
        }
    }
    let (mut short, mut inputs) = (Short::new(), [ShortInput::X; 3].into_iter());
    short.react([], |_| {});
    assert_eq!(short.tick(Duration::MAX, &mut inputs, |_| {}), Status::Done);
    assert_eq!(inputs.len(), 2);
}
