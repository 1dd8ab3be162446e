//! Stretches of a machine's code that are closures, so that they can be copied or kept apart.

/// How such a stretch was left.
pub enum Flow<Block> {
    /// For a block outside it.
    Jump(Block),
    /// For an earlier one of its own.
    Again(Block),
    /// With a [`Step`](crate::runtime::Step), which is passed aside: a type that is still to be
    /// inferred would slow rustc down at every exit.
    Leave,
    Idle,
}

/// The most blocks in a machine whose state is likely to fit in the registers.
const LIGHT: usize = 16;
/// The most blocks in a machine whose boot is inlined.
const SMALL: usize = 40;
/// The number of blocks from which a machine is too large to have its loops copied.
pub const HEAVY: usize = 256;

pub const fn total_weight(mut weights: &[usize]) -> usize {
    let mut total = 0;
    while let [first, rest @ ..] = weights {
        (total, weights) = (first.saturating_add(total), rest);
    }
    total
}

pub(crate) const fn is_inlined_whole(weight: usize) -> bool {
    cfg!(for_speed) && weight <= SMALL
}

/// Whether the loops of a machine of this weight are copied.
const fn is_copied(weight: usize) -> bool {
    cfg!(for_speed) && weight < HEAVY
}

/// The weight after any copying. Counting it keeps the copies of nested machines from multiplying.
pub const fn with_copies(weight: usize, has_loops: bool) -> usize {
    if has_loops && is_copied(weight) { 3 * weight } else { weight }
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

/// Runs a loop, one `pass` after another.
///
/// What the optimizer knows of the marks is lost at the top of such a loop. So the first passes are
/// copies, of which it keeps only what the entry at hand can reach, and often it drops the loop.
#[inline(always)]
pub fn in_passes<Block, const WEIGHT: usize>(
    mut at: Block,
    mut pass: impl FnMut(Block) -> Flow<Block>,
) -> Flow<Block> {
    macro_rules! pass {
        () => {
            match pass(at) {
                Flow::Again(next) => at = next,
                other => return other,
            }
        };
    }
    if const { is_copied(WEIGHT) } {
        pass!();
        pass!();
        core::hint::cold_path();
    }
    loop {
        if WEIGHT > LIGHT {
            seldom_repeats();
        }
        pass!();
    }
}

/// Makes a function of its own of `group`. As arguments, the references are known not to overlap.
#[inline(never)]
pub fn apart<Block, Control, Marks, Parts, Frame, Context: ?Sized>(
    at: Block,
    control: &mut Control,
    marks: &mut Marks,
    parts: &mut Parts,
    frame: &mut Frame,
    context: &mut Context,
    group: impl FnOnce(
        Block,
        &mut Control,
        &mut Marks,
        &mut Parts,
        &mut Frame,
        &mut Context,
    ) -> Flow<Block>,
) -> Flow<Block> {
    group(at, control, marks, parts, frame, context)
}
