//! Sets of readings of several timers, given by a bound on the difference of each two.
//!
//! This is the difference-bound matrix of timed-automata checkers, for timers that count down.
//! Time is whole nanoseconds, so "less than" is "at most one less" and no bound is strict.

use std::boxed::Box;
use std::vec::Vec;

use crate::runtime::{LONGEST, Nanos};

/// Nanoseconds with a sign.
pub(super) type Signed = i128;

/// More than any timer has left, that of a response included.
const UNBOUNDED: Signed = 2 * LONGEST as Signed;

/// The row and column of the constant 0. Timer `n` has those after it.
const ZERO: usize = 0;

/// Where a timer's reading after a reaction comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// From the timer that had this number before.
    Kept(usize),
    Set(Nanos),
}

impl Origin {
    /// The reading as a row before the reaction and something to add.
    fn term(origins: &[Self], row: usize) -> (usize, Signed) {
        match row.checked_sub(1).map(|timer| origins[timer]) {
            None => (ZERO, 0),
            Some(Self::Kept(timer)) => (timer + 1, 0),
            Some(Self::Set(left)) => (ZERO, left.into()),
        }
    }
}

/// It is never empty, and each bound is as tight as the others allow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Zone {
    size: usize,
    /// The most that the row's reading less the column's can be.
    bounds: Box<[Signed]>,
}

impl Zone {
    fn from_fn(timers: usize, bound: impl Fn(usize, usize) -> Signed) -> Self {
        let size = timers + 1;
        Self { size, bounds: (0..size * size).map(|at| bound(at / size, at % size)).collect() }
    }

    /// Any readings at all.
    pub(super) fn any(timers: usize) -> Self {
        Self::from_fn(
            timers,
            |row, column| if row == ZERO || row == column { 0 } else { UNBOUNDED },
        )
    }

    fn at(&self, row: usize, column: usize) -> Signed {
        self.bounds[row * self.size + column]
    }

    pub(super) fn most(&self, timer: usize) -> Signed {
        self.at(timer + 1, ZERO)
    }

    /// The sums of the least and of the greatest readings. Those of a subset lie between them.
    pub(super) fn extent(&self) -> (Signed, Signed) {
        (1..self.size)
            .fold((0, 0), |(least, most), it| (least - self.at(ZERO, it), most + self.at(it, ZERO)))
    }

    pub(super) fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(own, others)| own >= others)
    }

    /// The part in which `row - column <= most`, if there is one.
    fn bounded(mut self, row: usize, column: usize, most: Signed) -> Option<Self> {
        if most + self.at(column, row) < 0 {
            return None;
        }
        if most < self.at(row, column) {
            for from in 0..self.size {
                let way_there = self.at(from, row) + most;
                for to in 0..self.size {
                    let detour = way_there + self.at(column, to);
                    let direct = &mut self.bounds[from * self.size + to];
                    *direct = detour.min(*direct);
                }
            }
        }
        Some(self)
    }

    /// The part in which `timer` has run out, or that in which it has not.
    pub(super) fn with(self, timer: usize, has_run_out: bool) -> Option<Self> {
        if has_run_out {
            self.bounded(timer + 1, ZERO, 0)
        } else {
            self.bounded(ZERO, timer + 1, -1)
        }
    }

    /// The parts that differ in which of the `timers` have run out, each with those that have.
    pub(super) fn split(&self, timers: impl Iterator<Item = usize>) -> Vec<(Vec<usize>, Self)> {
        timers.fold(Vec::from([(Vec::new(), self.clone())]), |parts, timer| {
            let mut finer = Vec::new();
            for (expired, zone) in parts {
                let ran_out = zone.clone().with(timer, true);
                finer.extend(ran_out.map(|zone| ([&expired[..], &[timer]].concat(), zone)));
                finer.extend(zone.with(timer, false).map(|zone| (expired, zone)));
            }
            finer
        })
    }

    /// The readings after a reaction.
    pub(super) fn after(&self, origins: &[Origin]) -> Self {
        Self::from_fn(origins.len(), |row, column| {
            let ((row, plus), (column, minus)) =
                (Origin::term(origins, row), Origin::term(origins, column));
            self.at(row, column) + plus - minus
        })
    }

    /// Lets any time pass, up to the first deadline.
    ///
    /// This is exact unless some timers stand while others run. Then it may add too much.
    pub(super) fn wait(&mut self, is_running: &[bool]) {
        let running = || (1..self.size).filter(|row| is_running[row - 1]);
        let lowest = |column| running().map(|row| self.at(row, column)).min().unwrap_or(0);
        let waited = Self::from_fn(is_running.len(), |row, column| {
            if !runs(is_running, row) && runs(is_running, column) {
                self.at(row, ZERO) + lowest(column)
            } else {
                self.at(row, column)
            }
        });
        *self = waited;
    }

    /// The part from which a reaction and then a wait can lead into `later`.
    pub(super) fn leading_to(
        self,
        origins: &[Origin],
        is_running: &[bool],
        later: &Self,
    ) -> Option<Self> {
        let mut pairs = (0..later.size).flat_map(|row| (0..later.size).map(move |it| (row, it)));
        pairs.try_fold(self, |zone, (row, column)| {
            if runs(is_running, row) && !runs(is_running, column) {
                return Some(zone);
            }
            let ((from, plus), (to, minus)) =
                (Origin::term(origins, row), Origin::term(origins, column));
            zone.bounded(from, to, later.at(row, column) - plus + minus)
        })
    }

    /// The shortest and the longest wait that take the `readings` into the zone.
    pub(super) fn waits(&self, readings: &[Nanos], is_running: &[bool]) -> Option<(Nanos, Nanos)> {
        let reading =
            |row: usize| row.checked_sub(1).map_or(0, |timer| Signed::from(readings[timer]));
        let (mut shortest, mut longest) = (0, Signed::from(LONGEST));
        for (row, column) in (0..self.size * self.size).map(|at| (at / self.size, at % self.size)) {
            let slack = self.at(row, column) - reading(row) + reading(column);
            match (runs(is_running, row), runs(is_running, column)) {
                (true, false) => shortest = shortest.max(-slack),
                (false, true) => longest = longest.min(slack),
                _ if slack < 0 => return None,
                _ => {}
            }
        }
        (shortest <= longest).then_some((shortest as Nanos, longest as Nanos))
    }
}

fn runs(is_running: &[bool], row: usize) -> bool {
    row != ZERO && is_running[row - 1]
}

#[cfg(test)]
mod tests {
    use super::Origin::{Kept, Set};
    use super::*;

    /// A timer of 3 that was started while one of 10 was running.
    fn overlapping() -> Zone {
        let mut zone = Zone::any(0).after(&[Set(10)]);
        zone.wait(&[true]);
        let mut zone = zone.with(0, false).unwrap().after(&[Kept(0), Set(3)]);
        zone.wait(&[true, true]);
        zone
    }

    #[test]
    fn either_timer_can_run_out_first_or_both_at_once() {
        let parts = overlapping().split(0..2);
        let left = |zone: &Zone| [zone.most(0), zone.most(1)];
        let found = Vec::from_iter(parts.iter().map(|(expired, zone)| (&expired[..], left(zone))));
        assert_eq!(found, [(&[0, 1][..], [0, 0]), (&[0], [0, 2]), (&[1], [7, 0]), (&[], [10, 3])]);
    }

    #[test]
    fn working_back_gives_the_times_at_which_an_input_has_to_come() {
        let goal = Zone::any(2).with(0, true).unwrap().with(1, false).unwrap();
        let start = Zone::any(1).with(0, false).unwrap();
        let start = start.leading_to(&[Kept(0), Set(3)], &[true, true], &goal).unwrap();
        assert_eq!(start.waits(&[10], &[true]), Some((8, 9)));
    }
}
