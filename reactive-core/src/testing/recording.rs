//! What a recorder keeps.

use core::fmt;
use core::time::Duration;
use std::boxed::Box;
use std::vec::Vec;

use super::Local;
use super::recordable::Levels;
use crate::Status;
use crate::runtime::LONGEST;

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
}

/// One reaction of a [`Recording`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reaction<I, O> {
    /// The logical time since the recording began.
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
#[non_exhaustive]
pub enum Cause {
    /// The host ran an instant, with or without inputs. The boot reaction is one too, and so is
    /// that of a [`tick`](crate::Machine::tick), even if timers fire in it.
    Instant,
    /// The clock reached a deadline.
    Timer,
    /// The host aborted the machine.
    Abort,
}

/// What the host did. The reactions alone do not tell, because a zero timer waits for a new call.
#[derive(Clone, Copy, Debug)]
pub(super) enum Call {
    React {
        reaction: usize,
    },
    Tick {
        elapsed: Duration,
        reaction: usize,
    },
    Advance {
        elapsed: Duration,
        reactions_before: usize,
    },
    /// Time that the machine was not told of, because no timer was left to run out.
    Idle(Duration),
    Abort,
}

impl<I, O> Recording<I, O> {
    pub(super) const fn new() -> Self {
        Self { reactions: Vec::new(), calls: Vec::new(), duration: Duration::ZERO, levels: None }
    }

    /// All reactions, in order. The index of one is its *instant* in diagrams and messages.
    pub fn reactions(&self) -> &[Reaction<I, O>] {
        &self.reactions
    }

    /// All outputs with their times, in order.
    pub fn outputs(&self) -> impl Iterator<Item = (Duration, &O)> {
        self.reactions.iter().flat_map(Reaction::timed_outputs)
    }

    /// The logical time that the recording covers.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// Whether there has been no reaction for this long.
    pub(super) fn ends_idle_for(&self, time: Duration) -> bool {
        self.duration - self.reactions.last().map_or(Duration::ZERO, |last| last.time) >= time
    }

    /// Notes a call of `advance`. One that follows a call without reactions is merged with it, so a
    /// host that polls an idle machine does not make the recording grow.
    pub(super) fn log_advance(&mut self, more: Duration) {
        match self.calls.last_mut() {
            Some(Call::Advance { elapsed, reactions_before })
                if *reactions_before == self.reactions.len()
                    && *elapsed + more <= Duration::from_nanos(LONGEST) =>
            {
                *elapsed += more;
            }
            _ => {
                let reactions_before = self.reactions.len();
                self.calls.push(Call::Advance { elapsed: more, reactions_before });
            }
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
        (0..1000).for_each(|_| recording.log_advance(Duration::from_millis(1)));
        assert!(matches!(
            recording.calls[..],
            [Call::Advance { elapsed, .. }] if elapsed == Duration::from_secs(1)
        ));
        recording.log_advance(Duration::from_nanos(LONGEST));
        assert_eq!(recording.calls.len(), 2);
    }
}
