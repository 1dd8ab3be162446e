//! A machine in the `let` or expression form. Its code is closures, so that it can capture
//! variables and have its types inferred.

use core::marker::PhantomData;
use core::task;

use super::{
    Body, Clock, Futures, Nanos, Polled, Schedule, Standalone, Stash, State, Step, Timers, Turn,
    Vacant,
};
use crate::{AsyncMachine, Machine};

/// The part of such a machine that can be named.
pub trait Signature {
    type Input;
    type Output;
    type Context<'a>: ?Sized;
    type Control: Schedule;
    type Clock: Clock;

    const NAME: &'static str;

    fn is_event(input: &Self::Input) -> bool;
}

/// A [`Signature`] that is not `async`.
#[diagnostic::on_unimplemented(
    message = "an `async machine` can be run only by an async driver",
    note = "see `reactive_core::host`"
)]
pub trait Synchronous {}

type StateOf<S, V, F> = State<<S as Signature>::Control, V, F>;

/// One closure for each method of [`Body`].
pub struct Closures<S: Signature, V, F, R, Run, Accept, End, Next, Left, Expire, Poll> {
    state: StateOf<S, V, F>,
    result: PhantomData<fn() -> R>,
    run: Run,
    accept: Accept,
    end_instant: End,
    next_output: Next,
    time_left: Left,
    expire: Expire,
    poll: Poll,
}

/// States the closures' bounds once, for the constructor that infers from them and for the impl.
macro_rules! with_bounds {
    ($($bounds:tt)*) => {
        impl<S: Signature, V: Vacant, F, R, Run, Accept, End, Next, Left, Expire, Poll>
            Closures<S, V, F, R, Run, Accept, End, Next, Left, Expire, Poll>
        where
            $($bounds)*
        {
            #[expect(clippy::too_many_arguments, reason = "arguments are inferred in order")]
            #[inline]
            pub fn machine(
                _: S,
                state: StateOf<S, V, F>,
                run: Run,
                accept: Accept,
                end_instant: End,
                next_output: Next,
                time_left: Left,
                expire: Expire,
                poll: Poll,
            ) -> Inline<S, Self> {
                let body = Self {
                    state,
                    result: PhantomData,
                    run,
                    accept,
                    end_instant,
                    next_output,
                    time_left,
                    expire,
                    poll,
                };
                Inline(Standalone::new(body), PhantomData)
            }
        }

        impl<S: Signature, V: Vacant, F, R, Run, Accept, End, Next, Left, Expire, Poll> Body
            for Closures<S, V, F, R, Run, Accept, End, Next, Left, Expire, Poll>
        where
            $($bounds)*
        {
            type Input = S::Input;
            type Output = S::Output;
            type Result = R;
            type Context<'a> = S::Context<'a>;
            type Control = S::Control;
            type Clock = S::Clock;

            const NAME: &'static str = S::NAME;

            #[inline(always)]
            fn is_event(input: &S::Input) -> bool {
                S::is_event(input)
            }

            #[inline(always)]
            fn control(&self) -> &S::Control {
                &self.state.control
            }

            fn without_signals(&mut self, boot: impl FnOnce(&mut Self)) {
                let stash = Stash::take(&mut self.state.control, &mut self.state.values);
                boot(self);
                stash.restore(&mut self.state.control, &mut self.state.values);
            }

            #[inline(always)]
            fn accept(&mut self, input: S::Input) {
                (self.accept)(&mut self.state, input);
            }

            #[inline(always)]
            fn run(&mut self, turn: &mut Turn, context: &mut S::Context<'_>) -> Step<S::Output, R> {
                (self.run)(&mut self.state, turn, context)
            }

            #[inline(always)]
            fn end_instant(&mut self, now: Nanos) {
                (self.end_instant)(&mut self.state, now);
            }

            #[inline(always)]
            fn next_output(&mut self) -> Option<S::Output> {
                (self.next_output)(&mut self.state)
            }

            #[inline(always)]
            fn time_left(&self, now: Nanos, timers: Timers) -> Nanos {
                (self.time_left)(&self.state, now, timers)
            }

            #[inline(always)]
            fn expire(&mut self, now: Nanos, timers: Timers) {
                (self.expire)(&mut self.state, now, timers);
            }

            #[inline(always)]
            fn poll(&mut self, task: &mut task::Context<'_>, futures: Futures) -> Polled {
                (self.poll)(&mut self.state, task, futures)
            }
        }
    };
}

with_bounds! {
    Run: FnMut(&mut StateOf<S, V, F>, &mut Turn, &mut S::Context<'_>) -> Step<S::Output, R>,
    Accept: FnMut(&mut StateOf<S, V, F>, S::Input),
    End: FnMut(&mut StateOf<S, V, F>, Nanos),
    Next: FnMut(&mut StateOf<S, V, F>) -> Option<S::Output>,
    Left: Fn(&StateOf<S, V, F>, Nanos, Timers) -> Nanos,
    Expire: FnMut(&mut StateOf<S, V, F>, Nanos, Timers),
    Poll: FnMut(&mut StateOf<S, V, F>, &mut task::Context<'_>, Futures) -> Polled,
}

/// The value of the `let` and expression forms.
#[must_use = "a machine does nothing until a host drives it"]
pub struct Inline<S, B: Body>(Standalone<B>, PhantomData<S>);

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
