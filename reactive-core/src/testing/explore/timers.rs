//! Lets the machine's own code run on timers whose readings are not known.
//!
//! Each timer is set to a *tag*: a reading longer than any real one, which says the timer's number.
//! No time passes during a reaction, so afterwards a tag marks a timer that was there before,
//! wherever it has been moved, and any other reading is that of a timer that has just been started.

use core::hash::{Hash, Hasher};
use std::collections::BTreeSet;
use std::vec::Vec;

use super::Gap;
use super::world::World;
use super::zone::Origin;
use crate::runtime::{LONGEST, Nanos, Survey};
use crate::testing::Recordable;

/// No number that a program is likely to keep in a variable.
const FIRST_TAG: Nanos = LONGEST + 0x07a6_51c3_9e4d_0000;
const TAGS: Nanos = 1 << 32;

fn tag(timer: usize) -> Nanos {
    FIRST_TAG + timer as Nanos
}

fn tagged(left: Nanos) -> Option<usize> {
    left.checked_sub(FIRST_TAG).filter(|&timer| timer < TAGS).map(|timer| timer as usize)
}

/// The timers of a state, by number.
#[derive(Default)]
pub(super) struct Timers {
    pub(super) origins: Vec<Origin>,
    pub(super) is_running: Vec<bool>,
    /// Whether a `timed` is under way.
    pub(super) measures: bool,
}

impl Timers {
    pub(super) fn push(&mut self, origin: Origin, is_running: bool) {
        self.origins.push(origin);
        self.is_running.push(is_running);
    }
}

/// Gives new tags to all timers, of which `known` had one, and says what has become of those.
pub(super) fn retag<M: Recordable + Hash, C: Hash, S: Hash>(
    world: &mut World<M, C, S>,
    known: usize,
) -> Result<Timers, Gap> {
    let mut found = Vec::new();
    let mut take_tag = |left, is_running| {
        found.push((left, is_running));
        1
    };
    let mut survey = Survey::new(&mut take_tag);
    world.machine.survey(&mut survey);
    let Survey { measures, is_incomplete, .. } = survey;
    if is_incomplete {
        return Err(Gap::HiddenTimers);
    }
    // A frozen machine in a variable cannot be changed, so its timers keep their numbers.
    let mut frozen = Tags::default();
    if known > 0 {
        world.hash(&mut frozen);
    }
    let mut timers = Timers { measures, ..Timers::default() };
    let mut numbers = Vec::with_capacity(found.len());
    let kept = |timer| if timer < known { Ok(Origin::Kept(timer)) } else { Err(Gap::FrozenTimers) };
    for (left, is_running) in found {
        while frozen.0.remove(&timers.origins.len()) {
            timers.push(kept(timers.origins.len())?, false);
        }
        numbers.push(timers.origins.len());
        let is_real = left <= LONGEST;
        let origin = if is_real { Origin::Set(left) } else { kept(tagged(left).unwrap_or(known))? };
        timers.push(origin, is_running);
    }
    for timer in frozen.0 {
        (timers.origins.len()..timer).for_each(|_| timers.push(Origin::Set(0), false));
        timers.push(kept(timer)?, false);
    }
    if !numbers.is_empty() {
        let mut tags = numbers.into_iter().map(tag);
        world.machine.survey(&mut Survey::new(&mut |left, _| tags.next().unwrap_or(left)));
    }
    Ok(timers)
}

/// Has these timers run out.
pub(super) fn expire(machine: &mut impl Recordable, timers: &[usize]) {
    let has_run_out = |left| tagged(left).is_some_and(|timer| timers.contains(&timer));
    machine.survey(&mut Survey::new(&mut |left, _| if has_run_out(left) { 0 } else { left }));
}

/// Finds the tags in a value. Hashing is the one way to look inside the user's own types.
#[derive(Default)]
struct Tags(BTreeSet<usize>);

impl Hasher for Tags {
    fn write_u64(&mut self, value: u64) {
        self.0.extend(tagged(value));
    }

    fn write(&mut self, _: &[u8]) {}

    fn finish(&self) -> u64 {
        0
    }
}
