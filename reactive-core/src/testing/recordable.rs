//! What it takes to run a machine one reaction at a time.

use std::vec::Vec;

use crate::runtime::{Body, Clock, Nanos, Storage, Timers};
use crate::{AsyncMachine, Machine};

/// A machine made by [`reactive!`](crate::reactive) whose inputs and outputs are `Clone`, or a
/// `&mut` or `Box` of one.
///
/// This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be recorded",
    note = "it must be made by `reactive!`, not be an `async machine`, and have `Clone` payloads"
)]
pub trait Recordable: Machine<Input: Clone, Output: Clone> + Stepwise {}

impl<M: Machine<Input: Clone, Output: Clone> + Stepwise> Recordable for M {}

/// A machine's level ports, each with its initial or rest value.
#[derive(Clone, Debug)]
pub struct Levels<I, O> {
    pub(super) inputs: Vec<I>,
    pub(super) outputs: Vec<O>,
    /// Whether they are known to have those values, which is so until the machine boots.
    pub(super) are_at_rest: bool,
}

/// [`Machine`] hides where one reaction ends and the next begins. This trait does not.
pub trait Stepwise: Machine {
    #[doc(hidden)]
    fn is_event(input: &Self::Input) -> bool;
    /// Whether the first reaction is still to come. Panics if the machine is poisoned.
    #[doc(hidden)]
    fn needs_boot(&mut self) -> bool;
    #[doc(hidden)]
    fn level_ports(&mut self) -> Levels<Self::Input, Self::Output>;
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

    fn level_ports(&mut self) -> Levels<<M as Machine>::Input, <M as Machine>::Output> {
        let machine = self.standalone();
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        machine.storage.view(|body| {
            body.resting_levels(&mut |input| inputs.push(input), &mut |output| {
                outputs.push(output)
            });
        });
        Levels { inputs, outputs, are_at_rest: machine.is_fresh() }
    }

    fn pass_to_deadline(&mut self, limit: Nanos, timers: Timers) -> Option<Nanos> {
        let machine = self.standalone();
        let left = machine.time_left(timers);
        machine.clock.set(machine.clock.now().wrapping_add(left.min(limit)));
        (left <= limit).then_some(left)
    }

    fn react_to_deadline(
        &mut self,
        context: &mut <M as Machine>::Context<'_>,
        timers: Timers,
        output: impl FnMut(<M as Machine>::Output),
    ) {
        self.standalone().react_to_deadline(context, timers, output);
    }

    #[cfg(feature = "explore")]
    fn survey(&mut self, survey: &mut crate::runtime::Survey<'_>) {
        self.standalone().survey(survey);
    }
}
