//! Which trails of one machine can move in the current instant.

use core::ops::Range;

use super::{IndexedBits, Level, NOWHERE, SWEEP, Vacant, WokenAt, Word, level_of, set_level};
use crate::runtime::{ByPoint, Step, Turn, set_levels};

/// A machine has `()` for the last three fields if it has no use for them.
///
/// The methods take a `mask` of points, which is word number `word` of a set, and the `trail` whose
/// level those points share.
#[derive(Clone)]
pub struct Marks<W, const N: usize, const S: usize, Done, Present, Rounds> {
    /// The live points that are waiting for the sweep.
    pub ready: IndexedBits<W, N, S>,
    /// Those that are part of a nested reaction: its listeners and its emitter.
    pub woken: IndexedBits<W, N, S>,
    /// Those that are done with the instant.
    pub done: Done,
    /// The signals that are present.
    pub present: Present,
    pub rounds: Rounds,
}

impl<W: Word, const N: usize, const S: usize, D: Vacant, P: Vacant, R: Vacant> Vacant
    for Marks<W, N, S, D, P, R>
{
    const VACANT: Self = Self {
        ready: Vacant::VACANT,
        woken: Vacant::VACANT,
        done: D::VACANT,
        present: P::VACANT,
        rounds: R::VACANT,
    };
}

impl<W: Word, const N: usize, const S: usize, D, P, R> Marks<W, N, S, D, P, R> {
    #[cfg_attr(optimized, inline(always))]
    pub fn unmarked(&self, word: usize) -> W {
        !(self.ready.word(word) | self.woken.word(word))
    }

    /// Unmarks `point` if it is woken at the current level, and says whether it was.
    #[cfg_attr(optimized, inline(always))]
    pub fn take_at(&mut self, point: usize, levels: &[WokenAt], trail: usize, turn: &Turn) -> bool {
        let is_next = self.woken.has(point) && level_of(levels, trail) == turn.level;
        if is_next {
            self.woken.remove(point);
        }
        is_next
    }

    /// Has a trail run at `level`, which may be that of the sweep.
    #[cfg_attr(optimized, inline(always))]
    pub fn wake(
        &mut self,
        levels: &mut [WokenAt],
        trail: usize,
        word: usize,
        mask: W,
        level: Level,
    ) {
        if level == SWEEP {
            self.ready.add(word, mask);
        } else {
            self.nest(levels, trail, word, mask, level);
        }
    }

    /// Makes a trail part of a nested reaction.
    #[cfg_attr(optimized, inline(always))]
    pub fn nest(
        &mut self,
        levels: &mut [WokenAt],
        trail: usize,
        word: usize,
        mask: W,
        level: Level,
    ) {
        if mask != W::ZERO {
            self.woken.add(word, mask);
            set_level(levels, trail, level);
        }
    }

    /// [`wake`](Self::wake) for the points of many trails.
    #[inline]
    pub fn wake_all(
        &mut self,
        levels: ByPoint<'_, &mut [WokenAt]>,
        word: usize,
        mask: W,
        level: Level,
    ) {
        if level == SWEEP {
            self.ready.add(word, mask);
        } else {
            self.woken.add(word, mask);
            set_levels(levels, word, mask, level);
        }
    }

    /// Marks the point of a part as the trails inside it are marked. A mark for the sweep stays,
    /// since it may be for a signal that the part has not heard of yet.
    #[cfg_attr(optimized, inline(always))]
    pub fn follow(
        &mut self,
        levels: &mut [WokenAt],
        trail: usize,
        point: usize,
        is_ready: bool,
        top: Level,
    ) {
        if is_ready {
            self.ready.insert(point);
        }
        self.woken.set(point, top != NOWHERE);
        set_level(levels, trail, top);
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn silence(&mut self, word: usize, mask: W) {
        self.ready.subtract(word, mask);
        self.woken.subtract(word, mask);
    }

    #[inline]
    pub fn silence_range(&mut self, points: Range<usize>) {
        self.ready.clear_range(points.clone());
        self.woken.clear_range(points);
    }

    /// Ends a turn. Emptying the sets that are known to be empty tells the optimizer so.
    #[cfg_attr(optimized, inline(always))]
    pub fn idle<O, T>(&mut self, none_ready: bool, none_woken: bool) -> Step<O, T> {
        debug_assert!(!none_ready || self.ready.is_empty(), "the schedule has missed a trail");
        debug_assert!(!none_woken || self.woken.is_empty(), "the schedule has missed a listener");
        if none_ready {
            self.ready = Vacant::VACANT;
        }
        if none_woken {
            self.woken = Vacant::VACANT;
        }
        Step::Idle
    }
}
