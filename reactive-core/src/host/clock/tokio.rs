use alloc::boxed::Box;
use core::pin::Pin;
use core::task::{Context, Poll};
use core::time::Duration;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tokio::runtime::Handle;
use tokio::time::{Instant, Sleep, sleep_until};

use super::Clock;

/// Tokio's clock. It follows `tokio::time::pause` and `advance` in tests.
///
/// It can be made anywhere, and keeps the time of the runtime in which it was last used. In another
/// runtime it goes on from the same reading. It sleeps only in a runtime that has time enabled.
#[derive(Debug)]
pub struct TokioClock {
    /// Even a reading may find the clock in a new runtime.
    timeline: Mutex<Timeline>,
}

/// The clock's time in terms of one runtime's. Instants of two runtimes cannot be compared, because
/// either may have been paused, and a `Sleep` belongs to the one in which it was made.
#[derive(Debug)]
struct Timeline {
    runtime: Option<Handle>,
    /// When the clock came to the runtime, by the runtime's time and by its own.
    start: Instant,
    start_reading: Duration,
    /// Allocated once, and reset for each deadline.
    sleep: Option<Pin<Box<Sleep>>>,
}

impl TokioClock {
    /// A clock that starts at zero now.
    pub fn new() -> Self {
        Self { timeline: Mutex::new(Timeline::new(Handle::try_current().ok(), Duration::ZERO)) }
    }

    /// The timeline of the current runtime, or outside any, of the last one.
    fn timeline(&self) -> MutexGuard<'_, Timeline> {
        let mut timeline = self.timeline.lock().unwrap_or_else(PoisonError::into_inner);
        if let Ok(current) = Handle::try_current()
            && timeline.runtime.as_ref().is_none_or(|last| last.id() != current.id())
        {
            *timeline = Timeline::new(Some(current), timeline.reading());
        }
        timeline
    }
}

impl Timeline {
    fn new(runtime: Option<Handle>, start_reading: Duration) -> Self {
        Self { start: time_in(runtime.as_ref()), runtime, start_reading, sleep: None }
    }

    fn reading(&self) -> Duration {
        self.start_reading + time_in(self.runtime.as_ref()).saturating_duration_since(self.start)
    }

    fn poll_until(&mut self, task: &mut Context<'_>, deadline: Duration) -> Poll<()> {
        // A `Sleep` would wait on to the next whole millisecond.
        if self.reading() >= deadline {
            return Poll::Ready(());
        }
        // A time that the platform cannot represent never comes.
        let Some(deadline) = self.start.checked_add(deadline - self.start_reading) else {
            return Poll::Pending;
        };
        let _entered = self.runtime.as_ref().map(Handle::enter);
        let sleep = self.sleep.get_or_insert_with(|| Box::pin(sleep_until(deadline)));
        if sleep.deadline() != deadline {
            sleep.as_mut().reset(deadline);
        }
        sleep.as_mut().poll(task)
    }
}

/// The time of `runtime`, or else of the system, whichever runtime is current.
fn time_in(runtime: Option<&Handle>) -> Instant {
    match runtime.map(Handle::enter) {
        Some(_entered) => Instant::now(),
        None => std::time::Instant::now().into(),
    }
}

impl Default for TokioClock {
    fn default() -> Self {
        Self::new()
    }
}

impl Clock for TokioClock {
    fn now(&self) -> Duration {
        self.timeline().reading()
    }

    fn poll_until(&mut self, task: &mut Context<'_>, deadline: Duration) -> Poll<()> {
        self.timeline().poll_until(task, deadline)
    }

    fn within_runtime(&self, work: &mut dyn FnMut()) {
        // Any other error says that the thread is ending, and then `enter` would panic.
        let is_outside = Handle::try_current().is_err_and(|error| error.is_missing_context());
        let runtime = is_outside.then(|| self.timeline().runtime.clone()).flatten();
        let _entered = runtime.as_ref().map(Handle::enter);
        work();
    }
}
