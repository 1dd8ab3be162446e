//! The run-time scheduler, for the places where too many trails could be next to try each in turn.

use super::{IndexedBits, Level, NOWHERE, SWEEP, Turn, WokenAt, Word, level_of, set_level};

/// The levels of the trails, with the table that says to which trail each point belongs.
pub type ByPoint<'l, L> = (L, &'l [u16]);

/// Takes the next point in the order of execution. The sweep goes on from `cursor`.
///
/// A machine inside another is given the level at which it was called. What is below that, and any
/// wrapping round, is for the outer machine to order.
#[cfg_attr(for_speed, inline(always))]
#[cfg_attr(not(for_speed), inline)]
pub fn next_turn<W: Word, const N: usize, const S: usize>(
    ready: &mut IndexedBits<W, N, S>,
    woken: &mut IndexedBits<W, N, S>,
    levels: ByPoint<'_, &[WokenAt]>,
    turn: &mut Turn,
    mut cursor: usize,
    floor: Option<Level>,
) -> Option<usize> {
    if !woken.is_empty() {
        let (level, point) = deepest(woken, levels, turn.level);
        if floor.is_some_and(|floor| level < floor) {
            return None;
        }
        turn.level = level;
        woken.remove(point);
        ready.remove(point);
        return Some(point);
    }
    if turn.level != SWEEP {
        if floor.is_some() {
            return None;
        }
        // The emitter that interrupted the sweep was aborted, so the sweep starts again.
        (turn.level, cursor) = (SWEEP, 0);
    }
    if ready.is_empty() {
        return None;
    }
    let point =
        ready.first_from(cursor).or_else(|| ready.first_from(0).filter(|_| floor.is_none()))?;
    ready.remove(point);
    Some(point)
}

/// The highest level of the woken points and the first of them there. None is above `ceiling`.
pub fn deepest<W: Word, const N: usize, const S: usize>(
    woken: &IndexedBits<W, N, S>,
    (levels, trails): ByPoint<'_, &[WokenAt]>,
    ceiling: Level,
) -> (Level, usize) {
    let mut found = (NOWHERE, 0);
    for point in woken.iter() {
        let level = level_of(levels, trails[point].into());
        if level > found.0 {
            found = (level, point);
        }
        if level == ceiling {
            break;
        }
    }
    found
}

/// Gives `level` to the trails at the points of `mask`, which is word number `word` of a set.
pub fn set_levels<W: Word>(
    (levels, trails): ByPoint<'_, &mut [WokenAt]>,
    word: usize,
    mut mask: W,
    level: Level,
) {
    while mask != W::ZERO {
        let position = mask.lowest();
        set_level(levels, trails[word * W::BITS + position].into(), level);
        mask = mask & !W::bit(position);
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::runtime::Vacant;

    extern crate std;

    type Points = IndexedBits<u8, 1, 0>;

    /// The order in which the marked points run, after a trail at `level` has waited at `cursor`.
    fn order(
        ready: u8,
        woken: &[(usize, Level)],
        (level, mut cursor): (Level, usize),
        floor: Option<Level>,
    ) -> Vec<usize> {
        let (mut sweep, mut waves) = (Points::VACANT, Points::VACANT);
        let (mut levels, trails) = (<[WokenAt; 8]>::VACANT, [0, 1, 2, 3, 4, 5, 6, 7]);
        sweep.add(0, ready);
        for &(point, level) in woken {
            waves.insert(point);
            set_levels((&mut levels, &trails), 0, 1_u8 << point, level);
        }
        let mut turn = Turn { level, ..Turn::new(0) };
        let next = || {
            let levels = (&levels[..], &trails[..]);
            let point = next_turn(&mut sweep, &mut waves, levels, &mut turn, cursor, floor)?;
            cursor = point + 1;
            Some(point)
        };
        core::iter::from_fn(next).collect()
    }

    #[test]
    fn the_highest_level_runs_first_and_the_sweep_goes_on_after_its_emitter() {
        let woken = [(4, SWEEP), (1, 2), (5, 2), (7, 3)];
        assert_eq!(order(0b100_0001, &woken, (3, 0), None), [7, 1, 5, 4, 6, 0]);
    }

    #[test]
    fn the_sweep_starts_again_if_its_emitter_is_gone() {
        assert_eq!(order(0b100_0001, &[(3, 2)], (2, 0), None), [3, 0, 6]);
    }

    #[test]
    fn an_inner_machine_neither_goes_below_its_floor_nor_wraps_round() {
        assert_eq!(order(0b1, &[(1, 2), (7, 3)], (3, 0), Some(3)), [7]);
        assert_eq!(order(0b100_0001, &[], (SWEEP, 3), Some(SWEEP)), [6]);
    }
}
