//! How many copies of a machine's code the optimizer is given.
//!
//! From each copy it removes what one entry, or one pass through a loop, cannot reach. That is
//! faster, but larger and slower to build, so the answer depends on the opt-level and on the
//! machine's *weight*: the number of blocks in it and in all that it runs.

const LIGHT: usize = 16;
const SMALL: usize = 40;
/// The weight from which loops are not copied.
pub const HEAVY: usize = 256;
/// What a pool adds, since the code of its machines is not inlined.
pub const POOL_WEIGHT: usize = SMALL;

pub const fn total_weight(mut weights: &[usize]) -> usize {
    let mut total = 0;
    while let [first, rest @ ..] = weights {
        (total, weights) = (first.saturating_add(total), rest);
    }
    total
}

/// The weight after any copying. Counting it keeps the copies of nested machines from multiplying.
pub const fn with_copies(weight: usize, has_loops: bool) -> usize {
    if has_loops && is_copied(weight) { 3 * weight } else { weight }
}

/// Whether the first passes through a loop are copies.
pub(crate) const fn is_copied(weight: usize) -> bool {
    cfg!(for_speed) && weight < HEAVY
}

/// Whether every entry has a copy of its own, and even the boot is inlined.
pub(crate) const fn is_inlined_whole(weight: usize) -> bool {
    cfg!(optimized) && weight <= SMALL
}

/// Whether all entries share one copy.
pub(crate) const fn is_shared(weight: usize) -> bool {
    !cfg!(for_speed) && !is_inlined_whole(weight)
}

/// Whether the state is likely to be too large for the registers.
pub(crate) const fn outgrows_registers(weight: usize) -> bool {
    weight > LIGHT
}

/// For a loop that mostly runs once. It keeps the optimizer from loading all of the machine's state
/// before the loop, only to carry it round in registers that it does not have.
#[inline(always)]
pub(crate) fn seldom_repeats() {
    if cfg!(for_speed) {
        core::sync::atomic::compiler_fence(core::sync::atomic::Ordering::SeqCst);
    }
}

#[cfg_attr(for_speed, cold, inline(never))]
#[cfg_attr(not(for_speed), inline(always))]
pub(crate) fn out_of_line<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Marks the branch that calls it as unlikely, as `hint::cold_path` does from Rust 1.95 on.
#[cold]
#[inline(always)]
pub const fn seldom() {}

/// [`seldom`], and the branch reads the state anew, so that the usual path holds nothing for it.
#[inline(always)]
pub(crate) fn unusual() {
    seldom();
    seldom_repeats();
}
