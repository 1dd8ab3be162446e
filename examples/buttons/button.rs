//! A button library: each machine is built on the ones before it.

use core::time::Duration;

use reactive_core::reactive;

/// The times that tell noise from presses, and one gesture from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Timing {
    /// How long the contact has to keep a level for it to count.
    pub settle: Duration,
    /// How soon after a release a second press makes a double click.
    pub double_click: Duration,
    /// How long a press has to last to be a long one.
    pub long_press: Duration,
}

impl Timing {
    pub const USUAL: Self = Self {
        settle: Duration::from_millis(20),
        double_click: Duration::from_millis(300),
        long_press: Duration::from_millis(800),
    };
}

reactive! {
    /// Ends once the contact has kept the `wanted` level for `settle`.
    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Steady(wanted: bool, settle: Duration) {
        input level contact: bool = false;

        loop {
            await closed in contact if closed == wanted;
            watching closed in contact if closed != wanted {
                await timer(settle);
                return;
            }
        }
    }

    /// Turns a bouncing contact into presses and releases, which strictly alternate.
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Debounce(settle: Duration) {
        /// Whether the contact is closed. Send it on each edge, or each time it is polled.
        input level contact: bool = false;
        output event pressed, released;

        loop {
            run Steady(true, settle) { contact };
            emit pressed;
            run Steady(false, settle) { contact };
            emit released;
        }
    }

    /// Tells clicks, double clicks and long presses apart. No press is part of two gestures.
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Gestures(timing: Timing) {
        input event pressed, released;
        output event click, double_click, long_press;

        loop {
            await pressed;
            watching timer(timing.long_press) {
                await released;
            } else {
                emit long_press;
                continue;
            }
            watching timer(timing.double_click) {
                await pressed;
            } else {
                emit click;
                continue;
            }
            emit double_click;
        }
    }

    /// Gestures from a bouncing contact.
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Button(timing: Timing) {
        input level contact: bool = false;
        output event pressed, released, click, double_click, long_press;

        par {
            run Debounce(timing.settle) { contact, pressed, released };
        } and {
            run Gestures(timing) { pressed, released, click, double_click, long_press };
        }
    }
}
