//! Tells a driver that is late from one that cannot catch up.

use core::mem;
use core::time::Duration;

/// How many setbacks keep inputs and futures waiting.
const PATIENCE: u8 = 16;

/// The driver's progress through overdue deadlines, since it was last up to date.
///
/// A *setback* is a deadline at which it is no less late than at the one before. However long a
/// stall was, a driver that then gains on the clock has only one.
pub(super) struct Backlog {
    lateness: Duration,
    setbacks: u8,
}

impl Backlog {
    pub(super) const NONE: Self = Self { lateness: Duration::ZERO, setbacks: 0 };

    /// Notes an overdue deadline, and says whether waiting to catch up could take for ever.
    pub(super) fn is_hopeless_at(&mut self, lateness: Duration) -> bool {
        let is_setback = lateness >= mem::replace(&mut self.lateness, lateness);
        self.setbacks = self.setbacks.saturating_add(is_setback.into());
        is_setback && self.setbacks > PATIENCE
    }
}
