//! Timers, and the time that does not count for them.

use super::term::Term;

/// The earliest among the timers that are running.
pub fn next_deadline(term: &mut Term<'_>) -> Option<u64> {
    let mut deadlines = Vec::new();
    term.walk(&|_| true, &mut |term| {
        if let Term::Listen { deadline, .. } = term {
            deadlines.extend(*deadline);
        }
    });
    deadlines.into_iter().min()
}

/// Makes it so that `millis` did not pass for the term.
pub fn skip(term: &mut Term<'_>, millis: u64) {
    term.walk_all(&mut |term| {
        if let Term::Listen { deadline: Some(time), .. } | Term::Timed { since: time, .. } = term {
            *time += millis;
        }
    });
}

/// The same for just the suspended bodies in it.
pub fn skip_where_suspended(term: &mut Term<'_>, millis: u64) {
    term.walk(&|_| true, &mut |term| {
        if let Term::Suspend { is_suspended: true, body, .. } = term {
            skip(body, millis);
        }
    });
}
