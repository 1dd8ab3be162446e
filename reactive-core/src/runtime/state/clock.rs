//! Logical time, in nanoseconds.
//!
//! The clock and all deadlines wrap round. No deadline is more than [`LONGEST`] ahead, so the
//! wrapping difference is always the time left and nothing is ever rebased.

use core::time::Duration;

use super::{Vacant, Word};

pub type Nanos = u64;

/// 500 years of 365.25 days.
pub const LONGEST: Nanos = 500 * 31_557_600 * 1_000_000_000;
/// The time left when no timer runs.
pub const NEVER: Nanos = Nanos::MAX;

/// A duration in nanoseconds, saturating at [`LONGEST`].
#[inline]
pub const fn nanos(duration: Duration) -> Nanos {
    // The first bound fits in an instruction.
    if !cfg!(for_speed) || duration.as_secs() >= i32::MAX as u64 {
        crate::runtime::seldom();
        if duration.as_secs() >= LONGEST / 1_000_000_000 {
            return LONGEST;
        }
    }
    duration.as_secs() * 1_000_000_000 + duration.subsec_nanos() as Nanos
}

/// Which timers a query or an expiry is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timers {
    /// Also those started with a zero duration, which expire at the start of an `advance`.
    All,
    /// Only those with a deadline.
    Running,
}

/// A deadline that is about to be reached.
#[derive(Clone, Copy)]
pub struct Due {
    pub left: Nanos,
    /// Those that have the deadline, if the search has found that out.
    pub points: u64,
}

/// Where a machine keeps the time. One without timers has `()`.
pub trait Clock: Vacant + Copy + Send + Sync + Unpin + 'static {
    const TICKS: bool;
    fn now(self) -> Nanos;
    fn set(&mut self, now: Nanos);

    #[inline(always)]
    fn pass(&mut self, elapsed: Nanos) {
        self.set(self.now().wrapping_add(elapsed));
    }
}

impl Clock for () {
    const TICKS: bool = false;

    #[inline(always)]
    fn now(self) -> Nanos {
        0
    }

    #[inline(always)]
    fn set(&mut self, _: Nanos) {}
}

impl Vacant for Nanos {
    const VACANT: Self = 0;
}

impl Clock for Nanos {
    const TICKS: bool = true;

    #[inline(always)]
    fn now(self) -> Nanos {
        self
    }

    #[inline(always)]
    fn set(&mut self, now: Nanos) {
        *self = now;
    }
}

/// The clock of a machine whose only timers, if it has any, are those of its parts.
pub type ClockIf<const TICKS: bool> = <Ticks<TICKS> as ChooseClock>::Clock;

pub struct Ticks<const TICKS: bool>;

pub trait ChooseClock {
    type Clock: Clock;
}

impl ChooseClock for Ticks<false> {
    type Clock = ();
}

impl ChooseClock for Ticks<true> {
    type Clock = Nanos;
}

#[inline(always)]
pub fn sooner(left: Nanos, right: Nanos) -> Nanos {
    left.min(right)
}

/// [`sooner`] where `least` seldom changes, so that a jump is quicker than a conditional move.
#[inline(always)]
pub fn shorten(least: &mut Nanos, left: Nanos) {
    if left < *least {
        crate::runtime::seldom();
        *least = left;
    }
}

/// When each timer expires. The low alignment spares a machine the padding after its bit sets.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
pub struct Deadlines<const N: usize>([Nanos; N]);

impl<const N: usize> Vacant for Deadlines<N> {
    const VACANT: Self = Self([0; N]);
}

impl<const N: usize> Deadlines<N> {
    #[inline(always)]
    pub fn start(&mut self, timer: usize, now: Nanos, duration: Nanos) {
        self.0[timer] = now.wrapping_add(duration);
    }

    /// Starts the timers from `first` on, whose durations are in a table.
    #[inline]
    pub fn start_all(&mut self, first: usize, durations: &[impl Word], now: Nanos) {
        for (row, duration) in durations.iter().enumerate() {
            self.start(first + row, now, duration.widen());
        }
    }

    #[inline(always)]
    pub fn left(&self, timer: usize, now: Nanos) -> Nanos {
        self.0[timer].wrapping_sub(now)
    }

    /// The time since a deadline that is the start of a `timed`.
    #[inline(always)]
    pub fn since(&self, timer: usize, now: Nanos) -> Nanos {
        now.wrapping_sub(self.0[timer]).min(LONGEST)
    }

    #[inline(always)]
    pub fn shift_one(&mut self, timer: usize, offset: Nanos) {
        self.start(timer, self.0[timer], offset);
    }

    #[inline(always)]
    pub fn postpone(&mut self, timer: usize, now: Nanos, least: Nanos) {
        self.start(timer, now, self.left(timer, now).max(least));
    }

    /// The first deadline within `limit` that any of the `waiting` points has.
    ///
    /// `users` gives the points that share each deadline.
    #[cfg_attr(for_speed, inline(always))]
    #[cfg_attr(not(for_speed), inline)]
    pub fn earliest<W: Word>(
        &self,
        users: &[W; N],
        waiting: W,
        now: Nanos,
        limit: Nanos,
    ) -> Option<Due> {
        let (mut soonest, mut points) = (limit, W::ZERO);
        // One comparison rules out a deadline that is beyond the limit by less than half a lap.
        let is_filtered = cfg!(for_speed) && limit.cast_signed() >= 0;
        let horizon = now.wrapping_add(limit);
        for (timer, &users) in users.iter().enumerate() {
            if !is_filtered || horizon.wrapping_sub(self.0[timer]).cast_signed() >= 0 {
                crate::runtime::seldom();
                let left = self.left(timer, now);
                if users & waiting != W::ZERO && left <= soonest {
                    if left != soonest {
                        crate::runtime::seldom();
                        (soonest, points) = (left, W::ZERO);
                    }
                    points = points | users;
                }
            }
        }
        (points != W::ZERO).then(|| Due { left: soonest, points: (points & waiting).widen() })
    }

    #[inline]
    pub fn shift(&mut self, offset: Nanos) {
        self.0 = self.0.map(|deadline| deadline.wrapping_add(offset));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_durations_saturate() {
        assert_eq!(nanos(Duration::new(3, 7)), 3_000_000_007);
        assert_eq!(nanos(Duration::from_nanos(LONGEST - 1)), LONGEST - 1);
        assert_eq!(nanos(Duration::MAX), LONGEST);
    }
}
