//! One pass over a term, left to right as in Junior's `Merge`.

use std::{mem, time::Duration};

use super::{
    instant,
    term::{Call, Exit, Group, SWEEP, Term, Test},
    world::{Place, World},
};
use crate::trace;

pub struct Pass<'w> {
    pub world: &'w mut World,
    /// Set while the pass looks for the caller of a nested reaction, to hand it this value.
    /// Nothing else moves until it is found.
    pub reply: Option<i32>,
    /// Junior's `move` flag.
    pub moved: bool,
}

impl Pass<'_> {
    /// Rewrites `term` until it waits or ends. A call interrupts the whole pass.
    pub fn rewrite(&mut self, term: &mut Term<'_>) -> Result<(), Call> {
        while self.step(term)? {
            self.moved = true;
        }
        Ok(())
    }

    /// Returns whether `term` has changed.
    fn step(&mut self, term: &mut Term<'_>) -> Result<bool, Call> {
        let current = self.world.level;
        let is_active = self.reply.is_none();
        if term.is_shut(&|signal| self.world.is_present(signal)) {
            if is_active {
                self.miss_turns(term);
            }
            return Ok(false);
        }
        match term {
            Term::Ready(level, exit) if *level == current && is_active => {
                *term = Term::Ended(mem::replace(exit, Exit::Late));
            }
            Term::Calling(call) => {
                let call = *call;
                *term = Term::Caller(current);
                return Err(call);
            }
            Term::Caller(level) if *level == current => {
                *term = Term::Ended(Exit::Value(self.reply.take().expect("the call has returned")));
            }
            // Rules 4 and 5.
            Term::Seq(first, _) => {
                if !self.ends(first)? {
                    return Ok(false);
                }
                let Term::Seq(first, next) = term.take() else { unreachable!() };
                *term = next(first.into_exit(), self.world);
            }
            Term::Finally { body, finalizer } => {
                if !(self.ends(body)? && self.ends(finalizer)?) {
                    return Ok(false);
                }
                *term = body.take();
            }
            // Rules 26 to 28, with the test above.
            Term::Control(_, body) | Term::Suspend { body, .. } => {
                if !self.ends(body)? {
                    return Ok(false);
                }
                *term = body.take();
            }
            Term::Timed { number, since, body } => {
                if !self.ends(body)? {
                    return Ok(false);
                }
                if let Term::Ended(Exit::Value(_)) = **body {
                    trace::log_time(*number, Duration::from_millis(self.world.millis - *since));
                }
                *term = body.take();
            }
            Term::Sustain { emission, is_due: is_due @ true } if current == SWEEP && is_active => {
                self.world.generate(emission.signal, emission.value);
                *is_due = false;
            }
            // Rules 8, 10 and 11, and Céu's `par/or`.
            Term::Par(group, branches) => {
                let Some(heir) = self.merge(*group, branches)? else { return Ok(false) };
                *term = term.take().abort(heir);
            }
            Term::Pool(pool, machines) => {
                machines.iter_mut().try_for_each(|machine| self.rewrite(machine))?;
                let pool = self.world.pools.entry(pool.place).or_default();
                if pool.is_occupied && machines.iter().all(Term::has_ended) {
                    pool.is_occupied = false;
                    pool.emptied_at.push(current);
                }
                return Ok(false);
            }
            Term::Empty { pool, seen } if is_active => {
                if !self.takes_turn(*pool, seen) || self.world.pools[pool].is_occupied {
                    return Ok(false);
                }
                *term = Term::DONE;
            }
            // Rules 29, 30, 40 and 41.
            Term::Test { body, .. } => {
                if !self.ends(body)? {
                    return Ok(self.reply.is_none() && current == SWEEP && self.decide(term));
                }
                *term = body.take();
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether an `await empty` looks now: in the sweep, or at the level at which it was woken.
    fn takes_turn(&self, pool: Place, seen: &mut usize) -> bool {
        let (levels, current) = (&self.world.pools[&pool].emptied_at, self.world.level);
        let is_turn = current == SWEEP || levels.get(*seen) == Some(&current);
        if is_turn {
            *seen = levels.len();
        }
        is_turn
    }

    /// An `await empty` that cannot run is not woken by the end of the last machine.
    fn miss_turns(&self, shut: &mut Term<'_>) {
        shut.walk_all(&mut |term| {
            if let Term::Empty { pool, seen } = term {
                self.takes_turn(*pool, seen);
            }
        });
    }

    fn ends(&mut self, term: &mut Term<'_>) -> Result<bool, Call> {
        self.rewrite(term)?;
        Ok(term.has_ended())
    }

    /// Gives what the `par` ends with, if it does.
    fn merge<'p>(
        &mut self,
        group: Group,
        branches: &mut [Term<'p>],
    ) -> Result<Option<Term<'p>>, Call> {
        for branch in &mut *branches {
            let has_ended = self.ends(branch)?;
            if has_ended && (group == Group::Or || !matches!(branch, Term::Ended(Exit::Value(_)))) {
                return Ok(Some(branch.take()));
            }
        }
        Ok(branches.iter().all(Term::has_ended).then_some(Term::DONE))
    }

    /// Rules 17 to 25, 31 to 34, 42 and 45, before the end of the instant.
    fn decide(&mut self, term: &mut Term<'_>) -> bool {
        let Term::Test { test, condition, missed, body } = term else { unreachable!() };
        let is_due = match test {
            Test::Await | Test::Present => true,
            Test::Until | Test::Freezable => body.has_stopped(),
            Test::Watching => false,
        };
        *term = match (*test, condition.known(self.world).filter(|_| is_due && !*missed)) {
            (_, None) => return false,
            (Test::Await | Test::Present, Some(true)) => {
                Term::Ended(Exit::Value(condition.value(self.world)))
            }
            (Test::Present, Some(false)) => Term::Ended(Exit::Otherwise),
            (_, Some(false)) => {
                *missed = true;
                return false;
            }
            (Test::Freezable, Some(true)) => {
                instant::end(body, self.world);
                Term::Ended(Exit::Frozen(Box::new(body.take()), self.world.millis))
            }
            (_, Some(true)) => body.take().abort(Term::Ended(Exit::Preempted(0))),
        };
        true
    }
}
