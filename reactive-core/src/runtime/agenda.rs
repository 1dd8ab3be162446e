//! Nested reactions, without recursion.
//!
//! An `emit` of an event puts the emitter on the agenda, then its listeners one level higher. The
//! highest level runs first, in source order, and the sweep goes on once the agenda is empty.
//! Levels are shared by a machine and all that runs inside it, so each keeps its own agenda and the
//! order is still that of the inlined program.

use core::ops::Range;

use super::{Bits, Vacant, Word};

/// How deep in nested reactions a trail runs.
pub type Level = u32;

/// The level of the sweep.
pub const SWEEP: Level = 0;
/// Where a trail of the sweep stands while its listeners run. Taking it back resumes the sweep.
const EMITTER: Level = 1;
/// A level is stored in three bytes, which keeps a pooled machine small.
const DEEPEST: Level = (1 << 24) - 1;

/// The level at which a trail that runs at `level` waits for its listeners.
#[inline(always)]
pub fn emitter_level(level: Level) -> Level {
    level.max(EMITTER)
}

/// The level at which a trail that is listed at `level` runs.
#[inline(always)]
pub fn running_level(level: Level) -> Level {
    if level == EMITTER { SWEEP } else { level }
}

/// The level of the listeners of a trail that runs at `level`.
#[inline(always)]
pub fn listener_level(level: Level, machine: &'static str) -> Level {
    if level == DEEPEST {
        too_deep(machine);
    }
    emitter_level(level) + 1
}

#[cold]
fn too_deep(machine: &str) -> ! {
    panic!("machine `{machine}` nested more than {DEEPEST} events in one reaction")
}

/// A level and a point in one number, which is the larger the sooner the trail runs.
pub trait Listed: Word {
    type Entry: Copy + Send + Sync + Unpin;
    const NO_ENTRY: Self::Entry;

    fn store(rank: u64) -> Self::Entry;
    fn load(entry: Self::Entry) -> u64;

    #[inline(always)]
    fn rank(level: Level, point: usize) -> u64 {
        u64::from(level) << Self::BITS | (!Self::narrow(point as u64)).widen()
    }

    #[inline(always)]
    fn level(entry: Self::Entry) -> Level {
        (Self::load(entry) >> Self::BITS) as Level
    }

    #[inline(always)]
    fn point(entry: Self::Entry) -> usize {
        (!Self::narrow(Self::load(entry))).widen() as usize
    }
}

/// Entries are bytes, so that they force no alignment on a small machine.
macro_rules! listed {
    ($($point:ty: $rank:ty),*) => {$(
        impl Listed for $point {
            type Entry = [u8; size_of::<$rank>()];
            const NO_ENTRY: Self::Entry = [0; _];

            #[inline(always)]
            fn store(rank: u64) -> Self::Entry {
                (rank as $rank).to_ne_bytes()
            }

            #[inline(always)]
            fn load(entry: Self::Entry) -> u64 {
                <$rank>::from_ne_bytes(entry).into()
            }
        }
    )*};
}

listed!(u8: u32, u16: u64, u32: u64);

/// The trails of one machine that are part of a nested reaction, with the next to run on top.
///
/// A trail is listed at most once and leaves when it is aborted, so `N`, the most trails that the
/// machine can have, is enough.
#[derive(Clone)]
pub struct Agenda<P: Listed, const N: usize> {
    entries: [P::Entry; N],
    len: P,
}

impl<P: Listed, const N: usize> Vacant for Agenda<P, N> {
    const VACANT: Self = Self { entries: [P::NO_ENTRY; N], len: P::ZERO };
}

impl<P: Listed, const N: usize> Agenda<P, N> {
    #[inline(always)]
    fn len(&self) -> usize {
        (self.len.widen() as usize).min(N)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len == P::ZERO
    }

    /// The highest level listed, or `SWEEP`.
    #[inline(always)]
    pub fn top_level(&self) -> Level {
        self.entries[..self.len()].last().map_or(SWEEP, |&top| P::level(top))
    }

    /// Lists `point` in its turn, which is nearly always on top.
    #[inline]
    pub fn insert(&mut self, level: Level, point: usize) {
        let (mut place, rank) = (self.len(), P::rank(level, point));
        self.len = P::narrow(place as u64 + 1);
        while let Some(&below) = self.entries[..place].last()
            && P::load(below) > rank
        {
            self.entries[place] = below;
            place -= 1;
        }
        self.entries[place] = P::store(rank);
    }

    /// Lists the points of `mask`, which is word number `word` of a set.
    #[inline]
    pub fn insert_all<W: Word>(&mut self, level: Level, word: usize, mask: W) {
        let mut rest = mask.widen();
        while let Some(highest) = rest.checked_ilog2() {
            rest ^= 1 << highest;
            self.insert(level, word * W::BITS + highest as usize);
        }
    }

    /// Lists every point of `marked`.
    #[inline]
    pub fn promote<W: Word, const WORDS: usize>(&mut self, marked: &Bits<W, WORDS>, level: Level) {
        for word in (0..WORDS).rev() {
            self.insert_all(level, word, marked.word(word));
        }
    }

    /// Lists an inner machine at the level of its own agenda, in place of any earlier entry.
    #[inline]
    pub fn relist(&mut self, level: Level, point: usize) {
        self.cancel(point..point + 1);
        if level != SWEEP {
            self.insert(level, point);
        }
    }

    /// Takes the next point unless it is below `floor`, with the level at which it runs.
    #[inline(always)]
    pub fn pop(&mut self, floor: Level) -> Option<(Level, usize)> {
        let top = *self.entries[..self.len()].last().filter(|&&top| P::level(top) >= floor)?;
        self.len = P::narrow(self.len() as u64 - 1);
        Some((running_level(P::level(top)), P::point(top)))
    }

    /// Takes the points of `range` off the agenda.
    #[inline(always)]
    pub fn cancel(&mut self, range: Range<usize>) {
        if !self.is_empty() {
            self.remove(range);
        }
    }

    fn remove(&mut self, range: Range<usize>) {
        let mut kept = 0;
        for index in 0..self.len() {
            if !range.contains(&P::point(self.entries[index])) {
                self.entries[kept] = self.entries[index];
                kept += 1;
            }
        }
        self.len = P::narrow(kept as u64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_highest_level_runs_first_in_source_order() {
        let mut agenda = Agenda::<u8, 5>::VACANT;
        agenda.insert(EMITTER, 4);
        agenda.insert(3, 7);
        agenda.insert_all(2, 0, 0b10_0110_u8);
        agenda.cancel(2..3);
        assert_eq!(agenda.pop(3), Some((3, 7)));
        assert_eq!(agenda.pop(3), None);
        assert_eq!(agenda.pop(SWEEP), Some((2, 1)));
        assert_eq!(agenda.pop(SWEEP), Some((2, 5)));
        assert_eq!(agenda.pop(SWEEP), Some((SWEEP, 4)));
        assert!(agenda.is_empty());
    }
}
