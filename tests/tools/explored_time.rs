//! The explorer tries an input at every moment, or says that it could not.

use std::time::Duration;

use reactive_core::testing::{Exploration, Explorer, Gap, Verdict, Wait};
use reactive_core::{Freeze, Machine, reactive};

use crate::explorer::counter_example;
use crate::{ms, panic_message};

const HOUR: Duration = Duration::from_secs(3600);
const NANOSECOND: Duration = Duration::from_nanos(1);

reactive! {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    machine Nap(length: Duration) {
        await timer(length);
    }

    /// Is cut short if `start` comes less than `job` before the end of the shift.
    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Shift(job: Duration) {
        input event start;
        output event cut_short;

        pool jobs: [Nap; 2] {};
        let mut is_working: bool = false;
        par {
            await start;
            _ = spawn jobs(Nap::new(job));
            is_working = true;
            await empty jobs;
            is_working = false;
            halt;
        } or {
            run Nap(HOUR) {};
            if is_working {
                emit cut_short;
            }
        }
    }

    /// Beats its deadline only if it is suspended for less than `slack` in all.
    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Oven(slack: Duration) {
        input level open;
        output event raw, early;

        let mut is_due: bool = false;
        par {
            await 10s;
            is_due = true;
            await timer(slack);
            emit raw;
        } or {
            suspend open { await 10s; }
            if !is_due {
                emit early;
            }
        }
    }

    /// Puts a nap aside, and says if it ends in less than a second once it is taken up again.
    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Sleeper(peeks: bool) {
        input signal alarm;
        input event again;
        output event soon, never, peeked;

        let Freeze::Frozen(nap) = freezable alarm run Nap(HOUR) {} else { return };
        let nap: Nap = nap;
        if peeks && nap.next_deadline() == Some(ms(1234)) {
            emit peeked;
        }
        await again;
        par {
            watching 1s {
                resume Nap(nap) {};
                emit soon;
            } else {
                halt;
            }
        } or {
            await 61min;
        }
    }

    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Stopwatch(wanted: Duration) {
        input event stop;
        output event hit;

        let ((), took) = timed {
            watching 4s { await stop; }
        };
        if took == wanted {
            emit hit;
        }
    }

    /// One call of `advance` runs past a zero timer that it has started.
    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Overtaken {
        output event overtaken;

        await 1s;
        par {
            await timer(Duration::ZERO);
        } or {
            await 1s;
            emit overtaken;
        }
    }
}

#[track_caller]
fn assert_incomplete<I: std::fmt::Debug, O: std::fmt::Debug>(it: &Exploration<I, O>, gap: Gap) {
    assert!(matches!(it.verdict, Verdict::Incomplete(found) if found == gap), "{it}");
    let message = panic_message(|| it.assert_holds());
    assert!(message.starts_with(&format!("not exhaustive, so nothing is proved: {gap}")));
}

#[test]
fn a_window_of_one_nanosecond_in_an_hour_is_found() {
    let explore = |job| {
        Explorer::new(Shift::new(job))
            .inputs([ShiftInput::Start])
            .check((), |(), it| it.outputs.is_empty())
    };
    let run = counter_example(explore(2 * NANOSECOND));
    let times = Vec::from_iter(run.reactions().iter().map(|reaction| reaction.time));
    assert_eq!(times, [Duration::ZERO, HOUR - NANOSECOND, HOUR]);
    assert_eq!(run.replay(Shift::new(2 * NANOSECOND)), Ok(()));
    explore(NANOSECOND).assert_holds();
}

#[test]
fn a_machine_that_has_started_keeps_the_times_it_has_left() {
    let explore = |waited| {
        let mut shift = Shift::new(ms(10));
        shift.advance(waited, |_| {});
        shift.react([ShiftInput::Start], |_| {});
        Explorer::new(shift).check((), |(), step| step.outputs.is_empty())
    };
    assert_eq!(counter_example(explore(HOUR - ms(9))).duration(), ms(9));
    let proof = explore(HOUR - ms(11));
    proof.assert_holds();
    assert_eq!(Vec::from_iter(proof.never_reached.iter().map(|it| it.text)), ["await start"]);
}

#[test]
fn suspended_timers_stand_still() {
    let never = |output| {
        let oven = Explorer::new(Oven::new(HOUR)).inputs([true, false].map(OvenInput::Open));
        oven.check((), move |(), step| !step.outputs.contains(&output))
    };
    never(OvenOutput::Early).assert_holds();
    let run = counter_example(never(OvenOutput::Raw));
    assert_eq!((run.duration(), run.replay(Oven::new(HOUR))), (HOUR + ms(10_000), Ok(())));
}

#[test]
fn timers_are_followed_into_a_frozen_machine_and_out_again() {
    let never = |peeks, output| {
        let sleeper = Explorer::new(Sleeper::new(peeks));
        let sleeper = sleeper.inputs([SleeperInput::Alarm, SleeperInput::Again]);
        sleeper.check((), move |(), step| !step.outputs.contains(&output))
    };
    let run = counter_example(never(false, SleeperOutput::Soon));
    assert!(run.reactions()[1].time > HOUR - ms(1000), "{run}");
    assert_eq!(run.replay(Sleeper::new(false)), Ok(()));
    never(false, SleeperOutput::Never).assert_holds();
    assert_incomplete(&never(true, SleeperOutput::Peeked), Gap::FrozenTimers);
}

#[test]
fn timed_is_never_proved_but_can_be_refuted() {
    let explore = |wanted| {
        let stopwatch = Explorer::new(Stopwatch::new(wanted)).inputs([StopwatchInput::Stop]);
        stopwatch.check((), |(), step| step.outputs.is_empty())
    };
    assert_incomplete(&explore(ms(1234)), Gap::Timed);
    for wanted in [ms(0), ms(2000), ms(4000)] {
        assert_eq!(counter_example(explore(wanted)).duration(), wanted);
    }
}

#[test]
fn an_invariant_that_reads_elapsed_is_never_proved_without_a_time_step() {
    let is_younger_than = |limit| {
        Explorer::new(Nap::new(HOUR)).check(Duration::ZERO, move |age, step| {
            *age += step.elapsed;
            *age < limit
        })
    };
    assert_incomplete(&is_younger_than(2 * HOUR), Gap::Elapsed);
    assert_eq!(counter_example(is_younger_than(HOUR)).duration(), HOUR);
}

#[test]
fn a_time_step_does_not_weaken_a_proof() {
    let shift =
        Explorer::new(Shift::new(NANOSECOND)).inputs([ShiftInput::Start]).time_step(HOUR / 4);
    let report = shift.check((), |(), step| step.outputs.is_empty()).to_string();
    assert!(report.contains("`time_step` of 900s; then at all times in between"), "{report}");
}

#[test]
fn a_zero_timer_can_be_overtaken() {
    let run =
        counter_example(Explorer::new(Overtaken::new()).check((), |(), it| it.outputs.is_empty()));
    assert_eq!((run.duration(), run.replay(Overtaken::new())), (ms(2000), Ok(())));
}

#[test]
fn timers_that_cannot_be_seen_prevent_a_proof() {
    reactive! {
        #[derive(Clone, PartialEq, Eq)]
        machine Veiled {
            await 1s;
        }
    }
    impl std::hash::Hash for Veiled {
        fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
    }
    assert_incomplete(&Explorer::new(Veiled::new()).check((), |(), _| true), Gap::HiddenTimers);
}

#[test]
fn waits_that_are_never_reached_or_never_left_are_reported() {
    const FIRST_LINE: u32 = line!();
    reactive! {
        #[derive(Clone, PartialEq, Eq, Hash)]
        machine Slow {
            await 2s;
            pause;
        }

        #[derive(Clone, PartialEq, Eq, Hash)]
        machine Impatient {
            input event go, unlisted;
            signal ready;

            emit ready;
            await ready;
            par {
                every go {}
            } and {
                watching 1s { run Slow() {}; }
                await unlisted;
                halt;
            }
        }
    }
    let found =
        Explorer::new(Impatient::new()).inputs([ImpatientInput::Go]).check((), |(), _| true);
    let named = |waits: &[Wait]| {
        Vec::from_iter(waits.iter().map(|it| (it.machine, it.text, it.line - FIRST_LINE)))
    };
    assert_eq!(named(&found.never_reached), [("Impatient", "halt", 20), ("Slow", "pause", 5)]);
    assert_eq!(
        named(&found.never_left),
        [("Impatient", "await unlisted", 19), ("Slow", "await 2s", 4)]
    );
    let last = format!("never left: `await 2s` in Slow, line {}", FIRST_LINE + 4);
    assert!(found.to_string().ends_with(&last), "{found}");
}
