use std::time::Duration;

use reactive_core::testing::{Cause, Recorder};
use reactive_core::{Machine, Status, reactive};

use crate::machines::*;
use crate::{ms, panic_message};

#[test]
fn a_recorded_machine_behaves_as_a_bare_one() {
    for run in 0..300 {
        let (mut bare, mut recorded) = (Medley::new(), Recorder::new(Medley::new()));
        let mut all_outputs = Vec::new();
        for seed in (run * 40..).take(40) {
            let outputs = random_call(&mut bare, seed);
            assert_eq!(random_call(&mut recorded, seed), outputs, "seed {seed}");
            assert!(*recorded.machine() == bare, "seed {seed}");
            assert_eq!(recorded.status(), bare.status(), "seed {seed}");
            assert_eq!(recorded.next_deadline(), bare.next_deadline(), "seed {seed}");
            all_outputs.extend(outputs);
        }
        assert!(recorded.recording().outputs().map(|(_, output)| output).eq(&all_outputs));
        assert_eq!(recorded.take_result(), bare.take_result());
    }
}

#[test]
fn calls_are_split_into_reactions_with_their_own_times() {
    use {MedleyInput::*, MedleyOutput::*};
    let mut medley = Recorder::new(Medley::new());
    medley.react([Level(1), Nudge, Level(2)], drop);
    medley.advance(ms(10), drop);
    medley.advance(ms(0), drop);
    medley.abort(drop);

    let reactions = medley.recording().reactions().iter();
    let reactions = reactions.map(|r| (r.time.as_millis(), r.cause, &r.inputs[..], &r.outputs[..]));
    assert_eq!(
        reactions.collect::<Vec<_>>(),
        [
            (0, Cause::Instant, &[][..], &[Step(0)][..]),
            (0, Cause::Instant, &[Level(1), Nudge], &[Step(3), Seen(1)]),
            (0, Cause::Instant, &[Level(2)], &[Step(4), Seen(2)]),
            (2, Cause::Timer, &[], &[Step(5)]),
            (3, Cause::Timer, &[], &[Step(1)]),
            // The zero timer waited for the next call.
            (10, Cause::Timer, &[], &[Step(2)]),
            (10, Cause::Abort, &[], &[Step(9)]),
        ]
    );
}

#[test]
fn no_input_is_taken_once_the_machine_is_done() {
    let mut medley = Recorder::new(Medley::new());
    let mut inputs = [MedleyInput::Quit, MedleyInput::Nudge].into_iter();
    assert_eq!(medley.react(&mut inputs, drop), Status::Done);
    medley.react(&mut inputs, drop);
    medley.abort(drop);
    assert_eq!(inputs.len(), 1);
    assert_eq!(medley.recording().reactions().len(), 2);
    assert_eq!(medley.take_result(), Some(7));
}

#[test]
fn locals_that_an_inner_machine_emits_are_kept() {
    reactive! {
        machine Source {
            output event out: u8;
            output signal level: u8, done;

            emit level(2);
            emit out(1);
            emit done;
        }

        #[reactive(trace, allow(never_awaited))]
        machine Wired {
            event heard: u8;
            signal level: u8, done;
            run Source() { out: heard, level, done };
        }
    }
    let mut wired = Recorder::new(Wired::new());
    wired.react([], drop);
    let locals = wired.recording().reactions()[0].locals.iter();
    let locals = Vec::from_iter(locals.map(|local| (&*local.name, local.value.as_deref())));
    assert_eq!(locals, [("level", Some("2")), ("heard", Some("1")), ("done", None)]);
}

#[test]
fn locals_of_a_traced_machine_are_kept() {
    let recording = echo("four");
    let [local] = &recording.reactions()[2].locals[..] else { panic!("{recording}") };
    assert_eq!(
        (&*local.machine, &*local.name, local.is_event, local.value.as_deref()),
        ("Echo", "heard", true, Some("4"))
    );
}

#[test]
fn machines_that_the_host_drives_meanwhile_are_kept_apart() {
    let (mut outer, mut inner) = (Recorder::new(Fragile::new()), Recorder::new(Fragile::new()));
    outer.react([FragileInput::Push], |_| {
        Fragile::new().react([FragileInput::Push], drop);
        inner.react([FragileInput::Push], drop);
    });
    for recorder in [outer, inner] {
        let reactions = recorder.recording().reactions();
        assert_eq!(reactions.iter().map(|r| r.locals.len()).collect::<Vec<_>>(), [0, 1]);
    }
}

#[test]
fn a_reaction_that_panics_is_kept_as_far_as_it_got() {
    let mut fragile = Recorder::new(Fragile::new());
    assert_eq!(panic_message(|| fragile.react([FragileInput::Push; 3], drop)), "snapped");
    let last = fragile.recording().reactions().last().unwrap();
    assert_eq!(last.to_string(), "at 0s, [Push] gave [Creak] and panicked");
    assert_eq!(last.locals[0].name, "strain");
    assert!(panic_message(|| fragile.advance(ms(1), drop)).contains("poisoned"));
}

#[test]
fn the_let_form_can_be_recorded() {
    let greeting = String::from("hello");
    reactive! {
        let mut greeter = machine Greeter {
            output event length: usize;
            await 1ms;
            emit length(greeting.len());
        };
    }
    let mut recorder = Recorder::new(&mut greeter);
    recorder.run_until(ms(2));
    assert!(recorder.recording().outputs().eq([(ms(1), &GreeterOutput::Length(5))]));
    assert_eq!(greeter.status(), Status::Done);
}

#[test]
fn run_until_runs_busy_instants_and_zero_timers_before_time_passes() {
    let mut medley = Recorder::new(Medley::new());
    medley.react([MedleyInput::Nudge], drop);
    assert_eq!(medley.run_until(ms(6)), Status::Waiting);
    let steps = medley.recording().outputs().map(|(time, &output)| (time.as_millis(), output));
    let expected = [(0, 0), (0, 3), (0, 4), (2, 5), (3, 1), (3, 2), (6, 1), (6, 2)];
    let expected = expected.map(|(time, step)| (time, MedleyOutput::Step(step)));
    assert_eq!(steps.collect::<Vec<_>>(), expected);
}

#[test]
fn run_until_refuses_the_past_and_machines_that_never_wait() {
    let mut medley = Recorder::new(Medley::new());
    medley.run_until(ms(2));
    assert_eq!(
        panic_message(|| medley.run_until(ms(1))),
        "cannot go back in time, from 2ms to 1ms"
    );

    let mut pausing = Recorder::new(reactive! {
        loop {
            pause;
        }
    });
    assert!(panic_message(|| pausing.run_until(ms(1))).contains("still busy after 10000"));
    let mut spinning = Recorder::new(reactive! {
        loop {
            await timer(Duration::ZERO);
        }
    });
    assert!(panic_message(|| spinning.run_until(ms(1))).contains("still busy after 10000"));
}

#[test]
fn running_to_the_end_of_time_skips_the_idle_ages_and_replays() {
    reactive! {
        machine Nap {
            input event wake;
            output event up;
            await 1s;
            await wake;
            emit up;
        }
    }
    let (mut nap, late) = (Recorder::new(Nap::new()), Duration::MAX / 2);
    assert_eq!(nap.run_until(late), Status::Waiting);
    nap.react([NapInput::Wake], drop);
    assert_eq!(nap.run_until(Duration::MAX), Status::Done);
    assert!(nap.recording().outputs().eq([(late, &NapOutput::Up)]));
    assert!(nap.recording().replay(Nap::new()).is_ok());
}

#[test]
fn a_recorder_can_be_named_for_any_machine() {
    struct Harness<M: Machine>(Recorder<M>);
    let mut harness = Harness(Recorder::new(Medley::new()));
    harness.0.react([], drop);
    assert_eq!(harness.0.recording().reactions().len(), 1);
}

#[test]
fn a_recorder_that_is_replayed_on_records_the_same() {
    for run in 0..50 {
        let mut first = Recorder::new(Medley::new());
        (run * 40..).take(40).for_each(|seed| drop(random_call(&mut first, seed)));
        let mut second = Recorder::new(Medley::new());
        assert_eq!(first.recording().replay(&mut second), Ok(()), "run {run}");
        assert_eq!(first.recording().reactions(), second.recording().reactions(), "run {run}");
    }
}
