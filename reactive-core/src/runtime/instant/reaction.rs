//! The instant loop, which [`Machine`](crate::Machine) and the async driver share.
//!
//! A reaction runs trails until none can move, waits for any `extern future`, decides absence and
//! hands over the output signals. It can stop at each output, so nothing is ever buffered.

use core::mem;

use super::{Body, Entry, EntryOf, ScratchOf, Sink, Step, Turn};
use crate::runtime::{Nanos, Polled};

/// What a reaction needs from whoever drives it.
pub(crate) trait Host<B: Body> {
    /// Calls [`Body::run`] with the context and the sink.
    fn run(
        &mut self,
        body: &mut B,
        entry: EntryOf<B>,
        scratch: &mut ScratchOf<B>,
        turn: &mut Turn,
    ) -> Step<B::Output, B::Result>;
    fn sink(&self) -> Sink<'_, B::Output>;
    /// Looks at the futures that hold the instant open.
    fn poll_externs(&mut self, body: &mut B, marks: &mut B::Marks) -> Polled;
}

/// Why [`Reaction::proceed`] returned.
pub(crate) enum Stop<O> {
    Output(O),
    /// An `extern future` is pending.
    Blocked,
    /// One has completed. The host may take a break here.
    Unblocked,
    Over,
}

enum Phase<G, I> {
    Trails(Entry<G, I>),
    /// No trail can move, but an `extern future` may hold the instant open.
    Open,
    /// The instant has ended, and its output signals are being handed over.
    Signals,
}

/// One reaction, from its entry to its last output.
pub(crate) struct Reaction<G, I> {
    phase: Phase<G, I>,
    turn: Turn,
    /// Whether the machine has ended or been aborted in it.
    pub(crate) is_last: bool,
}

impl<G, I> Reaction<G, I> {
    #[inline(always)]
    pub(crate) fn new(entry: Entry<G, I>, now: Nanos) -> Self {
        Self { phase: Phase::Trails(entry), turn: Turn::new(now), is_last: false }
    }

    #[inline(always)]
    pub(super) fn in_tick(mut self, is_tick: bool) -> Self {
        self.turn.is_tick = is_tick;
        self
    }

    /// Goes as far as it can. With a sink and without futures, that is to the end.
    #[inline(always)]
    pub(crate) fn proceed<B: Body<Gathered = G, Input = I>>(
        &mut self,
        body: &mut B,
        result: &mut Option<B::Result>,
        scratch: &mut ScratchOf<B>,
        host: &mut impl Host<B>,
    ) -> Stop<B::Output> {
        let phase = mem::replace(&mut self.phase, Phase::Open);
        let is_open = !matches!(phase, Phase::Signals);
        if let Phase::Trails(entry) = phase {
            match host.run(body, entry, scratch, &mut self.turn) {
                Step::Idle | Step::Emitted => {}
                Step::Output(event) => {
                    self.phase = Phase::Trails(Entry::Resume);
                    return Stop::Output(event);
                }
                Step::Done(value) => (*result, self.is_last) = (Some(value), true),
                Step::Aborted => self.is_last = true,
            }
        }
        if is_open {
            match host.poll_externs(body, &mut scratch.marks) {
                Polled::Nothing if const { B::ENDS_IN_RUN } => {
                    host.run(body, Entry::End, scratch, &mut self.turn);
                }
                Polled::Nothing => body.end_instant(&mut scratch.marks, self.turn.now),
                Polled::Pending => return Stop::Blocked,
                Polled::Completed => {
                    self.phase = Phase::Trails(Entry::Extern);
                    return Stop::Unblocked;
                }
            }
        }
        self.phase = Phase::Signals;
        body.next_output(&mut scratch.marks, host.sink()).map_or(Stop::Over, Stop::Output)
    }
}
