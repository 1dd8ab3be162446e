//! What a recorder keeps.

use core::fmt;
use core::time::Duration;
use std::boxed::Box;
use std::vec::Vec;

use super::Local;
use super::levels::Levels;
use super::states::States;
use crate::Status;
use crate::runtime::{LONGEST, Timers};

/// What a machine did, reaction by reaction. `I` and `O` are its input and output enums.
///
/// `Display` draws a timing diagram with a row for each port and a column for each reaction in
/// which something was received or emitted, or a level changed. It wraps at 100 characters, or at
/// the width given, as in `{:80}`.
///
/// ```text
/// instant           1      2   3
/// time         0s   2s     5s  10s
/// in  Request  ────────────●──────────
/// out Cars     Red ═Green ═════Amber ═
/// out Wait     ____________/‾‾‾‾‾‾‾‾‾‾
/// ```
#[derive(Clone, Debug)]
pub struct Recording<I, O> {
    pub(super) reactions: Vec<Reaction<I, O>>,
    pub(super) calls: Vec<Call>,
    pub(super) duration: Duration,
    /// `None` until the machine is first called. Boxed to keep a recording small enough for an `Err`.
    pub(super) levels: Option<Box<Levels<I, O>>>,
    pub(super) states: Option<Box<States>>,
    pub(super) cut: Option<Box<Cut>>,
}

/// How many reactions a bounded recorder has dropped, and the time of the last of them.
#[derive(Clone, Debug, Default)]
pub(super) struct Cut {
    pub forgotten: u64,
    pub start: Duration,
}

/// One reaction of a [`Recording`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reaction<I, O> {
    /// The logical time since the recorder began.
    pub time: Duration,
    /// What started it.
    pub cause: Cause,
    /// The input signals, and then the input event if there was one.
    pub inputs: Vec<I>,
    /// The outputs, in the order in which the host received them.
    pub outputs: Vec<O>,
    /// The local signals and events of machines marked `#[reactive(trace)]`, in order of emission.
    pub locals: Vec<Local>,
    /// The machine's status afterwards, or `None` if the reaction panicked.
    pub status: Option<Status>,
}

/// What started a [`Reaction`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Cause {
    /// The host ran an instant, with or without inputs. The boot reaction is one too, and so is
    /// that of a [`tick`](crate::Machine::tick), even if timers fire in it.
    Instant,
    /// The clock reached a deadline.
    Timer,
    /// The host aborted the machine.
    Abort,
    /// A future that an `async machine` awaited has completed. Its value is not recorded.
    Future,
}

/// What the host did. The reactions alone do not tell, because a zero timer waits for a new call.
#[derive(Clone, Copy, Debug)]
pub(super) enum Call {
    /// The clock moved, as far as the first deadline of these timers at most.
    Advance(Duration, Timers),
    /// The time that passed in the `tick` whose first reaction follows.
    Tick(Duration),
    /// Time that the machine was not told of, because no timer was left to run out.
    Idle(Duration),
    /// The next of the reactions.
    Reaction,
}

impl<I, O> Recording<I, O> {
    pub(super) const fn new() -> Self {
        Self {
            reactions: Vec::new(),
            calls: Vec::new(),
            duration: Duration::ZERO,
            levels: None,
            states: None,
            cut: None,
        }
    }

    /// All reactions, in order. The index of one is its *instant* in diagrams and messages.
    pub fn reactions(&self) -> &[Reaction<I, O>] {
        &self.reactions
    }

    /// All outputs with their times, in order.
    pub fn outputs(&self) -> impl Iterator<Item = (Duration, &O)> {
        self.reactions.iter().flat_map(Reaction::timed_outputs)
    }

    /// How many reactions came before these, and were dropped by a
    /// [bounded](super::Recorder::bounded) recorder.
    pub fn forgotten(&self) -> u64 {
        self.cut.as_ref().map_or(0, |cut| cut.forgotten)
    }

    /// The time of the last of those. It is zero if there were none.
    pub fn start(&self) -> Duration {
        self.cut.as_ref().map_or(Duration::ZERO, |cut| cut.start)
    }

    /// The logical time since the recorder began.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// Whether there has been no reaction for this long.
    pub(super) fn ends_idle_for(&self, time: Duration) -> bool {
        self.duration - self.reactions.last().map_or(Duration::ZERO, |last| last.time) >= time
    }

    /// Moves of the clock with no reaction between them are merged, so a host that polls an idle
    /// machine does not make the recording grow.
    pub(super) fn log_advance(&mut self, more: Duration, timers: Timers) {
        self.pass(more);
        match self.calls.last_mut() {
            Some(Call::Advance(elapsed, earlier))
                if (*earlier == Timers::All || timers == Timers::Running)
                    && *elapsed + more <= Duration::from_nanos(LONGEST) =>
            {
                *elapsed += more;
            }
            _ if more.is_zero() && timers == Timers::Running => {}
            _ => self.calls.push(Call::Advance(more, timers)),
        }
    }

    pub(super) fn log_tick(&mut self, elapsed: Duration) {
        self.pass(elapsed);
        self.calls.push(Call::Tick(elapsed));
    }

    pub(super) fn log_idle(&mut self, more: Duration) {
        self.pass(more);
        match self.calls.last_mut() {
            Some(Call::Idle(elapsed)) => *elapsed = elapsed.saturating_add(more),
            _ if more.is_zero() => {}
            _ => self.calls.push(Call::Idle(more)),
        }
    }

    /// Adds a reaction that counts as having panicked until it is given a status.
    pub(super) fn log_reaction(&mut self, cause: Cause, inputs: Vec<I>) {
        if cause == Cause::Timer && !matches!(self.calls.last(), Some(Call::Advance(..))) {
            self.calls.push(Call::Advance(Duration::ZERO, Timers::Running));
        }
        let (time, outputs, locals) = (self.duration, Vec::new(), Vec::new());
        self.calls.push(Call::Reaction);
        self.reactions.push(Reaction { time, cause, inputs, outputs, locals, status: None });
    }

    pub(super) fn open_reaction(&mut self) -> Option<&mut Reaction<I, O>> {
        self.reactions.last_mut().filter(|reaction| reaction.status.is_none())
    }

    pub(super) fn pass(&mut self, elapsed: Duration) {
        self.duration = self.duration.saturating_add(elapsed);
    }

    /// Drops the first `count` reactions, and begins right after the last of them.
    pub(super) fn forget(&mut self, count: usize) {
        let reactions = self.calls.iter().enumerate().filter(|it| matches!(it.1, Call::Reaction));
        let Some((last, _)) = reactions.take(count).last() else { return };
        self.calls.drain(..=last);
        let cut = self.cut.get_or_insert_default();
        for Reaction { time, inputs, outputs, .. } in self.reactions.drain(..count) {
            (cut.forgotten, cut.start) = (cut.forgotten + 1, time);
            if let Some(levels) = &mut self.levels {
                levels.carry(inputs, outputs);
            }
        }
        if let Some(states) = &mut self.states {
            states.forget(count);
        }
    }
}

impl<I, O> Reaction<I, O> {
    pub(super) fn timed_outputs(&self) -> impl Iterator<Item = (Duration, &O)> {
        self.outputs.iter().map(|output| (self.time, output))
    }
}

/// One line, such as `at 3s, [Fault] gave [Walk(false)] and left the machine Waiting`.
impl<I: fmt::Debug, O: fmt::Debug> fmt::Display for Reaction<I, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at {}, ", Time(self.time))?;
        match self.cause {
            Cause::Instant => write!(f, "{:?}", self.inputs)?,
            Cause::Timer => f.write_str("a timer")?,
            Cause::Abort => f.write_str("an abort")?,
            Cause::Future => f.write_str("a future")?,
        }
        write!(f, " gave {:?} and ", self.outputs)?;
        match self.status {
            Some(status) => write!(f, "left the machine {status:?}"),
            None => f.write_str("panicked"),
        }
    }
}

/// Shows a time exactly, in a unit that suits it.
pub(super) struct Time(pub Duration);

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_zero() { f.write_str("0s") } else { write!(f, "{:?}", self.0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn idle_advances_are_merged_up_to_the_longest_duration() {
        let mut recording = Recording::<(), ()>::new();
        (0..1000).for_each(|_| recording.log_advance(Duration::from_millis(1), Timers::All));
        assert!(matches!(
            recording.calls[..],
            [Call::Advance(elapsed, _)] if elapsed == Duration::from_secs(1)
        ));
        recording.log_advance(Duration::from_nanos(LONGEST), Timers::All);
        assert_eq!(recording.calls.len(), 2);
    }
}
