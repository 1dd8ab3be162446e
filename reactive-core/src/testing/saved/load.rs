//! Reading a recording, and refusing one that no recorder could have made.

use core::time::Duration;
use std::boxed::Box;
use std::format;
use std::string::String;
use std::vec::Vec;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::form::{self, Run};
use super::ports::{LoadPort, Ports};
use super::version;
use crate::Status;
use crate::runtime::{LONGEST, Timers};
use crate::testing::levels::Levels;
use crate::testing::recordable::HasPorts;
use crate::testing::recording::{Call, Cut, Time};
use crate::testing::states::States;
use crate::testing::{Cause, Excerpt, Local, Reaction, Recording};

type Step<I, O> = form::Step<Ports<Vec<I>>, Ports<Vec<O>>, Vec<Local>>;
type Loaded<I, O> = Run<Ports<Vec<I>>, Ports<Vec<O>>, Vec<Step<I, O>>, States>;

/// The value of every port has to be `Deserialize`.
impl<'de, I: LoadPort<'de>, O: LoadPort<'de>> Deserialize<'de> for Recording<I, O> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_saved(version::load(deserializer)?)
            .map_err(|fault| D::Error::custom(format_args!("the recording is damaged: {fault}")))
    }
}

impl<'de, M> Deserialize<'de> for Excerpt<M>
where
    M: HasPorts<In: LoadPort<'de>, Out: LoadPort<'de>> + Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let form::Excerpt { recording, snapshot } = Deserialize::deserialize(deserializer)?;
        Ok(Self { recording, snapshot })
    }
}

impl<I, O> Recording<I, O> {
    fn from_saved(run: Loaded<I, O>) -> Result<Self, String> {
        let Run { forgotten, start, end, levels, steps, states } = run;
        let levels = levels.map(|levels| Levels {
            inputs: levels.inputs.0,
            outputs: levels.outputs.0,
            are_at_rest: levels.are_at_rest,
            carried_inputs: levels.carried_inputs.0,
            carried_outputs: levels.carried_outputs.0,
        });
        let (levels, states) = (levels.map(Box::new), states.map(Box::new));
        let cut = (forgotten > 0 || !start.is_zero()).then(|| Box::new(Cut { forgotten, start }));
        let mut recording = Self { cut, duration: start, levels, states, ..Self::new() };
        for (index, step) in steps.into_iter().enumerate() {
            recording.add(step).map_err(|fault| format!("step {index} {fault}"))?;
        }
        if let Some(Call::Tick(_)) = recording.calls.last() {
            return Err("it ends with a tick that has no instant".into());
        }
        if recording.duration != end {
            let (end, sum) = (Time(end), Time(recording.duration));
            return Err(format!("it ends at {end}, and its steps at {sum}"));
        }
        if let Some(states) = &recording.states {
            if states.frames.len() > recording.reactions.len() + 1 {
                return Err("it has more states than reactions".into());
            }
            states.validate()?;
        }
        Ok(recording)
    }

    fn add(&mut self, step: Step<I, O>) -> Result<(), String> {
        let is_instant = matches!(&step, form::Step::Reaction(it) if it.cause == Cause::Instant);
        if matches!(self.calls.last(), Some(Call::Tick(_))) && !is_instant {
            return Err("follows a tick, and is not an instant".into());
        }
        let (call, elapsed) = match step {
            form::Step::Advance(elapsed) => (Call::Advance(elapsed, Timers::All), elapsed),
            form::Step::Pass(elapsed) => (Call::Advance(elapsed, Timers::Running), elapsed),
            form::Step::Tick(elapsed) => (Call::Tick(elapsed), elapsed),
            form::Step::Idle(elapsed) => (Call::Idle(elapsed), elapsed),
            form::Step::Reaction(form::Reaction {
                time,
                cause,
                inputs,
                outputs,
                locals,
                status,
            }) => {
                let (inputs, outputs, status) = (inputs.0, outputs.0, status.status());
                self.add_reaction(Reaction { time, cause, inputs, outputs, locals, status })?;
                (Call::Reaction, Duration::ZERO)
            }
        };
        if elapsed > Duration::from_nanos(LONGEST) && !matches!(call, Call::Idle(_)) {
            return Err("moves the clock by more than 500 years".into());
        }
        self.pass(elapsed);
        self.calls.push(call);
        Ok(())
    }

    fn add_reaction(&mut self, reaction: Reaction<I, O>) -> Result<(), String> {
        let is_name = |name: &str| {
            !name.is_empty() && !name.contains(|it: char| it.is_whitespace() || it.is_control())
        };
        if reaction.time != self.duration {
            let (time, sum) = (Time(reaction.time), Time(self.duration));
            return Err(format!("is at {time}, and the steps before it end at {sum}"));
        }
        if self.reactions.last().is_some_and(|last| last.status == Some(Status::Done)) {
            return Err("is a reaction of a machine that is done".into());
        }
        if reaction.cause != Cause::Instant && !reaction.inputs.is_empty() {
            return Err("has inputs, and is not an instant".into());
        }
        if reaction.cause == Cause::Timer && !matches!(self.calls.last(), Some(Call::Advance(..))) {
            return Err("is a reaction to a timer, and no move of the clock comes before it".into());
        }
        if !reaction.locals.iter().all(|local| is_name(&local.machine) && is_name(&local.name)) {
            return Err("has a local signal or event without a proper name".into());
        }
        self.reactions.push(reaction);
        Ok(())
    }
}
