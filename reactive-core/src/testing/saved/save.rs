//! Writing a recording.

use serde::{Serialize, Serializer};

use super::form::{self, Run, Step};
use super::ports::{Ports, SavePort};
use super::version;
use crate::runtime::Timers;
use crate::testing::recordable::HasPorts;
use crate::testing::recording::Call;
use crate::testing::{Excerpt, Reaction, Recording};

/// The value of every port has to be `Serialize`.
impl<I: SavePort, O: SavePort> Serialize for Recording<I, O> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let levels = self.levels.as_deref().map(|levels| form::Levels {
            inputs: Ports(&levels.inputs[..]),
            outputs: Ports(&levels.outputs[..]),
            are_at_rest: levels.are_at_rest,
            carried_inputs: Ports(&levels.carried_inputs[..]),
            carried_outputs: Ports(&levels.carried_outputs[..]),
        });
        let (forgotten, start, end) = (self.forgotten(), self.start(), self.duration);
        let (steps, states) = (Steps(self), self.states.as_deref());
        version::save(&Run { forgotten, start, end, levels, steps, states }, serializer)
    }
}

struct Steps<'r, I, O>(&'r Recording<I, O>);

impl<I: SavePort, O: SavePort> Serialize for Steps<'_, I, O> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut reactions = self.0.reactions.iter();
        serializer.collect_seq(self.0.calls.iter().map(|call| match *call {
            Call::Advance(elapsed, Timers::All) => Step::Advance(elapsed),
            Call::Advance(elapsed, Timers::Running) => Step::Pass(elapsed),
            Call::Tick(elapsed) => Step::Tick(elapsed),
            Call::Idle(elapsed) => Step::Idle(elapsed),
            Call::Reaction => {
                let Reaction { time, cause, inputs, outputs, locals, status } =
                    reactions.next().expect("one for each");
                Step::Reaction(form::Reaction {
                    time: *time,
                    cause: *cause,
                    inputs: Ports(&inputs[..]),
                    outputs: Ports(&outputs[..]),
                    locals,
                    status: (*status).into(),
                })
            }
        }))
    }
}

impl<M: HasPorts<In: SavePort, Out: SavePort> + Serialize> Serialize for Excerpt<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { recording, snapshot } = self;
        form::Excerpt { recording, snapshot }.serialize(serializer)
    }
}
