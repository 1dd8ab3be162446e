//! What a machine has to run before it is ready for an input. Every driver asks here.

use core::time::Duration;

use crate::Status;

/// How many instants in a row may keep inputs and deadlines waiting.
const PATIENCE: u16 = 256;

/// A call that the driver owes the machine.
pub(super) enum Call {
    /// `react` with no inputs.
    Instant,
    Advance(Duration),
}

pub(super) struct Pace {
    /// How far the logical clock is behind the host's.
    lag: Duration,
    /// Refilled when the machine comes to rest, so one that never does is held up only once.
    patience: u16,
}

impl Pace {
    pub(super) const fn new() -> Self {
        Self { lag: Duration::ZERO, patience: PATIENCE }
    }

    /// Notes that the host's clock has moved, and allows even a restless machine one more instant.
    pub(super) fn elapse(&mut self, elapsed: Duration) {
        self.lag = self.lag.saturating_add(elapsed);
        self.patience = self.patience.max(1);
    }

    /// The next call, or `None` when it is the turn of an input.
    pub(super) fn next(&mut self, status: Status, deadline: Option<Duration>) -> Option<Call> {
        // A loop round a zero timer keeps the clock still, just as one round `pause` does.
        let zero_timer = deadline.is_some_and(|left| left.is_zero());
        match status {
            Status::Done => return None,
            Status::Waiting if !zero_timer => self.patience = PATIENCE,
            _ if self.patience == 0 => {}
            _ => {
                self.patience -= 1;
                let expire = zero_timer && (status == Status::Waiting || self.patience == 0);
                return Some(if expire { Call::Advance(Duration::ZERO) } else { Call::Instant });
            }
        }
        // Stopping at each deadline leaves room for the instants that it makes due.
        let step = deadline.filter(|_| !zero_timer).map_or(self.lag, |left| left.min(self.lag));
        self.lag = self.lag.saturating_sub(step);
        (!step.is_zero()).then_some(Call::Advance(step))
    }
}
