//! Clocks for the async driver.

use core::task::{Context, Poll};
use core::time::Duration;

#[cfg(feature = "embassy-time")]
mod embassy;
#[cfg(feature = "std")]
mod simulated;
#[cfg(feature = "tokio")]
mod tokio;

#[cfg(feature = "embassy-time")]
pub use self::embassy::EmbassyClock;
#[cfg(feature = "std")]
pub use self::simulated::VirtualClock;
#[cfg(feature = "tokio")]
pub use self::tokio::TokioClock;

/// The time source of a [`Driver`](super::Driver).
pub trait Clock {
    /// The time since some fixed moment. It never decreases.
    fn now(&self) -> Duration;

    /// Ready once [`now`](Self::now) has reached `deadline`; until then, arranges for `task` to be
    /// woken. Only the deadline and the task of the latest call matter.
    fn poll_until(&mut self, task: &mut Context<'_>, deadline: Duration) -> Poll<()>;

    /// Calls `work` once, in the context of the clock's runtime if there is such a thing.
    ///
    /// The driver runs reactions in this way, so the last one and the finalizers can use the
    /// runtime wherever the driver is shut down or dropped.
    fn within_runtime(&self, work: &mut dyn FnMut()) {
        work();
    }
}
