//! What the explorer reads and changes inside a machine: its timers, and where its trails go.

use core::cell::{Cell, RefCell};
use std::vec;
use std::vec::Vec;

use super::{Inspect, Node, Set, Standing, Trails};
use crate::runtime::{
    Body, Clock, ClockOf, Health, Nanos, Nested, Places, Pool, Program, Standalone, Storage,
};

/// One visit to all timers of a machine, in an order that depends only on where its trails stand.
pub struct Survey<'s> {
    /// Is told what a timer has left and whether it runs, and says what it is to have left.
    timer: &'s mut dyn FnMut(Nanos, bool) -> Nanos,
    /// Whether the nodes at which trails stand are to count as reached.
    pub(crate) notes_trails: bool,
    /// Whether it came across a `timed` that is under way.
    pub(crate) measures: bool,
    /// Whether it came across a machine that has timers and no means to show them.
    pub(crate) is_incomplete: bool,
}

impl<'s> Survey<'s> {
    pub(crate) fn new(timer: &'s mut dyn FnMut(Nanos, bool) -> Nanos) -> Self {
        Self { timer, notes_trails: false, measures: false, is_incomplete: false }
    }

    /// The part of [`Body::survey`] for a machine's own trails.
    pub fn visit<B: Inspect>(&mut self, control: &mut B::Control, now: Option<Nanos>) {
        for (index, node) in B::OUTLINE.iter().enumerate() {
            if node.deadline.is_none() && !self.notes_trails {
                continue;
            }
            let Some(standing) = node.standing(control, now.unwrap_or(0)) else { continue };
            if self.notes_trails {
                note_trail::<B>(index, false);
            }
            let is_in = |set| node.points[0].is_some_and(|point| control.has(set, point));
            match (standing, node.deadline) {
                (Standing::Timer(left), Some(deadline)) if !is_in(Set::Overdue) => {
                    let now = now.filter(|_| !is_in(Set::Parked));
                    let left = (self.timer)(left, now.is_some());
                    control.set_deadline(deadline, now.unwrap_or(0).wrapping_add(left));
                }
                (Standing::Elapsed(_), _) => self.measures = true,
                _ => {}
            }
        }
    }
}

impl<M: Program> Nested<M> {
    pub fn survey(&mut self, now: Option<Nanos>, survey: &mut Survey<'_>) {
        if !self.is_vacant() {
            self.body.survey(now, survey);
        }
    }
}

impl<M: Program, P: Places<Machine = M, Clock = ClockOf<M>>> Pool<P> {
    pub fn survey(&mut self, now: Option<Nanos>, survey: &mut Survey<'_>) {
        self.places.rows().machines.iter_mut().for_each(|it| it.survey(now, survey));
        if P::Clock::TICKS && !self.is_empty() {
            self.rebuild(now.unwrap_or(0));
        }
    }
}

impl<B: Body> Standalone<B> {
    pub(crate) fn survey(&mut self, survey: &mut Survey<'_>) {
        if !self.is_fresh() && !self.is_done() {
            // The explorer's own calls are no looks at a frozen machine.
            self.storage.set_health(Health::Running);
            self.storage.going().survey(Some(self.clock.now()), survey);
        }
    }

    /// Counts a look at the timers, if the machine may have been frozen.
    pub(crate) fn note_look(&self) {
        let is_frozen = || self.storage.health_is(Health::Unknown);
        if B::Clock::TICKS && is_frozen() && !self.is_fresh() && !self.is_done() {
            LOOKS_AT_FROZEN.set(LOOKS_AT_FROZEN.get().wrapping_add(1));
        }
    }
}

/// Where the trails of one type of machine have been, by node.
pub(crate) struct Seen {
    pub(crate) name: &'static str,
    pub(crate) outline: &'static [Node],
    pub(crate) is_reached: Vec<bool>,
    pub(crate) is_left: Vec<bool>,
}

std::thread_local! {
    static LOOKS_AT_FROZEN: Cell<u64> = const { Cell::new(0) };
    /// `Some` while an explorer runs on this thread.
    static SEEN: RefCell<Option<Vec<Seen>>> = const { RefCell::new(None) };
}

/// How often this thread has driven, compared, printed or saved a frozen machine.
pub(crate) fn looks_at_frozen() -> u64 {
    LOOKS_AT_FROZEN.get()
}

/// Notes that a trail has come to the node, or has gone on from it.
pub fn note_trail<B: Inspect>(node: usize, has_left: bool) {
    // A machine may still react in the destructor of another thread-local.
    _ = SEEN.try_with(|machines| {
        let Some(machines) = &mut *machines.borrow_mut() else { return };
        let (name, outline) = (B::NAME, B::OUTLINE);
        let identity = |outline: &[Node]| (outline[0].line, outline.len());
        let is_same = |it: &Seen| identity(it.outline) == identity(outline) && it.name == name;
        let index = machines.iter().position(is_same).unwrap_or_else(|| {
            let nowhere = vec![false; outline.len()];
            machines.push(Seen { name, outline, is_reached: nowhere.clone(), is_left: nowhere });
            machines.len() - 1
        });
        machines[index].is_reached[node] = true;
        machines[index].is_left[node] |= has_left;
    });
}

/// Runs `work`, and says where trails have been meanwhile.
pub(crate) fn watch_trails<T>(work: impl FnOnce() -> T) -> (T, Vec<Seen>) {
    struct Restore(Option<Vec<Seen>>);

    impl Drop for Restore {
        fn drop(&mut self) {
            SEEN.set(self.0.take());
        }
    }

    let _outer = Restore(SEEN.replace(Some(Vec::new())));
    (work(), SEEN.take().unwrap_or_default())
}
