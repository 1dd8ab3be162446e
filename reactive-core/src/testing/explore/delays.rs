//! Concrete times for a path through the graph.
//!
//! Going backwards gives, for each move, the readings from which the rest of the path is possible.
//! Going forwards, any wait that leads to those readings will then do.

use std::vec::Vec;

use super::graph::{Edge, Timing};
use super::world::Move;
use super::zone::{Origin, Zone};
use crate::runtime::{LONGEST, Nanos};

const SECOND: Nanos = 1_000_000_000;

/// One edge of a path, with the timing of the state that it leaves.
pub(super) type Leg<'g> = (&'g Timing, &'g Edge);

pub(super) struct Windows<'p, 'g> {
    start: &'p [Origin],
    legs: &'p [Leg<'g>],
    /// For each leg, the readings at which its move can be made.
    zones: Vec<Zone>,
}

/// The timers that count down in a state.
fn counting(timing: &Timing) -> Vec<bool> {
    timing.is_running.iter().map(|&is_running| is_running && timing.can_wait).collect()
}

impl<'p, 'g> Windows<'p, 'g> {
    /// Gives nothing if the path is not possible at any times.
    pub(super) fn new(start: &'p [Origin], legs: &'p [Leg<'g>]) -> Option<Self> {
        let mut zones: Vec<Zone> = Vec::with_capacity(legs.len());
        for (index, (timing, edge)) in legs.iter().enumerate().rev() {
            let expired: &[usize] = if let Move::Expire(it) = &edge.step { it } else { &[] };
            let any = Zone::any(timing.is_running.len());
            let mut zone =
                timing.running().try_fold(any, |all, it| all.with(it, expired.contains(&it)))?;
            if let Some(later) = zones.last() {
                zone = zone.leading_to(&edge.origins, &counting(legs[index + 1].0), later)?;
            }
            zones.push(zone);
        }
        zones.reverse();
        Some(Self { start, legs, zones })
    }

    /// The wait before each move. From the leg `lingers_from` on, time passes wherever it can.
    ///
    /// The first attempt takes round numbers. It can fail only if timers stand while others run.
    pub(super) fn delays(&self, attempt: u64, lingers_from: usize) -> Option<Vec<Nanos>> {
        let mut readings = after(&[], self.start);
        let mut delays = Vec::with_capacity(self.legs.len());
        for (index, ((timing, edge), zone)) in self.legs.iter().zip(&self.zones).enumerate() {
            let (shortest, longest) = zone.waits(&readings, &counting(timing))?;
            let longest = match longest {
                _ if !timing.can_wait => 0,
                LONGEST if shortest == 0 => SECOND,
                longest => longest,
            };
            let shortest = shortest.max(Nanos::from(index >= lingers_from).min(longest));
            let delay = match attempt {
                0 => roundest(shortest, longest),
                1 => shortest,
                2 => longest,
                _ => scattered(shortest, longest, attempt, index),
            };
            timing.running().for_each(|timer| readings[timer] -= delay);
            readings = after(&readings, &edge.origins);
            delays.push(delay);
        }
        Some(delays)
    }
}

fn after(readings: &[Nanos], origins: &[Origin]) -> Vec<Nanos> {
    let reading = |origin: &Origin| match *origin {
        Origin::Kept(timer) => readings[timer],
        Origin::Set(left) => left,
    };
    origins.iter().map(reading).collect()
}

/// The least of the numbers in the range that end in the most zeros.
fn roundest(least: Nanos, most: Nanos) -> Nanos {
    let multiples = (0..=Nanos::MAX.ilog10()).rev().map(|zeros| 10_u64.pow(zeros));
    multiples
        .filter_map(|unit| least.checked_next_multiple_of(unit))
        .find(|&it| it <= most)
        .unwrap_or(least)
}

/// One of nine evenly spread numbers in the range, the same on every run.
fn scattered(least: Nanos, most: Nanos, attempt: u64, index: usize) -> Nanos {
    use core::hash::{BuildHasher, BuildHasherDefault};
    let hash = BuildHasherDefault::<std::hash::DefaultHasher>::new().hash_one((attempt, index));
    least + (u128::from(most - least) * u128::from(hash % 9) / 8) as Nanos
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn round_numbers_are_preferred() {
        assert_eq!(roundest(0, 999), 0);
        assert_eq!(roundest(7_000_001, 9_999_999), 8_000_000);
        assert_eq!(roundest(9_999_001, 9_999_999), 9_999_100);
        assert_eq!(roundest(LONGEST - 1, LONGEST - 1), LONGEST - 1);
    }
}
