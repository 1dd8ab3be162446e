//! Stretches of a machine's code that are closures, so that they can be copied or kept apart.

use super::{is_copied, outgrows_registers, seldom_repeats};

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
        crate::runtime::seldom();
    }
    loop {
        if outgrows_registers(WEIGHT) {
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
