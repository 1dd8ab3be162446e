//! Which trail runs next.

use super::{Agenda, Level, Listed, Marks, SWEEP, Turn, Word};

/// The next marked point after the cursor. Only the outermost machine wraps round.
#[inline(always)]
pub fn next_in_sweep<W: Word, const N: usize, const S: usize>(
    ready: &mut Marks<W, N, S>,
    turn: &mut Turn,
    nested: bool,
) -> Option<usize> {
    if ready.is_empty() {
        return None;
    }
    let point = match ready.take_from(turn.cursor) {
        Some(point) => point,
        None if nested => return None,
        None => ready.take_from(0)?,
    };
    turn.cursor = point + 1;
    Some(point)
}

/// The top of the agenda, and then the sweep. What is below `floor` is for the outer machine to
/// order.
#[inline(always)]
pub fn next_in_order<W: Word, const N: usize, const S: usize, P: Listed, const A: usize>(
    ready: &mut Marks<W, N, S>,
    agenda: &mut Agenda<P, A>,
    floor: Level,
    turn: &mut Turn,
    nested: bool,
) -> Option<usize> {
    if let Some((level, point)) = agenda.pop(if nested { floor } else { SWEEP }) {
        ready.remove(point);
        (turn.level, turn.cursor) = (level, point + 1);
        return Some(point);
    }
    if turn.level != SWEEP {
        if nested {
            return None;
        }
        // The emitter that interrupted the sweep was aborted, so the sweep starts again.
        (turn.level, turn.cursor) = (SWEEP, 0);
    }
    next_in_sweep(ready, turn, nested)
}

/// How a group of a large machine's segments was left.
pub enum Flow<State> {
    Suspend,
    Jump(State),
    /// With a [`Step`](super::Step), which is passed aside: a type that is still to be inferred
    /// would slow rustc down at every exit.
    Leave,
}

/// Makes a function of its own of `group`. As arguments, the references are known not to overlap.
#[inline(never)]
pub fn apart<State, Control, Values, Frame, Context: ?Sized>(
    at: State,
    control: &mut Control,
    values: &mut Values,
    frame: &mut Frame,
    turn: &mut Turn,
    context: &mut Context,
    group: impl FnOnce(
        State,
        &mut Control,
        &mut Values,
        &mut Frame,
        &mut Turn,
        &mut Context,
    ) -> Flow<State>,
) -> Flow<State> {
    group(at, control, values, frame, turn, context)
}
