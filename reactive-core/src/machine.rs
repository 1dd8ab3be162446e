use core::time::Duration;

use crate::runtime::{Body, Notice, Standalone};

/// What a machine needs from its host next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Status {
    /// An instant without inputs would move the machine, so the host should run one.
    Busy,
    /// Nothing happens until an input arrives or [`Machine::next_deadline`] passes.
    Waiting,
    /// The body has ended or was aborted. Further calls do nothing.
    Done,
}

/// A reactive program, as its host sees it.
///
/// [`react`](Self::react), [`advance`](Self::advance), [`tick`](Self::tick) and
/// [`abort`](Self::abort) are shorthands for machines without a `context`. Code that serves every
/// machine calls the `_in` methods.
///
/// # Panics
///
/// A panic during a reaction, in the machine's code or in the host's closure or iterator, poisons
/// the machine. It can still be dropped, but every later reaction panics.
pub trait Machine {
    /// The input ports, one variant each.
    type Input;
    /// The output ports, one variant each.
    type Output;
    /// The value of the machine's body.
    type Result;
    /// What the host lends for each call: the declared `context`, or `()`.
    type Context<'a>: ?Sized;

    /// Like [`react`](Self::react), lending `context`.
    fn react_in(
        &mut self,
        context: &mut Self::Context<'_>,
        inputs: impl IntoIterator<Item = Self::Input>,
        output: impl FnMut(Self::Output),
    ) -> Status;

    /// Like [`advance`](Self::advance), lending `context`.
    fn advance_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        output: impl FnMut(Self::Output),
    ) -> Status;

    /// Like [`tick`](Self::tick), lending `context`.
    ///
    /// The default is [`advance_in`](Self::advance_in) followed by [`react_in`](Self::react_in). A
    /// wrapper round another machine should pass the call on instead.
    fn tick_in(
        &mut self,
        context: &mut Self::Context<'_>,
        elapsed: Duration,
        inputs: impl IntoIterator<Item = Self::Input>,
        mut output: impl FnMut(Self::Output),
    ) -> Status {
        self.advance_in(context, elapsed, &mut output);
        self.react_in(context, inputs, output)
    }

    /// Like [`abort`](Self::abort), lending `context`.
    fn abort_in(&mut self, context: &mut Self::Context<'_>, output: impl FnMut(Self::Output));

    /// What the machine needs next.
    fn status(&self) -> Status;

    /// The time left on the earliest timer.
    fn next_deadline(&self) -> Option<Duration>;

    /// Hands over the value of the body, once, after it has ended by itself.
    fn take_result(&mut self) -> Option<Self::Result>;

    /// Runs the reactions that `inputs` call for, and passes each output to `output`.
    ///
    /// Signals gather. Each event gets a reaction of its own, together with the signals gathered
    /// before it. One more reaction runs if signals are left over or none has run. If the very
    /// first reaction would carry an event, an empty one runs before it.
    #[inline]
    fn react(
        &mut self,
        inputs: impl IntoIterator<Item = Self::Input>,
        output: impl FnMut(Self::Output),
    ) -> Status
    where
        Self::Context<'static>: NoContext,
    {
        self.react_in(&mut <Self::Context<'static>>::none(), inputs, output)
    }

    /// Moves the logical clock by `elapsed`.
    ///
    /// Each distinct deadline on the way gets one reaction, with the clock set to that deadline, so
    /// timers never drift. A duration over 500 years counts as 500 years.
    #[inline]
    fn advance(&mut self, elapsed: Duration, output: impl FnMut(Self::Output)) -> Status
    where
        Self::Context<'static>: NoContext,
    {
        self.advance_in(&mut <Self::Context<'static>>::none(), elapsed, output)
    }

    /// Runs one frame of a game or one scan of a controller: moves the clock by `elapsed`, and then
    /// does what [`react`](Self::react) does.
    ///
    /// All timers that ran out meanwhile fire in the first instant, with the clock at its new
    /// reading. Use [`advance`](Self::advance) where timers must not drift.
    #[inline]
    fn tick(
        &mut self,
        elapsed: Duration,
        inputs: impl IntoIterator<Item = Self::Input>,
        output: impl FnMut(Self::Output),
    ) -> Status
    where
        Self::Context<'static>: NoContext,
    {
        self.tick_in(&mut <Self::Context<'static>>::none(), elapsed, inputs, output)
    }

    /// Ends all trails and runs their finalizers, which dropping a machine does not.
    #[inline]
    fn abort(&mut self, output: impl FnMut(Self::Output))
    where
        Self::Context<'static>: NoContext,
    {
        self.abort_in(&mut <Self::Context<'static>>::none(), output);
    }
}

/// The context of a machine that declares none. Only `()` implements it.
#[diagnostic::on_unimplemented(
    message = "this machine has a context of type `{Self}`",
    label = "call `react_in`, `advance_in`, `tick_in` or `abort_in`, with `&mut` context first"
)]
pub trait NoContext: sealed::Sealed + Sized {
    #[doc(hidden)]
    fn none() -> Self;
}

impl NoContext for () {
    fn none() {}
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for () {}
}

/// A machine that an async driver can run.
///
/// Every machine made by [`reactive!`](crate::reactive) implements it, as does a recorder of one,
/// and nothing else can. An `async machine` implements this trait alone, and not [`Machine`].
pub trait AsyncMachine {
    /// The input ports, one variant each.
    type Input;
    /// The output ports, one variant each.
    type Output;
    /// The value of the machine's body.
    type Result;
    /// What the host lends to each reaction: the declared `context`, or `()`.
    type Context<'a>: ?Sized;

    #[doc(hidden)]
    type Body: for<'a> Body<
            Input = Self::Input,
            Output = Self::Output,
            Result = Self::Result,
            Context<'a> = Self::Context<'a>,
        >;

    #[doc(hidden)]
    fn standalone(&mut self) -> &mut Standalone<Self::Body>;

    /// Tells a recorder what a driver does with [`standalone`](Self::standalone).
    #[doc(hidden)]
    #[inline(always)]
    fn notice(&mut self, _: Notice<'_, Self::Input, Self::Output>) {}

    /// Makes a call that may run the user's code, which a recorder listens to.
    #[doc(hidden)]
    #[inline(always)]
    fn overhear<R>(&mut self, call: impl FnOnce(&mut Standalone<Self::Body>) -> R) -> R {
        call(self.standalone())
    }

    /// Runs the one reaction to the `timers` whose deadline is now.
    #[cfg(feature = "record")]
    #[doc(hidden)]
    fn reach_deadline(
        &mut self,
        context: &mut Self::Context<'_>,
        timers: crate::runtime::Timers,
        output: impl FnMut(Self::Output),
    ) {
        self.standalone().react_to_deadline(context, timers, output);
    }
}

/// Implements both traits for a pointer to a machine.
macro_rules! forward {
    ($pointer:ty) => {
        impl<M: Machine + ?Sized> Machine for $pointer {
            type Input = M::Input;
            type Output = M::Output;
            type Result = M::Result;
            type Context<'a> = M::Context<'a>;

            fn react_in(
                &mut self,
                context: &mut Self::Context<'_>,
                inputs: impl IntoIterator<Item = Self::Input>,
                output: impl FnMut(Self::Output),
            ) -> Status {
                (**self).react_in(context, inputs, output)
            }

            fn advance_in(
                &mut self,
                context: &mut Self::Context<'_>,
                elapsed: Duration,
                output: impl FnMut(Self::Output),
            ) -> Status {
                (**self).advance_in(context, elapsed, output)
            }

            fn tick_in(
                &mut self,
                context: &mut Self::Context<'_>,
                elapsed: Duration,
                inputs: impl IntoIterator<Item = Self::Input>,
                output: impl FnMut(Self::Output),
            ) -> Status {
                (**self).tick_in(context, elapsed, inputs, output)
            }

            fn abort_in(
                &mut self,
                context: &mut Self::Context<'_>,
                output: impl FnMut(Self::Output),
            ) {
                (**self).abort_in(context, output);
            }

            fn status(&self) -> Status {
                (**self).status()
            }

            fn next_deadline(&self) -> Option<Duration> {
                (**self).next_deadline()
            }

            fn take_result(&mut self) -> Option<Self::Result> {
                (**self).take_result()
            }
        }

        impl<M: AsyncMachine + ?Sized> AsyncMachine for $pointer {
            type Input = M::Input;
            type Output = M::Output;
            type Result = M::Result;
            type Context<'a> = M::Context<'a>;
            type Body = M::Body;

            fn standalone(&mut self) -> &mut Standalone<Self::Body> {
                (**self).standalone()
            }

            #[inline(always)]
            fn notice(&mut self, notice: Notice<'_, Self::Input, Self::Output>) {
                (**self).notice(notice);
            }

            #[inline(always)]
            fn overhear<R>(&mut self, call: impl FnOnce(&mut Standalone<Self::Body>) -> R) -> R {
                (**self).overhear(call)
            }

            #[cfg(feature = "record")]
            fn reach_deadline(
                &mut self,
                context: &mut Self::Context<'_>,
                timers: crate::runtime::Timers,
                output: impl FnMut(Self::Output),
            ) {
                (**self).reach_deadline(context, timers, output);
            }
        }
    };
}

forward!(&mut M);
#[cfg(feature = "alloc")]
forward!(alloc::boxed::Box<M>);
