//! Time from a hardware counter.

use core::time::Duration;

use crate::runtime::nanos;

const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// Turns readings of a counter that wraps into elapsed time.
///
/// Fractions of a nanosecond are carried over, so no rate drifts. The counter must be read at least
/// once per lap, since a whole lap looks like no time at all. For one that counts down, pass
/// `max - reading`.
///
/// ```
/// use core::time::Duration;
/// use reactive_core::host::TickCounter;
///
/// // 16 bits at 1 kHz, about to wrap.
/// let mut ticks = TickCounter::new(1_000, 0xFFFF, 0xFFFE);
/// assert_eq!(ticks.elapsed(3), Duration::from_millis(5));
/// assert_eq!(ticks.alarm(Some(Duration::from_micros(1_500))), 5);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct TickCounter {
    hertz: u32,
    max: u32,
    reading: u32,
    /// Time that has passed but was not reported, in units of `1 / hertz` nanoseconds.
    fraction: u32,
}

impl TickCounter {
    /// Follows a counter that ticks `hertz` times a second, goes from `max` to 0, and now shows
    /// `reading`.
    ///
    /// # Panics
    ///
    /// If `hertz` or `max` is 0, or `reading` is above `max`.
    pub const fn new(hertz: u32, max: u32, reading: u32) -> Self {
        assert!(hertz > 0, "a tick counter needs a rate above 0 Hz");
        assert!(max > 0, "a tick counter needs a maximum above 0");
        assert!(reading <= max, "the reading is above the tick counter's maximum");
        Self { hertz, max, reading, fraction: 0 }
    }

    /// The time from the previous reading to this one.
    ///
    /// # Panics
    ///
    /// If `reading` is above the counter's maximum.
    #[must_use = "time that is not passed to the machine is lost"]
    pub fn elapsed(&mut self, reading: u32) -> Duration {
        assert!(reading <= self.max, "the reading is above the tick counter's maximum");
        let ticks = match reading.checked_sub(self.reading) {
            Some(ticks) => ticks,
            None => self.max - self.reading + reading + 1,
        };
        let scaled = u64::from(ticks) * NANOS_PER_SECOND + u64::from(self.fraction);
        self.reading = reading;
        self.fraction = (scaled % u64::from(self.hertz)) as u32;
        Duration::from_nanos(scaled / u64::from(self.hertz))
    }

    /// The reading at which to wake up for a [`next_deadline`](crate::Machine::next_deadline).
    ///
    /// It is the first at which that much time has passed since the previous reading, but at most
    /// half a lap ahead, so that a late wake-up does not miss a lap. Hardware that fires only on an
    /// exact match needs a check that the counter has not passed it already.
    pub fn alarm(&self, deadline: Option<Duration>) -> u32 {
        let lap = u64::from(self.max) + 1;
        let scaled =
            deadline.map_or(u64::MAX, |left| nanos(left).saturating_mul(self.hertz.into()));
        let ticks = scaled.saturating_sub(self.fraction.into()).div_ceil(NANOS_PER_SECOND);
        ((u64::from(self.reading) + ticks.min(lap / 2)) % lap) as u32
    }
}
