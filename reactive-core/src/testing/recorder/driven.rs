//! A recorder in an async driver, which works on the machine itself and says what it does.

use std::vec::Vec;

use super::Recorder;
use crate::runtime::{Notice, Standalone, Timers};
use crate::testing::{AsyncRecordable, Cause, Recording, locals};
use crate::{AsyncMachine, Status};

impl<M: AsyncRecordable> AsyncMachine for Recorder<M> {
    type Input = M::Input;
    type Output = M::Output;
    type Result = M::Result;
    type Context<'a> = M::Context<'a>;
    type Body = M::Body;

    fn standalone(&mut self) -> &mut Standalone<M::Body> {
        self.machine.standalone()
    }

    fn notice(&mut self, notice: Notice<'_, M::Input, M::Output>) {
        self.machine.notice(notice);
        match notice {
            Notice::Passing(elapsed, timers) => self.note_advance(elapsed, timers),
            Notice::Instant(input) => self.begin(Cause::Instant, Vec::from_iter(input.cloned())),
            Notice::Deadline => self.begin(Cause::Timer, Vec::new()),
            Notice::Future => self.begin(Cause::Future, Vec::new()),
            Notice::Abort => self.begin(Cause::Abort, Vec::new()),
            Notice::Output(output) => {
                let reaction = self.recording.open_reaction().expect("a reaction has begun");
                reaction.outputs.push(output.clone());
            }
            Notice::Over => {
                let status = self.machine.present_status();
                self.end(status);
            }
            Notice::CutShort => self.end(Status::Busy),
        }
    }

    fn overhear<R>(&mut self, call: impl FnOnce(&mut Standalone<M::Body>) -> R) -> R {
        self.note_start();
        if let Some(reaction) = self.recording.open_reaction() {
            return locals::collect(&mut reaction.locals, || self.machine.overhear(call));
        }
        // Only awaited futures run between reactions.
        let mut poll = Polling(Some(&mut self.recording));
        let returned = self.machine.overhear(call);
        poll.0 = None;
        returned
    }

    fn reach_deadline(
        &mut self,
        context: &mut M::Context<'_>,
        timers: Timers,
        output: impl FnMut(M::Output),
    ) {
        self.begin(Cause::Timer, Vec::new());
        self.complete(output, |machine, output| machine.reach_deadline(context, timers, output));
    }
}

/// Records the panic of a future, unless it has been emptied.
struct Polling<'r, I, O>(Option<&'r mut Recording<I, O>>);

impl<I, O> Drop for Polling<'_, I, O> {
    fn drop(&mut self) {
        if let Some(recording) = &mut self.0 {
            recording.log_reaction(Cause::Future, Vec::new());
        }
    }
}
