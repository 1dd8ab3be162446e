//! What happens to a term at the two ends of an instant, where no statement runs.

use super::{
    term::{Exit, SWEEP, Term, Test},
    waits,
    world::World,
};

/// Wakes the trails that sustain a signal or whose timer has run out.
pub fn begin(term: &mut Term<'_>, world: &World) {
    term.walk(&|_| true, &mut |term| match term {
        Term::Sustain { is_due, .. } => *is_due = true,
        Term::Listen { deadline: Some(deadline), .. } if *deadline <= world.millis => {
            *term = Term::Ready(SWEEP, Exit::Value(0));
        }
        _ => {}
    });
}

/// The rules that need `eoi`: 18, 20, 23, 24, 27, 32, 33, 43 and 44, and SAIL's `unlock`.
pub fn end(term: &mut Term<'_>, world: &World) {
    if !term.is_shut(&|signal| world.is_present(signal)) {
        term.parts().iter_mut().for_each(|part| end(part, world));
    }
    let next = |exit| Term::Ready(SWEEP, exit);
    *term = match term {
        Term::Stop => next(Exit::Value(0)),
        Term::Final(signal) if world.is_present(*signal) => next(Exit::Value(world.get(*signal))),
        Term::Suspend { condition, is_suspended, body } => {
            let holds = condition.holds(world);
            if *is_suspended && !holds {
                release(body, world);
            }
            return *is_suspended = holds;
        }
        // A guard that has refused is not asked again, even if it would now pass.
        Term::Test { missed: missed @ true, .. } => return *missed = false,
        Term::Test { test, condition, body, .. } => match (*test, condition.holds(world)) {
            (Test::Await | Test::Present, true) => next(Exit::Late),
            (Test::Present, false) => next(Exit::Otherwise),
            (Test::Until | Test::Watching, true) => {
                body.take().abort(next(Exit::Preempted(condition.value(world))))
            }
            (Test::Freezable, true) => next(Exit::Frozen(Box::new(body.take()), world.millis)),
            (_, false) => return,
        },
        _ => return,
    };
}

/// Wakes the trails whose pool became empty while they were suspended. They will look again.
fn release(body: &mut Term<'_>, world: &World) {
    body.walk(&|_| true, &mut |term| {
        if let Term::Empty { pool, .. } = *term
            && !world.pools[&pool].is_occupied
        {
            *term = Term::Ready(SWEEP, Exit::Late).then(move |_, world| waits::empty(pool, world));
        }
    });
}
