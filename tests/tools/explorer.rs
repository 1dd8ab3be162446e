use std::collections::BTreeSet;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::time::Duration;

use reactive_core::testing::{Bound, Cause, Exploration, Explorer, Recording, Verdict};
use reactive_core::{Status, reactive};

use crate::machines::*;
use crate::{ms, panic_message};

reactive! {
    /// Counts round a ring of `size` places, in steps of one or three.
    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Ring(size: u32) {
        input event one, three;
        output event place: u32;

        let mut at: u32 = 0;
        loop {
            par {
                await one;
                at += 1;
            } or {
                await three;
                at += 3;
            }
            at %= size;
            emit place(at);
        }
    }

    /// Is late only if `start` comes strictly between 7 and 10 ms.
    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Race {
        input event start;
        output event late;

        let mut started: bool = false;
        par {
            await start;
            started = true;
            await 3ms;
        } or {
            await 10ms;
            if started {
                emit late;
            }
        }
    }
}

fn ring(size: u32) -> Explorer<'static, Ring> {
    Explorer::new(Ring::new(size)).inputs([RingInput::One, RingInput::Three])
}

#[track_caller]
pub fn counter_example<I: Debug, O: Debug>(exploration: Exploration<I, O>) -> Recording<I, O> {
    let Verdict::Violated(recording) = exploration.verdict else { panic!("{exploration}") };
    recording
}

#[test]
fn every_state_is_visited_once() {
    let mut places = BTreeSet::new();
    let exploration = ring(10).check((), |(), step| {
        places.extend(step.outputs.iter().map(|&RingOutput::Place(place)| place));
        true
    });
    assert_eq!(places, (0..10).collect());
    // Ten places with four moves each; the start, which can boot or abort; and the end.
    assert_eq!(
        exploration.to_string(),
        "the invariant holds in every reachable state (states: 12, transitions: 42, depth: 6)"
    );
}

#[test]
fn the_counter_example_is_a_shortest_one_and_replays() {
    for target in 1..20 {
        let forbidden = RingOutput::Place(target);
        let run = counter_example(ring(20).check((), |(), step| step.outputs != [forbidden]));
        assert_eq!(run.outputs().count() as u32, target / 3 + target % 3);
        assert_eq!(run.outputs().last().unwrap().1, &forbidden);
        assert_eq!(run.replay(Ring::new(20)), Ok(()));
    }
}

#[test]
fn a_violation_is_reported_with_its_diagram() {
    let exploration = ring(9).check((), |(), step| step.outputs != [RingOutput::Place(4)]);
    let expected = "\
the invariant fails at the end of this run (states: 6, transitions: 9, depth: 3)

instant    1   2
time       0s  0s
in  One    ●───────
in  Three  ────●───
out Place  1 ──4 ──
";
    assert_eq!(panic_message(|| exploration.assert_holds()), expected);
}

#[test]
fn stopping_at_a_bound_is_not_success() {
    let explore = |explorer: Explorer<'_, Ring>| explorer.check((), |(), _| true);
    explore(ring(10).max_states(12).max_depth(6)).assert_holds();

    let crowded = explore(ring(10).max_states(11));
    assert!(matches!(crowded.verdict, Verdict::Stopped(Bound::States)));
    assert_eq!(crowded.progress.states, 11);
    let shallow = explore(ring(10).max_depth(5));
    assert!(matches!(shallow.verdict, Verdict::Stopped(Bound::Depth)));
    assert!(
        panic_message(|| shallow.assert_holds())
            .starts_with("not finished, so nothing is proved: `max_depth` was reached")
    );
}

#[test]
fn progress_is_reported_on_the_way() {
    let mut reports = Vec::new();
    let explorer = Explorer::new(Ring::new(6000)).inputs([RingInput::One, RingInput::Three]);
    explorer.on_progress(|progress| reports.push(progress)).check((), |(), _| true).assert_holds();
    let [first, second] = reports[..] else { panic!("{reports:?}") };
    assert_eq!((first.transitions, second.transitions), (10_000, 20_000));
    assert!(first.states < second.states && first.depth < second.depth);
}

#[test]
fn states_with_one_hash_stay_apart() {
    #[derive(Clone, PartialEq, Eq)]
    struct Colliding(u8);
    impl Hash for Colliding {
        fn hash<H: Hasher>(&self, _: &mut H) {}
    }
    let run = counter_example(ring(1).check(Colliding(0), |count, step| {
        count.0 += step.outputs.len() as u8;
        count.0 < 5
    }));
    assert_eq!(run.outputs().count(), 5);
}

#[test]
fn signals_are_tried_together_and_with_each_event() {
    use MedleyInput::*;
    let mut tried = BTreeSet::new();
    Explorer::new(Medley::new())
        .inputs([Nudge, Level(1), Quit, Level(2)])
        .instant([Level(3), Level(4)])
        .check((), |(), step| {
            tried.insert(format!("{:?}", step.inputs));
            true
        })
        .assert_holds();
    let expected = [
        &["[]", "[Nudge]", "[Quit]", "[Level(3), Level(4)]"][..],
        &["[Level(1)]", "[Level(1), Nudge]", "[Level(1), Quit]"],
        &["[Level(2)]", "[Level(2), Nudge]", "[Level(2), Quit]"],
    ];
    assert_eq!(tried, expected.concat().into_iter().map(String::from).collect());
}

#[test]
fn finalizers_are_checked_through_abort() {
    let exploration = Explorer::new(Medley::new())
        .check((), |(), step| !step.outputs.contains(&MedleyOutput::Step(9)));
    assert_eq!(counter_example(exploration).reactions().last().unwrap().cause, Cause::Abort);
}

#[test]
fn what_happens_between_deadlines_is_found_with_any_time_step_or_none() {
    let race = || Explorer::new(Race::new()).inputs([RaceInput::Start]);
    for race in [race(), race().time_step(ms(2)), race().time_step(ms(5))] {
        let run = counter_example(race.check((), |(), step| step.outputs.is_empty()));
        let times: Vec<_> = run.reactions().iter().map(|reaction| reaction.time).collect();
        assert_eq!(times, [ms(0), ms(8), ms(10)]);
    }
}

#[test]
fn an_invariant_can_bound_a_response_time() {
    let ends_within = |limit| {
        let race = Explorer::new(Race::new()).inputs([RaceInput::Start]).time_step(ms(1));
        race.check(Duration::ZERO, move |age, step| {
            *age += step.elapsed;
            step.status == Status::Done || *age < limit
        })
    };
    ends_within(ms(10)).assert_holds();
    assert!(ends_within(ms(10)).to_string().ends_with(
        "inputs were tried at deadlines and after each `time_step` of 1ms; \
         times in between were not covered"
    ));
    assert_eq!(counter_example(ends_within(ms(9))).duration(), ms(9));
}

#[test]
fn the_context_is_part_of_the_state() {
    let rate = 2;
    let exploration = Explorer::new(Meter::new()).inputs([MeterInput::Add]).check_in(
        Account { rate: &rate, total: 0 },
        (),
        |(), step| step.context.total < 6,
    );
    let totals: Vec<_> = counter_example(exploration).outputs().map(|(_, &total)| total).collect();
    assert_eq!(totals, [MeterOutput::Total(2), MeterOutput::Total(4)]);
}

#[test]
fn a_panic_comes_with_the_path_to_it() {
    let explorer = Explorer::new(Fragile::new()).inputs([FragileInput::Push]);
    let exploration = explorer.check((), |(), _| true);
    assert!(exploration.to_string().starts_with("there is a panic, \"snapped\", at the end"));
    let Verdict::Panicked { recording, .. } = exploration.verdict else { panic!("{exploration}") };
    assert_eq!(recording.reactions().len(), 4);
    assert!(recording.to_string().contains("panicked"), "{recording}");
}

#[test]
fn bad_settings_are_refused() {
    use MedleyInput::*;
    let medley = || Explorer::new(Medley::new());
    assert!(panic_message(|| medley().time_step(ms(0))).contains("longer than zero"));
    assert!(panic_message(|| medley().instant([Nudge, Level(1)])).contains("at most one event"));
    let crowd = medley().inputs((0..=255).map(Level)).inputs([Nudge; 256]);
    assert!(panic_message(|| crowd.check((), |(), _| true)).contains("more than 65536"));
}
