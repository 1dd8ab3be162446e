//! A machine between two reactions, in the terms of its source and not of its scheduler.
//!
//! Equality, `Debug` and snapshots all go by this view. Times count from the present.

mod compare;
mod debug;
mod reveal;
#[cfg(feature = "serde")]
mod snapshot;
#[cfg(feature = "explore")]
mod survey;

use core::ops::Range;

pub use compare::*;
pub use debug::*;
pub use reveal::*;
#[cfg(feature = "serde")]
pub use snapshot::*;
#[cfg(feature = "explore")]
pub use survey::*;

use super::{
    Body, Clock, LONGEST, Nanos, Nested, Part, Places, Pool, Program, Standalone, Storage,
};

/// What a node of the outline needs of its children while it is live.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// A statement at which a trail waits. It has no children.
    Wait,
    /// One of them is live.
    Sequence,
    /// At least one is live.
    And,
    /// All are live.
    Or,
    /// One is live until the condition strikes, and none after that.
    Preemption,
    /// One is live beside the node's own trail.
    Beside,
    /// One is live once the node's own trail has got past the `when`.
    Gate,
    /// A wait whose trail a `when` may have held back.
    Sustain,
    /// One is live, or else parked.
    Suspension,
    /// One is live, since the time that the node's deadline has.
    Stopwatch,
}

/// One construct of a machine. The outline lists them in pre-order.
pub struct Node {
    pub shape: Shape,
    pub text: &'static str,
    pub line: u32,
    /// The index after its last descendant.
    pub end: usize,
    /// Where a trail waits, and where it stands once due with a true and a false condition.
    pub points: [Option<usize>; 3],
    pub deadline: Option<usize>,
    /// Whether its duration is computed, so that the timer may be overdue.
    pub can_be_zero: bool,
    /// The variable that holds its inner machine or pool.
    pub part: Option<usize>,
}

/// Where a variable or a finalizer is in scope.
pub struct Scope {
    pub points: Range<usize>,
    pub flags: Range<usize>,
    /// The preemptions that leave it waiting to be unwound.
    pub lingers_at: &'static [usize],
}

pub struct Variable {
    pub name: &'static str,
    pub scope: Scope,
    /// If it can be empty within its scope, the points and flags at which it cannot.
    pub needed_at: Option<(&'static [usize], &'static [usize])>,
    /// The nodes of `par`s, each with the branches that leave it with a value once they have ended.
    pub left_by: &'static [(usize, &'static [usize])],
}

pub struct Finalizer {
    pub flag: usize,
    pub scope: Scope,
}

/// The sets of the control state that matter between reactions.
#[derive(Clone, Copy)]
pub enum Set {
    Live,
    Held,
    Overdue,
    Parked,
    Still,
    Flags,
}

/// The control state, by number.
pub trait Trails {
    fn has(&self, set: Set, member: usize) -> bool;
    fn insert(&mut self, set: Set, member: usize);
    fn time_left(&self, deadline: usize, now: Nanos) -> Nanos;
    fn set_deadline(&mut self, deadline: usize, at: Nanos);

    /// Whether a trail stands at the point, be it suspended or not.
    fn stands_at(&self, point: usize) -> bool {
        self.has(Set::Live, point) || self.has(Set::Parked, point)
    }
}

/// The body of a machine that derives any trait but `Clone`.
pub trait Inspect: Part + Body<Control: Trails> {
    const OUTLINE: &'static [Node];
    const VARIABLES: &'static [Variable];
    const FINALIZERS: &'static [Finalizer];

    /// Whether the variable of this number has a value.
    fn holds(&self, variable: usize) -> bool;
}

/// How a trail stands at a node. The names are part of the snapshot format.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
enum Standing {
    Waiting,
    /// With this many nanoseconds left.
    Timer(Nanos),
    Due,
    /// Due to take the `else` of a `present`.
    DueElse,
    /// At a `suspend` that holds, or at a `sustain` that a `when` has held back.
    Still,
    /// In a `timed` that has taken this many nanoseconds so far.
    Elapsed(Nanos),
    /// Only in a snapshot, for the whole of a machine that is done.
    #[cfg(feature = "serde")]
    Ended,
    /// Only in a snapshot: `Timer` in seconds and nanoseconds, for formats with signed integers.
    #[cfg(feature = "serde")]
    LongTimer(u64, u32),
    /// The same for `Elapsed`.
    #[cfg(feature = "serde")]
    LongElapsed(u64, u32),
}

impl Node {
    fn standing(&self, control: &impl Trails, now: Nanos) -> Option<Standing> {
        let way =
            self.points.iter().position(|point| point.is_some_and(|it| control.stands_at(it)))?;
        let is_in = |set| self.points[0].is_some_and(|point| control.has(set, point));
        // The deadlines of a suspended body count from zero.
        let left = |deadline| control.time_left(deadline, if is_in(Set::Parked) { 0 } else { now });
        Some(match (way, self.deadline) {
            (0, None) if is_in(Set::Still) => Standing::Still,
            (0, None) => Standing::Waiting,
            (0, Some(start)) if self.shape == Shape::Stopwatch => {
                Standing::Elapsed(left(start).wrapping_neg().min(LONGEST))
            }
            (0, Some(_)) if is_in(Set::Held) => Standing::Due,
            (0, Some(_)) if is_in(Set::Overdue) => Standing::Timer(0),
            (0, Some(deadline)) => Standing::Timer(left(deadline)),
            (1, _) => Standing::Due,
            _ => Standing::DueElse,
        })
    }
}

/// The indices of the children of a node.
fn children(outline: &[Node], parent: usize) -> impl Iterator<Item = usize> {
    let within = move |child: usize| (child < outline[parent].end).then_some(child);
    core::iter::successors(within(parent + 1), move |&child| within(outline[child].end))
}

impl Scope {
    pub fn is_open(&self, control: &impl Trails) -> bool {
        self.points.clone().any(|point| control.stands_at(point))
            || self.flags.clone().any(|flag| control.has(Set::Flags, flag))
    }
}

/// A body or a pool, with the reading of its clock.
pub struct At<'a, T>(pub &'a T, pub Nanos);

impl<B: Body> Standalone<B> {
    /// Shows the body with the reading of its clock.
    pub(crate) fn view<T>(&self, look: impl FnOnce(At<'_, B>) -> T) -> T {
        #[cfg(feature = "explore")]
        self.note_look();
        self.storage.view(|body| look(At(body, self.clock.now())))
    }
}

impl<B: Inspect> At<'_, B> {
    /// The nodes at which a trail stands.
    fn trails(&self) -> impl Iterator<Item = (usize, Standing)> + Clone {
        let standing =
            |(index, node): (usize, &Node)| Some((index, node.standing(self.0.control(), self.1)?));
        B::OUTLINE.iter().enumerate().filter_map(standing)
    }

    /// The finalizers that are pending.
    fn finalizers(&self) -> impl Iterator<Item = usize> + Clone {
        (0..B::FINALIZERS.len())
            .filter(|&index| self.0.control().has(Set::Flags, B::FINALIZERS[index].flag))
    }

    /// The variables that have a value.
    fn variables(&self) -> impl Iterator<Item = usize> + Clone {
        (0..B::VARIABLES.len()).filter(|&variable| self.0.holds(variable))
    }
}

type BodyOf<P> = <<P as Places>::Machine as Program>::Body;

impl<'a, P: Places> At<'a, Pool<P>> {
    /// Each place up to the last that is in use.
    fn places(&self) -> impl ExactSizeIterator<Item = Option<At<'a, BodyOf<P>>>> + use<'a, P> {
        let (places, now) = (self.0.places.places(), self.1);
        let used = places.iter().rposition(|place| !place.is_vacant()).map_or(0, |last| last + 1);
        places[..used]
            .iter()
            .map(move |place: &Nested<_>| (!place.is_vacant()).then_some(At(&place.body, now)))
    }
}
