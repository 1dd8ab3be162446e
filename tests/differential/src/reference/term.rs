//! What is left of a program: Junior's residual terms, with Céu's stack levels.

use super::{
    conditions::{Bound, BoundGuard},
    world::{Env, Place, World},
};
use crate::program::{Name, Part};

/// How many event emissions are in progress.
pub type Level = usize;
pub const SWEEP: Level = 0;

/// How a term ended.
pub enum Exit<'p> {
    Value(i32),
    /// A condition turned out to hold only at the end of the last instant.
    Late,
    /// A `present` did not hold, or the machine has no result to give.
    Otherwise,
    /// With the value of the trigger.
    Preempted(i32),
    /// A body, and the time at which it was frozen.
    Frozen(Box<Term<'p>>, u64),
    Break(Name),
    Continue(Name),
    Return(i32),
}

/// What to do once a term has ended.
pub type Next<'p> = Box<dyn FnOnce(Exit<'p>, &mut World) -> Term<'p> + 'p>;

/// A request for a nested reaction.
#[derive(Clone, Copy)]
pub enum Call {
    Emit(Place, i32),
    Spawn(Place, i32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    And,
    Or,
}

pub struct Pool<'p> {
    pub place: Place,
    pub limit: usize,
    pub part: &'p Part,
    pub env: Env,
}

/// What a trail at a `sustain` emits in each instant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Emission {
    /// Tells apart trails that emit the same.
    pub trail: usize,
    pub signal: Place,
    pub value: i32,
}

/// A statement that tests a condition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Await,
    Present,
    Watching,
    Until,
    Freezable,
}

pub enum Term<'p> {
    Ended(Exit<'p>),
    /// Ends when its turn comes at that level. Céu's `canrun`.
    Ready(Level, Exit<'p>),
    Calling(Call),
    /// Ends when the nested reaction that it started at that level does.
    Caller(Level),
    Stop,
    Halt,
    Listen {
        events: Vec<Place>,
        deadline: Option<u64>,
        guard: Option<BoundGuard<'p>>,
    },
    Sustain {
        emission: Emission,
        /// Whether it waits for its turn to emit.
        is_due: bool,
    },
    Final(Place),
    /// `await empty`, which has looked at the pool since it was emptied `seen` times.
    Empty {
        pool: Place,
        seen: usize,
    },
    /// `missed` is Junior's STOP: the condition is false for the rest of this instant.
    /// An `await` and a `present` have `Halt` for a body.
    Test {
        test: Test,
        condition: Bound<'p>,
        missed: bool,
        body: Box<Self>,
    },
    Seq(Box<Self>, Next<'p>),
    Finally {
        body: Box<Self>,
        finalizer: Box<Self>,
    },
    Par(Group, Vec<Self>),
    /// A machine that has ended is a free place.
    Pool(Pool<'p>, Vec<Self>),
    Control(Place, Box<Self>),
    Suspend {
        condition: Bound<'p>,
        is_suspended: bool,
        body: Box<Self>,
    },
    /// `since` moves on with the clock while the term is suspended or frozen.
    Timed {
        number: usize,
        since: u64,
        body: Box<Self>,
    },
}

impl<'p> Term<'p> {
    pub const DONE: Self = Self::Ended(Exit::Value(0));

    pub fn then(self, next: impl FnOnce(Exit<'p>, &mut World) -> Self + 'p) -> Self {
        Self::Seq(Box::new(self), Box::new(next))
    }

    /// Goes on unless the term jumped.
    pub fn and_then(self, next: impl FnOnce(i32, &mut World) -> Self + 'p) -> Self {
        self.then(|exit, world| match exit {
            Exit::Value(value) => next(value, world),
            Exit::Late => next(0, world),
            jump => Self::Ended(jump),
        })
    }

    pub fn finally(self, finalizer: Self) -> Self {
        Self::Finally { body: Box::new(self), finalizer: Box::new(finalizer) }
    }

    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::Halt)
    }

    pub fn has_ended(&self) -> bool {
        matches!(self, Self::Ended(_))
    }

    pub fn into_exit(self) -> Exit<'p> {
        let Self::Ended(exit) = self else { unreachable!("the term has ended") };
        exit
    }

    pub fn parts(&mut self) -> &mut [Self] {
        match self {
            Self::Test { body, .. }
            | Self::Seq(body, _)
            | Self::Finally { body, .. }
            | Self::Suspend { body, .. }
            | Self::Timed { body, .. }
            | Self::Control(_, body) => std::slice::from_mut(body),
            Self::Par(_, branches) | Self::Pool(_, branches) => branches,
            _ => &mut [],
        }
    }

    /// Visits all the terms in source order.
    pub fn walk_all(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        self.parts().iter_mut().for_each(|part| part.walk_all(visit));
    }

    /// The same, but enters no suspended body, and only the `when` bodies that `is_open` admits.
    pub fn walk(&mut self, is_open: &impl Fn(Place) -> bool, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        if !self.is_shut(is_open) {
            self.parts().iter_mut().for_each(|part| part.walk(is_open, visit));
        }
    }

    /// Whether this is a `when` or a `suspend` that keeps its body from running.
    pub fn is_shut(&self, is_open: &impl Fn(Place) -> bool) -> bool {
        match self {
            Self::Control(signal, _) => !is_open(*signal),
            Self::Suspend { is_suspended, .. } => *is_suspended,
            _ => false,
        }
    }

    /// Whether the term would answer STOP or TERM, whatever else is emitted in this instant.
    pub fn has_stopped(&mut self) -> bool {
        match self {
            Self::Stop | Self::Ended(_) => true,
            Self::Test { missed, .. } => *missed,
            Self::Pool(..) | Self::Suspend { .. } => false,
            _ => !self.parts().is_empty() && self.parts().iter_mut().all(Self::has_stopped),
        }
    }

    /// Discards the term but for its finalizers, which run last first once `heir` has ended.
    pub fn abort(mut self, heir: Self) -> Self {
        match self {
            Self::Finally { body, mut finalizer } => {
                // If it is in the middle of an `emit`, the heir takes over from there.
                finalizer.walk_all(&mut |term| {
                    if let Self::Caller(_) = term {
                        *term = Self::DONE;
                    }
                });
                body.abort(heir).finally(*finalizer)
            }
            Self::Ready(_, Exit::Frozen(body, _)) => body.abort(heir),
            _ => self.parts().iter_mut().rfold(heir, |heir, part| part.take().abort(heir)),
        }
    }
}
