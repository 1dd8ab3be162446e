//! A machine in the `let` or expression form. Its code is closures, so that it can capture
//! variables and have its types inferred.

use core::marker::PhantomData;
use core::task;

use super::{Body, Control, Entry, SideBySide, Sink, Standalone, Step, Turn, with_values_aside};
use crate::runtime::{
    Clock, Futures, Home, Inert, Levels, Nanos, Observer, Polled, State, Timers, Vacant, WokenAt,
};
use crate::{AsyncMachine, Machine};

/// The part of such a machine that can be named.
pub trait Signature {
    type Input;
    type Output;
    type Context<'a>: ?Sized;
    type Control: Control;
    type Clock: Clock;
    type Gathered: Inert;
    type Levels: Levels;
    type Home: Home;

    const NAME: &'static str;
    const ENDS_IN_RUN: bool;
    const WEIGHT: usize;
    const ASKS_FOR_STATES: bool = false;

    fn is_event(input: &Self::Input) -> bool;
}

/// A [`Signature`] that is not `async`.
#[diagnostic::on_unimplemented(
    message = "an `async machine` can be run only by an async driver",
    note = "see `reactive_core::host`"
)]
pub trait Synchronous {}

/// The [`Signature`] of a machine with `#[reactive(schedule)]`.
#[diagnostic::on_unimplemented(message = "this machine needs `#[reactive(schedule)]`")]
pub trait Scheduled {
    const SCHEDULE: &'static str;
}

type StateOf<S, V, F> = State<<S as Signature>::Control, V, F>;

/// Defines [`Closures`], with a field for each closure and their bounds stated once.
macro_rules! closures {
    ($($field:ident: $closure:ident: [$($bound:tt)*],)*) => {
        /// One closure for each method of [`Body`]. `K` is the marks.
        pub struct Closures<S: Signature, V, F, K, R, $($closure),*> {
            state: StateOf<S, V, F>,
            types: PhantomData<fn() -> (K, R)>,
            $($field: $closure,)*
        }

        impl<S: Signature, V: Vacant, F, K: Inert, R, $($closure: $($bound)*),*>
            Closures<S, V, F, K, R, $($closure),*>
        {
            #[expect(clippy::too_many_arguments, reason = "arguments are inferred in order")]
            #[inline]
            pub fn machine(
                _: S,
                _: PhantomData<K>,
                state: StateOf<S, V, F>,
                $($field: $closure,)*
            ) -> Inline<S, Self> {
                Inline(Standalone::holding(Self { state, types: PhantomData, $($field),* }), PhantomData)
            }
        }

        impl<S: Signature, V: Vacant, F, K: Inert, R, $($closure: $($bound)*),*> Body
            for Closures<S, V, F, K, R, $($closure),*>
        {
            body_from_closures!();
        }
    };
}

macro_rules! body_from_closures {
    () => {
        type Input = S::Input;
        type Output = S::Output;
        type Result = R;
        type Context<'a> = S::Context<'a>;
        type Control = S::Control;
        type Clock = S::Clock;
        type Gathered = S::Gathered;
        type Marks = K;
        type Levels = S::Levels;
        type Home = S::Home;
        type Storage = SideBySide<Self>;

        const NAME: &'static str = S::NAME;
        const ENDS_IN_RUN: bool = S::ENDS_IN_RUN;
        const WEIGHT: usize = S::WEIGHT;
        const ASKS_FOR_STATES: bool = S::ASKS_FOR_STATES;

        #[inline(always)]
        fn is_event(input: &S::Input) -> bool {
            S::is_event(input)
        }

        #[inline(always)]
        fn control(&self) -> &S::Control {
            &self.state.control
        }

        #[inline(always)]
        fn is_busy(&self) -> bool {
            (self.is_busy)(&self.state)
        }

        #[inline(always)]
        fn gather(&mut self, gathered: &mut S::Gathered, input: S::Input) {
            (self.gather)(&mut self.state, gathered, input);
        }

        #[inline(always)]
        fn set_signals_aside(&mut self, sets_aside: bool, boot: impl FnOnce(&mut Self)) {
            with_values_aside(self, |body| &mut body.state.values, sets_aside, boot);
        }

        #[inline(always)]
        fn run(
            &mut self,
            entry: Entry<S::Gathered, S::Input>,
            marks: &mut K,
            levels: &mut [WokenAt],
            turn: &mut Turn,
            context: &mut S::Context<'_>,
            sink: Sink<'_, S::Output>,
        ) -> Step<S::Output, R> {
            (self.run)(&mut self.state, entry, marks, levels, turn, context, sink)
        }

        #[inline(always)]
        fn end_instant(&mut self, marks: &mut K, now: Nanos) {
            (self.end_instant)(&mut self.state, marks, now);
        }

        #[inline(always)]
        fn next_output(&mut self, marks: &mut K, sink: Sink<'_, S::Output>) -> Option<S::Output> {
            (self.next_output)(&mut self.state, marks, sink)
        }

        #[inline(always)]
        fn time_left(&self, now: Nanos, bound: Nanos, timers: Timers, _: bool) -> Nanos {
            (self.time_left)(&self.state, now, bound, timers)
        }

        #[inline(always)]
        fn expire(&mut self, marks: &mut K, now: Nanos, timers: Timers, _: bool) {
            (self.expire)(&mut self.state, marks, now, timers);
        }

        #[inline(always)]
        fn postpone(&mut self, now: Nanos, least: Nanos) {
            (self.postpone)(&mut self.state, now, least);
        }

        fn resting_levels(
            &self,
            inputs: &mut impl FnMut(S::Input),
            outputs: &mut impl FnMut(S::Output),
        ) {
            (self.resting_levels)(inputs, outputs);
        }

        #[inline(always)]
        fn poll(
            &mut self,
            marks: &mut K,
            task: &mut task::Context<'_>,
            futures: Futures,
            _: bool,
        ) -> Polled {
            (self.poll)(&mut self.state, marks, task, futures)
        }

        fn reveal(&self, now: Nanos, observer: &mut dyn Observer) {
            (self.reveal)(&self.state, now, observer);
        }
    };
}

closures! {
    run: Run: [
        FnMut(
            &mut StateOf<S, V, F>,
            Entry<S::Gathered, S::Input>,
            &mut K,
            &mut [WokenAt],
            &mut Turn,
            &mut S::Context<'_>,
            Sink<'_, S::Output>,
        ) -> Step<S::Output, R>
    ],
    is_busy: Busy: [Fn(&StateOf<S, V, F>) -> bool],
    gather: Gather: [FnMut(&mut StateOf<S, V, F>, &mut S::Gathered, S::Input)],
    end_instant: End: [FnMut(&mut StateOf<S, V, F>, &mut K, Nanos)],
    next_output: Next: [
        FnMut(&mut StateOf<S, V, F>, &mut K, Sink<'_, S::Output>) -> Option<S::Output>
    ],
    time_left: Left: [Fn(&StateOf<S, V, F>, Nanos, Nanos, Timers) -> Nanos],
    expire: Expire: [FnMut(&mut StateOf<S, V, F>, &mut K, Nanos, Timers)],
    postpone: Postpone: [FnMut(&mut StateOf<S, V, F>, Nanos, Nanos)],
    resting_levels: Resting: [Fn(&mut dyn FnMut(S::Input), &mut dyn FnMut(S::Output))],
    poll: Poll: [FnMut(&mut StateOf<S, V, F>, &mut K, &mut task::Context<'_>, Futures) -> Polled],
    reveal: Reveal: [Fn(&StateOf<S, V, F>, Nanos, &mut dyn Observer)],
}

/// The value of the `let` and expression forms.
#[must_use = "a machine does nothing until a host drives it"]
pub struct Inline<S, B: Body>(Standalone<B>, PhantomData<S>);

/// Marks an `async machine` in a way that lets this crate rule out [`Synchronous`].
pub struct Awaiting<S>(PhantomData<S>);

impl<S: Scheduled> Scheduled for Awaiting<S> {
    const SCHEDULE: &'static str = S::SCHEDULE;
}

impl<S, B: Body> Inline<S, B> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn awaiting(self) -> Inline<Awaiting<S>, B> {
        Inline(self.0, PhantomData)
    }
}

crate::runtime::name_ports!([<S, B: Body>] Inline<Awaiting<S>, B>, B::Input, B::Output,);

impl<S: Scheduled, B: Body> Inline<S, B> {
    /// What each entry of the machine runs, as text.
    #[must_use]
    pub fn schedule(&self) -> &'static str {
        S::SCHEDULE
    }
}

impl<S, B: Body> AsyncMachine for Inline<S, B> {
    type Input = B::Input;
    type Output = B::Output;
    type Result = B::Result;
    type Context<'a> = B::Context<'a>;
    type Body = B;

    fn standalone(&mut self) -> &mut Standalone<B> {
        &mut self.0
    }
}

impl<S: Synchronous, B: Body> Machine for Inline<S, B> {
    type Input = B::Input;
    type Output = B::Output;
    type Result = B::Result;
    type Context<'a> = B::Context<'a>;

    crate::__machine_methods!();
}
