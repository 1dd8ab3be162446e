//! The explorer against a search that tries every nanosecond, on machines whose durations are a
//! few of them. That search uses nothing but `react` and `advance`.
//!
//! `EXPLORER_SEEDS=100..400 cargo test -p reactive-tests --test tools brute` tries other seeds.

mod machines;

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;
use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;
use reactive_core::testing::{Ending, Explorer, Gap, Response, Transition, Verdict};
use reactive_core::{Machine, Status};

use machines::{Cast, CastInput, CastOutput, MARKS, Play};

const UNIT: Duration = Duration::from_nanos(2);
const NANOSECOND: Duration = Duration::from_nanos(1);

fn seeds() -> Range<u64> {
    let parse = |text: String| {
        text.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?))
    };
    std::env::var("EXPLORER_SEEDS").map_or(0..24, |it| parse(it).expect("a range such as 0..50"))
}

fn explorer(play: &Play) -> Explorer<'static, Cast> {
    let explorer = Explorer::new(play.cast(UNIT));
    play.inputs().into_iter().fold(explorer, |explorer, input| explorer.instant([input]))
}

/// An edge of the graph of all states, by their numbers.
struct Edge {
    from: usize,
    to: usize,
    takes_time: bool,
}

/// Every state with its memory, and every edge. A prompt host waits only for a machine at rest.
fn enumerate<S: Clone + Eq + Hash>(
    play: &Play,
    is_prompt: bool,
    memory: S,
    mut follow: impl FnMut(&mut S, &[CastOutput]),
) -> (Vec<S>, Vec<Edge>) {
    let mut states = vec![(play.cast(UNIT), memory)];
    let (mut numbers, mut edges) = (HashMap::from([(states[0].clone(), 0)]), Vec::new());
    let mut from = 0;
    while let Some(state) = states.get(from).cloned() {
        let deadline = state.0.next_deadline();
        let longest_call = match deadline.map(|left| left.as_nanos()) {
            left if is_prompt => u32::from(state.0.status() != Status::Busy && left != Some(0)),
            // A zero timer waits for the next call, so one long call differs from many short ones.
            Some(0 | 1) if play.has_zero_timer() => 50,
            _ => 1,
        };
        let waits = (0..=longest_call).map(Err);
        for call in play.inputs().into_iter().map(Some).chain([None]).map(Ok).chain(waits) {
            let ((mut machine, mut memory), mut outputs) = (state.clone(), Vec::new());
            match call {
                Ok(input) => machine.react(input, |it| outputs.push(it)),
                Err(wait) => machine.advance(NANOSECOND * wait, |it| outputs.push(it)),
            };
            follow(&mut memory, &outputs);
            let to = *numbers.entry((machine, memory)).or_insert_with_key(|state| {
                states.push(state.clone());
                states.len() - 1
            });
            edges.push(Edge { from, to, takes_time: matches!(call, Err(1..)) });
        }
        from += 1;
    }
    (states.into_iter().map(|(_, memory)| memory).collect(), edges)
}

/// Two marks in a row, and whether mark 1 had come before them.
type Sight = (bool, u8, u8);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Eye {
    has_seen_one: bool,
    last: Option<u8>,
}

impl Eye {
    fn look(&mut self, outputs: &[CastOutput]) -> Vec<Sight> {
        let sight = |&CastOutput::Mark(mark): &CastOutput| {
            let last = self.last.replace(mark)?;
            let has_seen_one = self.has_seen_one;
            self.has_seen_one |= last == 1;
            Some((has_seen_one, last, mark))
        };
        outputs.iter().filter_map(sight).collect()
    }
}

#[test]
fn invariants_get_the_verdict_of_brute_force() {
    let (mut held, mut failed, mut undecided) = (0, 0, 0);
    for seed in seeds() {
        let (play, mut possible, mut found) = (Play::new(seed), BTreeSet::new(), BTreeSet::new());
        enumerate(&play, false, Eye::default(), |eye, outputs| possible.extend(eye.look(outputs)));
        let survey = explorer(&play).check(Eye::default(), |eye, step| {
            found.extend(eye.look(step.outputs));
            true
        });
        survey.assert_holds();
        let (missed, surplus) = (&possible - &found, &found - &possible);
        assert!(missed.is_empty(), "seed {seed} misses {missed:?} in {play:?}");
        assert!(
            surplus.is_empty() || play.stops_timers(),
            "seed {seed} adds {surplus:?} in {play:?}"
        );

        let mut rng = Rng::with_seed(seed);
        let random = [(); 2].map(|()| (rng.bool(), rng.u8(..MARKS), rng.u8(..MARKS)));
        for sight in random.into_iter().chain(rng.choice(&found).copied()) {
            let exploration = explorer(&play)
                .check(Eye::default(), |eye, step| !eye.look(step.outputs).contains(&sight));
            match (&exploration.verdict, possible.contains(&sight)) {
                (Verdict::Holds, false) => held += 1,
                (Verdict::Violated(run), true) => {
                    assert_eq!(run.replay(play.cast(UNIT)), Ok(()), "seed {seed}");
                    let outputs = Vec::from_iter(run.outputs().map(|(_, &it)| it));
                    assert!(Eye::default().look(&outputs).contains(&sight), "seed {seed}\n{run}");
                    failed += 1;
                }
                (Verdict::Incomplete(Gap::StoppedTimers), false) if play.stops_timers() => {
                    undecided += 1
                }
                _ => panic!("seed {seed}, {sight:?} in {play:?}: {exploration}"),
            }
        }
    }
    println!("{held} held, {failed} failed and {undecided} were undecided");
    assert!(held > 0 && failed > 0 && undecided * 10 < held);
}

/// The most nanoseconds for which an answer can be owed, unless there is no bound.
fn longest_debt(is_owed: &[bool], edges: &[Edge]) -> Option<u32> {
    let edges = Vec::from_iter(edges.iter().filter(|edge| is_owed[edge.from]));
    // The states from which it can stay owed for that long.
    let (mut lasting, mut nanoseconds) = (vec![true; is_owed.len()], 0);
    loop {
        let mut longer = vec![false; is_owed.len()];
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for edge in edges.iter().rev() {
                let leads_on = if edge.takes_time { lasting[edge.to] } else { longer[edge.to] };
                is_growing |= leads_on && !std::mem::replace(&mut longer[edge.from], true);
            }
        }
        match longer.contains(&true) {
            false => return Some(nanoseconds),
            true if longer == lasting => return None,
            true => (lasting, nanoseconds) = (longer, nanoseconds + 1),
        }
    }
}

#[test]
fn responses_get_the_verdict_of_brute_force() {
    let (mut endings, mut held, mut undecided) = (BTreeSet::new(), 0, 0);
    for seed in seeds() {
        let (play, mut rng) = (Play::new(seed), Rng::with_seed(seed));
        let question = CastOutput::Mark(2 * rng.u8(..MARKS / 2));
        let CastOutput::Mark(asked) = question;
        let answer = CastOutput::Mark(if rng.u8(..3) > 0 { asked + 1 } else { rng.u8(..MARKS) });
        let (is_owed, edges) = enumerate(&play, true, false, |is_owed, outputs| {
            *is_owed = (*is_owed || outputs.contains(&question)) && !outputs.contains(&answer);
        });
        let longest = longest_debt(&is_owed, &edges);
        let limits = longest.map_or(vec![20], |longest| vec![longest, longest.saturating_sub(1)]);
        for limit in limits.into_iter().map(Some).chain([None]) {
            let has =
                |mark| move |step: &Transition<'_, CastInput, _>| step.outputs.contains(&mark);
            let mut response = Response::new(has(question), has(answer));
            if let Some(limit) = limit {
                response = response.within(NANOSECOND * limit);
            }
            let exploration = explorer(&play).check_response(response);
            let holds = longest.is_some_and(|longest| limit.is_none_or(|limit| longest <= limit));
            match (&exploration.verdict, holds) {
                (Verdict::Holds, true) => held += 1,
                (Verdict::Unanswered { recording, asked, ending, .. }, false) => {
                    assert_eq!(recording.replay(play.cast(UNIT)), Ok(()), "seed {seed}");
                    let rest = &recording.reactions()[*asked..];
                    assert!(rest[0].outputs.contains(&question), "seed {seed}");
                    let is_late =
                        |time| limit.is_some_and(|it| time > rest[0].time + NANOSECOND * it);
                    assert!(
                        rest.iter().all(|it| !it.outputs.contains(&answer) || is_late(it.time))
                    );
                    assert_eq!(
                        *ending == Ending::Late,
                        is_late(recording.duration()),
                        "seed {seed}"
                    );
                    endings.insert(matches!(ending, Ending::Cycle { .. }));
                }
                (Verdict::Incomplete(_), _) if play.stops_timers() => undecided += 1,
                _ => panic!("seed {seed}, {longest:?} and {limit:?} in {play:?}: {exploration}"),
            }
        }
    }
    println!("{held} held and {undecided} were undecided");
    assert!(endings.len() == 2 && undecided * 5 < held);
}
