//! What a machine needs only while it reacts. On the stack, the optimizer keeps it in registers.

use super::Vacant;

/// How deep in nested reactions a trail runs.
pub type Level = u32;

/// Below every level. It is the top level of a machine in which no trail is woken.
pub const NOWHERE: Level = 0;
/// The level of the sweep. The listeners of an `emit` run one level above their emitter.
pub const SWEEP: Level = 1;

/// The level of the listeners of a trail that runs at `level`.
#[inline(always)]
pub fn level_above(level: Level, machine: &'static str) -> Level {
    level.checked_add(1).unwrap_or_else(|| too_deep(machine))
}

#[cold]
fn too_deep(machine: &str) -> ! {
    panic!("machine `{machine}` nested more than {} events in one reaction", Level::MAX)
}

/// The level at which one trail was woken, as bytes so that it forces no alignment on a pool.
#[derive(Clone, Copy)]
pub struct WokenAt([u8; size_of::<Level>()]);

impl<const N: usize> Vacant for [WokenAt; N] {
    const VACANT: Self = [WokenAt([0; size_of::<Level>()]); N];
}

/// A machine without nested reactions has no room for levels, and is always in the sweep.
#[inline(always)]
pub fn level_of(levels: &[WokenAt], trail: usize) -> Level {
    if trail < levels.len() { Level::from_ne_bytes(levels[trail].0) } else { SWEEP }
}

#[inline(always)]
pub fn set_level(levels: &mut [WokenAt], trail: usize, level: Level) {
    if trail < levels.len() {
        levels[trail] = WokenAt(level.to_ne_bytes());
    }
}

/// Bits and numbers, with none of the user's values.
pub trait Inert: Vacant + Clone + Send + Sync + Unpin {}

impl<T: Vacant + Clone + Send + Sync + Unpin> Inert for T {}

/// An array with the level of each trail.
pub trait Levels: Inert + AsRef<[WokenAt]> + AsMut<[WokenAt]> {}

impl<const N: usize> Levels for [WokenAt; N] {}

/// The marks of a machine and of those that it runs.
#[derive(Clone)]
pub struct AllMarks<Own, Parts> {
    pub own: Own,
    pub parts: Parts,
}

impl<Own: Vacant, Parts: Vacant> Vacant for AllMarks<Own, Parts> {
    const VACANT: Self = Self { own: Own::VACANT, parts: Parts::VACANT };
}

/// Which trails can move, and at which levels. It is as good as vacant between reactions.
#[derive(Clone)]
pub struct Scratch<Marks, Levels> {
    pub marks: Marks,
    pub levels: Levels,
}

impl<M: Vacant, L: Vacant> Vacant for Scratch<M, L> {
    const VACANT: Self = Self { marks: M::VACANT, levels: L::VACANT };
}

/// A larger scratch costs more to empty for each reaction than the stack saves.
const LARGEST_ON_STACK: usize = 256;

pub const fn is_large<S>() -> bool {
    size_of::<S>() > LARGEST_ON_STACK
}

/// Where the outermost machine has its scratch.
pub trait Home {
    /// What the machine stores for it.
    type Stored<S: Inert>: Inert;

    fn lend<S: Inert, R>(stored: &mut Self::Stored<S>, work: impl FnOnce(&mut S) -> R) -> R;
}

/// In the machine if the scratch is large, and otherwise on the stack.
pub struct InMachineIf<const IS_LARGE: bool>;

impl Home for InMachineIf<false> {
    type Stored<S: Inert> = ();

    #[inline(always)]
    fn lend<S: Inert, R>((): &mut (), work: impl FnOnce(&mut S) -> R) -> R {
        work(&mut { S::VACANT })
    }
}

impl Home for InMachineIf<true> {
    type Stored<S: Inert> = S;

    #[inline(always)]
    fn lend<S: Inert, R>(stored: &mut S, work: impl FnOnce(&mut S) -> R) -> R {
        work(stored)
    }
}

/// How many rounds a loop that could feed itself may take in one reaction.
const ROUND_BUDGET: u32 = 1_000_000;

/// Counts the rounds of such loops.
#[derive(Clone)]
pub struct Rounds(u32);

impl Vacant for Rounds {
    const VACANT: Self = Self(0);
}

impl Rounds {
    #[inline]
    pub fn spend(&mut self, machine: &'static str) {
        self.0 += 1;
        if self.0 > ROUND_BUDGET {
            cycle(machine);
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0 == 0
    }
}

#[cold]
fn cycle(machine: &str) -> ! {
    panic!(
        "machine `{machine}` went round a loop {ROUND_BUDGET} times in one reaction: \
         it is wired in a cycle that never waits"
    )
}
