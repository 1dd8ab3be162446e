use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem;
use core::task::{Context, Poll, Waker};
use core::time::Duration;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Clock;

/// A clock for tests, which moves only when told to. Clones share their time.
#[derive(Clone, Debug, Default)]
pub struct VirtualClock {
    shared: Arc<Mutex<Shared>>,
}

#[derive(Debug, Default)]
struct Shared {
    now: Duration,
    sleepers: Vec<Waker>,
}

impl VirtualClock {
    /// A clock that stands at zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Moves the time on, and wakes the drivers that sleep on this clock.
    pub fn advance(&self, elapsed: Duration) {
        let mut shared = self.lock();
        shared.now = shared.now.saturating_add(elapsed);
        let sleepers = mem::take(&mut shared.sleepers);
        drop(shared);
        sleepers.into_iter().for_each(Waker::wake);
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clock for VirtualClock {
    fn now(&self) -> Duration {
        self.lock().now
    }

    fn poll_until(&mut self, task: &mut Context<'_>, deadline: Duration) -> Poll<()> {
        let mut shared = self.lock();
        if shared.now >= deadline {
            return Poll::Ready(());
        }
        if !shared.sleepers.iter().any(|sleeper| sleeper.will_wake(task.waker())) {
            shared.sleepers.push(task.waker().clone());
        }
        Poll::Pending
    }
}
