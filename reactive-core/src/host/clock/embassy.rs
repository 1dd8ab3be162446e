use core::pin::Pin;
use core::task::{Context, Poll};
use core::time::Duration;

use embassy_time::{Instant, TICK_HZ, Timer};

use super::Clock;

const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// The clock of `embassy-time`, at any tick rate.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct EmbassyClock;

impl EmbassyClock {
    /// The clock of the program's time driver.
    pub const fn new() -> Self {
        Self
    }
}

impl Clock for EmbassyClock {
    fn now(&self) -> Duration {
        let ticks = Instant::now().as_ticks();
        Duration::new(ticks / TICK_HZ, (ticks % TICK_HZ * NANOS_PER_SECOND / TICK_HZ) as u32)
    }

    fn poll_until(&mut self, task: &mut Context<'_>, deadline: Duration) -> Poll<()> {
        // Rounding down would wake the driver before the deadline, again and again.
        let part = (u64::from(deadline.subsec_nanos()) * TICK_HZ).div_ceil(NANOS_PER_SECOND);
        let ticks = deadline.as_secs().saturating_mul(TICK_HZ).saturating_add(part);
        let deadline = Instant::from_ticks(ticks);
        if deadline <= Instant::now() {
            return Poll::Ready(());
        }
        // The wake-up belongs to the task, so it outlasts the timer.
        Pin::new(&mut Timer::at(deadline)).poll(task)
    }
}
