//! The machine that every program runs.

use reactive_core::{Status, host, reactive};

/// What the machine is lent.
#[derive(Default)]
pub struct Meter {
    /// How often the lamp was switched on from the dark.
    pub uses: u32,
}

reactive! {
    /// A stairwell light. It stays on for a while after the last press, and blinks before it goes
    /// out.
    pub machine Stairwell {
        /// Any of the buttons.
        input event press;
        /// Goes out by itself when the machine is aborted.
        output level lamp;
        /// The sound that answers a press.
        output event click;
        context meter: Meter;

        par {
            loop {
                await press;
                meter.uses += 1;
                loop {
                    watching press {
                        watching 50ms { sustain lamp; }
                        repeat 2 {
                            await 5ms;
                            watching 5ms { sustain lamp; }
                        }
                        break;
                    }
                }
            }
        } and {
            loop {
                await press;
                // Of a burst of presses, each gets its `Busy` instant before the next.
                pause;
                emit click;
            }
        }
    }
}

// With the `defmt` feature, ports and the host's types can be logged.
const _: () = {
    const fn can_be_logged<T: defmt::Format>() {}
    can_be_logged::<(StairwellInput, StairwellOutput, Status)>();
    can_be_logged::<(host::QueueFull<StairwellInput>, host::TickCounter)>();
};
