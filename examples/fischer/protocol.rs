//! Fischer's protocol, which gives mutual exclusion with one shared variable and two delays.
//!
//! A process that finds the lock free writes its own number within `write`. It then waits for
//! `wait`, and enters if its number is still there.

use std::time::Duration;

use reactive_core::reactive;

/// The number in the shared variable.
pub type Lock = Option<u8>;

reactive! {
    /// `nudge(id)` makes it take its next step, so the host decides how quick it is.
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Process(id: u8, write: Duration, wait: Duration) {
        input event nudge: u8;
        output event enter: u8, leave: u8;
        context lock: Lock;

        loop {
            await it in nudge if it == id && lock.is_none();
            watching timer(write) { await it in nudge if it == id; }
            *lock = Some(id);
            await timer(wait);
            if *lock == Some(id) {
                emit enter(id);
                await it in nudge if it == id;
                *lock = None;
                emit leave(id);
            }
        }
    }

    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Fischer(count: u8, write: Duration, wait: Duration) {
        input event nudge: u8;
        output event enter: u8, leave: u8;
        context lock: Lock;

        pool processes: Vec<Process> { nudge, enter, leave, lock: &mut *lock };
        for id: u8 in 0..count {
            _ = spawn processes(Process::new(id, write, wait));
        }
        halt;
    }
}
