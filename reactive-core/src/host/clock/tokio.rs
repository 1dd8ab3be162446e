use alloc::boxed::Box;
use core::pin::Pin;
use core::task::{Context, Poll};
use core::time::Duration;

use tokio::time::{Instant, Sleep, sleep_until};

use super::Clock;

/// Tokio's clock. It follows `tokio::time::pause` and `advance` in tests.
///
/// It can be made anywhere, but sleeps only inside a runtime that has time enabled.
#[derive(Debug)]
pub struct TokioClock {
    origin: Instant,
    /// Allocated once, and reset for each deadline.
    sleep: Option<Pin<Box<Sleep>>>,
}

impl TokioClock {
    /// A clock that starts at zero now.
    pub fn new() -> Self {
        Self { origin: Instant::now(), sleep: None }
    }
}

impl Default for TokioClock {
    fn default() -> Self {
        Self::new()
    }
}

impl Clock for TokioClock {
    fn now(&self) -> Duration {
        self.origin.elapsed()
    }

    fn poll_until(&mut self, task: &mut Context<'_>, deadline: Duration) -> Poll<()> {
        // A time that the platform cannot represent never comes.
        let Some(deadline) = self.origin.checked_add(deadline) else { return Poll::Pending };
        let sleep = self.sleep.get_or_insert_with(|| Box::pin(sleep_until(deadline)));
        if sleep.deadline() != deadline {
            sleep.as_mut().reset(deadline);
        }
        sleep.as_mut().poll(task)
    }
}
