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
        /// Switches the lamp.
        output event lamp: bool;
        context meter: Meter;

        loop {
            await press;
            meter.uses += 1;
            // Also when the machine is aborted.
            finalize { emit lamp(false); }
            loop {
                watching press {
                    // Of a burst of presses, each gets its `Busy` instant before the next.
                    pause;
                    emit lamp(true);
                    await 50ms;
                    repeat 2 {
                        emit lamp(false);
                        await 5ms;
                        emit lamp(true);
                        await 5ms;
                    }
                    break;
                }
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
