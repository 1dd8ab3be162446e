//! What a term sustains between two instants, and whether one without inputs would move it.

use reactive_core::Status;

use super::{
    term::{Emission, Term, Test},
    world::{Place, World},
};

pub fn status(term: &mut Term<'_>, world: &World) -> Status {
    if term.has_ended() {
        return Status::Done;
    }
    let upcoming = upcoming(term, world);
    let is_held = |signal| is_held(signal, &upcoming, world);
    let mut is_busy = upcoming != sustained(term, world);
    term.walk(&is_held, &mut |term| {
        is_busy |= match term {
            Term::Ready(..) => true,
            Term::Sustain { is_due, .. } => *is_due,
            Term::Empty { pool, .. } => !world.pools[pool].is_occupied,
            Term::Test { test, condition, .. } => {
                *test != Test::Present && condition.is_sure_with(&is_held)
            }
            Term::Suspend { condition, is_suspended, .. } => {
                condition.is_sure_with(&is_held) != *is_suspended
            }
            _ => false,
        };
    });
    if is_busy { Status::Busy } else { Status::Waiting }
}

/// What counts as sustained at the end of the last instant, in source order.
pub fn sustained(term: &mut Term<'_>, world: &World) -> Vec<Emission> {
    emissions(term, &|signal| world.is_present(signal))
}

/// What an instant without inputs would sustain. Each signal may open a `when` for another.
fn upcoming(term: &mut Term<'_>, world: &World) -> Vec<Emission> {
    let mut found = Vec::new();
    loop {
        let reached = emissions(term, &|signal| is_held(signal, &found, world));
        if reached == found {
            return found;
        }
        found = reached;
    }
}

fn is_held(signal: Place, emissions: &[Emission], world: &World) -> bool {
    world.is_held_on(signal) || emissions.iter().any(|emission| emission.signal == signal)
}

/// A trail that a `when` has kept from its turn does not count until it has had one.
fn emissions(term: &mut Term<'_>, is_open: &impl Fn(Place) -> bool) -> Vec<Emission> {
    let mut emissions = Vec::new();
    term.walk(is_open, &mut |term| {
        if let Term::Sustain { emission, is_due: false } = term {
            emissions.push(*emission);
        }
    });
    emissions
}
