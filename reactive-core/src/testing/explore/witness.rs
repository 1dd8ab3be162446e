//! Turning a path through the graph into a run of the real machine, at concrete times.

use core::hash::Hash;
use core::time::Duration;
use std::string::String;
use std::vec::Vec;

use super::delays::{Leg, Windows};
use super::task::Task;
use super::world::{Judgement, Move, World, caught};
use super::zone::Origin;
use super::{Ending, Transition, Verdict};
use crate::Machine;
use crate::runtime::{Nanos, Timers};
use crate::testing::{Recordable, Recorder, Recording};

/// How many choices of times are tried on a path that may not be possible.
const ATTEMPTS: u64 = 48;

/// What the search says of the end of a path.
pub(super) enum Claim {
    Fails,
    Panics(String),
    DeadEnd,
    /// The last leg is the wait until the limit of a response has passed.
    Late,
    /// The path goes round a cycle [`LAPS`](Self::LAPS) times.
    Cycle {
        from: usize,
        length: usize,
    },
}

impl Claim {
    /// Enough for the readings of the timers to come round too.
    pub(super) const LAPS: usize = 12;
}

pub(super) struct Witness<'w, 't, M: Recordable, C, S> {
    pub(super) task: &'w mut Task<'t, M, C, S>,
    pub(super) start: &'w [Origin],
    pub(super) legs: &'w [Leg<'w>],
}

/// A run so far.
struct Run<W> {
    world: W,
    now: Duration,
    /// How many legs it has taken. Each is one reaction.
    taken: usize,
    /// The leg from which a response has been owed, with its time.
    asked: Option<(usize, Duration)>,
}

impl<'c, M, C, S> Witness<'_, '_, M, C, S>
where
    M: Recordable<Context<'c> = C> + Clone + Eq + Hash,
    C: Clone + Eq + Hash,
    S: Clone + Eq + Hash,
{
    /// The verdict, if the path can be taken and goes wrong. `is_loose` says that this is in doubt.
    pub(super) fn bear_out(
        mut self,
        claim: &Claim,
        is_loose: bool,
    ) -> Option<Verdict<M::Input, M::Output>> {
        let windows = Windows::new(self.start, self.legs)?;
        let lingers_from = if let Claim::Cycle { from, .. } = *claim { from } else { usize::MAX };
        let mut choices = (0..ATTEMPTS).filter_map(|attempt| windows.delays(attempt, lingers_from));
        choices.find_map(|delays| match claim {
            Claim::Fails if !is_loose => Some(Verdict::Violated(self.record(&delays, 0))),
            Claim::Panics(message) if !is_loose => Some(Verdict::Panicked {
                message: message.clone(),
                recording: self.record(&delays, 0),
            }),
            _ => self.follow(&delays, claim),
        })
    }

    /// Runs the machine and the property along the path, as far as it takes to settle the verdict.
    fn follow(&mut self, delays: &[Nanos], claim: &Claim) -> Option<Verdict<M::Input, M::Output>> {
        let world = self.task.start.clone();
        let mut run = Run { world, now: Duration::ZERO, taken: 0, asked: None };
        let mut laps: Vec<(usize, Duration, World<M, C, S>)> = Vec::new();
        for &delay in delays {
            let so_far = &delays[..run.taken];
            let late = run.asked.zip(self.task.goal.limit()).filter(|&((_, since), limit)| {
                run.now + Duration::from_nanos(delay) > since + Duration::from_nanos(limit)
            });
            if late.is_some() {
                return self.unanswered(&run, so_far, delay, Ending::Late);
            }
            if let Claim::Cycle { from, length } = *claim
                && run.taken.checked_sub(from).is_some_and(|it| it % length == 0)
                && let Some((asked, _)) = run.asked
            {
                let mut earlier = laps.iter().rev();
                let same = earlier.find(|it| it.0 > asked && it.1 < run.now && it.2 == run.world);
                if let Some(&(from, ..)) = same {
                    return self.unanswered(&run, so_far, 0, Ending::Cycle { from });
                }
                laps.push((run.taken, run.now, run.world.clone()));
            }
            let so_far = &delays[..=run.taken];
            match caught(|| self.take(&mut run, delay)) {
                Err(message) => {
                    return Some(Verdict::Panicked { message, recording: self.record(so_far, 0) });
                }
                Ok(judgement) if judgement? == Judgement::Fails => {
                    return Some(Verdict::Violated(self.record(so_far, 0)));
                }
                Ok(_) if run.asked.is_some() && run.world.is_dead_end() => {
                    return self.unanswered(&run, so_far, 0, Ending::DeadEnd);
                }
                Ok(_) => {}
            }
        }
        None
    }

    /// Takes the next leg, unless the machine's timers do not fit it.
    fn take(&mut self, run: &mut Run<World<M, C, S>>, delay: Nanos) -> Option<Judgement> {
        let (step, Task { instants, judge, .. }) = (&self.legs[run.taken].1.step, &mut *self.task);
        let deadline = run.world.machine.pass_to_deadline(delay, Timers::Running);
        if deadline != matches!(step, Move::Expire(_)).then_some(delay)
            || matches!(step, Move::Overdue) && !run.world.is_overdue()
        {
            return None;
        }
        let (outputs, elapsed) = (run.world.apply(step, instants), Duration::from_nanos(delay));
        let World { machine, context, memory } = &mut run.world;
        let (inputs, status) = (step.inputs(instants), machine.status());
        let judgement =
            judge(memory, &Transition { elapsed, inputs, outputs: &outputs, status, context });
        run.now += elapsed;
        run.asked = match judgement {
            Judgement::Asks => run.asked.or(Some((run.taken, run.now))),
            Judgement::Answers => None,
            _ => run.asked,
        };
        run.taken += 1;
        Some(judgement)
    }

    fn unanswered(
        &self,
        run: &Run<World<M, C, S>>,
        delays: &[Nanos],
        last_wait: Nanos,
        ending: Ending,
    ) -> Option<Verdict<M::Input, M::Output>> {
        let (recording, asked) = (self.record(delays, last_wait), run.asked?.0);
        Some(Verdict::Unanswered { recording, asked, ending })
    }

    /// Takes as many legs as there are `delays` once more, under a recorder, and then waits.
    fn record(&self, delays: &[Nanos], last_wait: Nanos) -> Recording<M::Input, M::Output> {
        let World { machine, mut context, .. } = self.task.start.clone();
        let mut recorder = Recorder::new(machine).with_states();
        // If the last reaction panics again, the recording shows that.
        _ = caught(|| {
            for call in calls(self.legs, delays, last_wait) {
                let inputs = call.inputs(&self.task.instants).to_vec();
                match call {
                    Move::React(_) => _ = recorder.react_in(&mut context, inputs, drop),
                    Move::Advance(elapsed) => _ = recorder.advance_in(&mut context, elapsed, drop),
                    _ => recorder.abort_in(&mut context, drop),
                }
            }
        });
        recorder.into_recording()
    }
}

/// The same run with only the moves that are calls of [`Machine`].
fn calls(legs: &[Leg<'_>], delays: &[Nanos], last_wait: Nanos) -> Vec<Move> {
    let mut calls = Vec::new();
    for (index, &delay) in delays.iter().chain([&last_wait]).enumerate() {
        let is_overdue = legs.get(index).is_some_and(|(timing, _)| timing.is_overdue);
        match calls.last_mut() {
            _ if delay == 0 => {}
            // A new call would begin with the zero timer.
            Some(Move::Advance(elapsed)) if is_overdue => *elapsed += Duration::from_nanos(delay),
            _ => calls.push(Move::Advance(Duration::from_nanos(delay))),
        }
        match legs[..delays.len()].get(index).map(|(_, edge)| &edge.step) {
            None | Some(Move::Expire(_)) => {}
            Some(Move::Overdue) => calls.push(Move::Advance(Duration::ZERO)),
            Some(step) => calls.push(step.clone()),
        }
    }
    calls
}
