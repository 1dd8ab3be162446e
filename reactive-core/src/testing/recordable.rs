//! What it takes to run a machine one reaction at a time.

use std::vec::Vec;

use super::levels::Levels;
use crate::runtime::{Body, Clock, Nanos, Notice, Observer, Storage, Timers};
use crate::{AsyncMachine, Machine, Status};

/// A machine made by [`reactive!`](crate::reactive) whose inputs and outputs are `Clone`, or a
/// `&mut` or `Box` of one.
///
/// This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be recorded",
    note = "it must be made by `reactive!`, not be an `async machine`, and have `Clone` payloads"
)]
pub trait Recordable:
    Machine<Input: Clone, Output: Clone>
    + Stepwise
    + Subject<In = <Self as Machine>::Input, Out = <Self as Machine>::Output>
{
}

impl<M> Recordable for M where
    M: Machine<Input: Clone, Output: Clone>
        + Stepwise
        + Subject<In = <M as Machine>::Input, Out = <M as Machine>::Output>
{
}

/// The same for an async driver, so it includes every `async machine` with `Clone` payloads.
///
/// This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be recorded",
    note = "it must be made by `reactive!`, and have `Clone` payloads"
)]
pub trait AsyncRecordable:
    AsyncMachine<Input: Clone, Output: Clone>
    + Subject<In = <Self as AsyncMachine>::Input, Out = <Self as AsyncMachine>::Output>
{
}

impl<M> AsyncRecordable for M where
    M: AsyncMachine<Input: Clone, Output: Clone>
        + Subject<In = <M as AsyncMachine>::Input, Out = <M as AsyncMachine>::Output>
{
}

/// Names the enums of a [`Machine`], and those of an `async machine`, which is not one.
pub trait HasPorts {
    /// The enum of inputs.
    type In;
    /// The enum of outputs.
    type Out;
}

impl<M: Machine> HasPorts for M {
    type In = M::Input;
    type Out = M::Output;
}

/// What a recorder reads of a machine of either kind.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be recorded",
    note = "it must be made by `reactive!`, and have `Clone` payloads"
)]
pub trait Subject: HasPorts<In: Clone, Out: Clone> {
    #[doc(hidden)]
    const ASKS_FOR_STATES: bool;

    #[doc(hidden)]
    fn level_ports(&mut self) -> Levels<Self::In, Self::Out>;
    #[doc(hidden)]
    fn present_status(&mut self) -> Status;
    /// Shows nothing if the machine is poisoned.
    #[doc(hidden)]
    fn reveal(&mut self, observer: &mut dyn Observer);
}

impl<M> Subject for M
where
    M: AsyncMachine<Input: Clone, Output: Clone>
        + HasPorts<In = <M as AsyncMachine>::Input, Out = <M as AsyncMachine>::Output>,
{
    const ASKS_FOR_STATES: bool = M::Body::ASKS_FOR_STATES;

    fn level_ports(&mut self) -> Levels<M::Input, M::Output> {
        let machine = self.standalone();
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        machine.storage.view(|body| {
            body.resting_levels(&mut |it| inputs.push(it), &mut |it| outputs.push(it));
        });
        Levels::new(inputs, outputs, machine.is_fresh())
    }

    fn present_status(&mut self) -> Status {
        self.standalone().status()
    }

    fn reveal(&mut self, observer: &mut dyn Observer) {
        let machine = self.standalone();
        if !machine.is_poisoned() {
            machine.storage.view(|body| body.reveal(machine.clock.now(), observer));
        }
    }
}

/// [`Machine`] hides where one reaction ends and the next begins. This trait does not.
pub trait Stepwise: Machine {
    #[doc(hidden)]
    fn is_event(input: &Self::Input) -> bool;
    /// Whether the first reaction is still to come. Panics if the machine is poisoned.
    #[doc(hidden)]
    fn needs_boot(&mut self) -> bool;
    /// Moves the clock by `limit`, or to the first deadline on the way. In that case it returns the
    /// time that passed, and `react_to_deadline` has to follow.
    #[doc(hidden)]
    fn pass_to_deadline(&mut self, limit: Nanos, timers: Timers) -> Option<Nanos>;
    #[doc(hidden)]
    fn react_to_deadline(
        &mut self,
        context: &mut Self::Context<'_>,
        timers: Timers,
        output: impl FnMut(Self::Output),
    );
    #[cfg(feature = "explore")]
    #[doc(hidden)]
    fn survey(&mut self, survey: &mut crate::runtime::Survey<'_>);
}

impl<M> Stepwise for M
where
    M: Machine
        + for<'a> AsyncMachine<
            Input = <M as Machine>::Input,
            Output = <M as Machine>::Output,
            Context<'a> = <M as Machine>::Context<'a>,
        >,
{
    fn is_event(input: &<M as Machine>::Input) -> bool {
        M::Body::is_event(input)
    }

    fn needs_boot(&mut self) -> bool {
        let machine = self.standalone();
        machine.check_poison();
        machine.is_fresh()
    }

    fn pass_to_deadline(&mut self, limit: Nanos, timers: Timers) -> Option<Nanos> {
        let left = self.standalone().time_left(timers);
        self.notice(Notice::Passing(left.min(limit), timers));
        self.standalone().clock.pass(left.min(limit));
        (left <= limit).then_some(left)
    }

    fn react_to_deadline(
        &mut self,
        context: &mut <M as Machine>::Context<'_>,
        timers: Timers,
        output: impl FnMut(<M as Machine>::Output),
    ) {
        self.reach_deadline(context, timers, output);
    }

    #[cfg(feature = "explore")]
    fn survey(&mut self, survey: &mut crate::runtime::Survey<'_>) {
        self.standalone().survey(survey);
    }
}
