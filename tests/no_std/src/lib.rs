//! Machines built without `std` or an allocator, which `./check` proves.
//!
//! `tests/parts` also runs them, as machines from another crate.

#![no_std]
#![deny(missing_docs)]

use core::time::Duration;

use reactive_core::{Freeze, reactive};

reactive! {
    /// Reports each press that is followed by a quiet time, and ends after `count` of them.
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub machine Debounce(quiet: Duration, count: u32) -> u32 {
        /// The contact has closed.
        input event raw;
        /// The number of this press.
        output event pressed: i32;

        let mut bounces: u32 = 0;
        let mut presses: i32 = 0;
        repeat count {
            await raw;
            loop {
                watching raw {
                    await timer(quiet);
                    break;
                }
                bounces += 1;
            }
            presses += 1;
            emit pressed(presses);
        }
        bounces
    }

    /// Lights one of eight lamps for a second.
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub machine Flash(lamp: u8) {
        context lamps: u8;

        *lamps |= 1 << lamp;
        finalize { *lamps &= !(1 << lamp); }
        await 1s;
    }

    /// Flashes a lamp for each press, two at most, until it is put on hold.
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub machine Panel {
        /// The contact has closed.
        input event raw;
        /// Stops listening to the contact for a minute.
        input signal hold;
        /// The presses that found two lamps lit.
        output signal refused: u8 combine u8::saturating_add;
        context lamps: u8;

        event pressed: i32;
        pool flashes: [Flash; 2] { lamps: &mut *lamps };
        par {
            every number in pressed {
                let started = spawn flashes(Flash::new((number % 8) as u8));
                if started.is_err() {
                    emit refused(1);
                }
            }
        } or {
            let quiet = Duration::from_millis(20);
            let outcome = freezable hold run Debounce(quiet, 100) { raw, pressed };
            if let Freeze::Frozen(frozen) = outcome {
                let button: Debounce = frozen;
                await 1min;
                resume Debounce(button) { raw, pressed };
            }
        }
    }
}

/// A machine that is made at compile time.
pub static PANEL: Panel = Panel::new();

/// Counts the periods in `elapsed` with the expression form, which captures a variable.
pub fn periods(elapsed: Duration) -> u32 {
    use reactive_core::Machine;
    let mut count = 0;
    let mut machine = reactive! { every 10ms { count += 1; } };
    machine.advance(elapsed, |_| {});
    drop(machine);
    count
}

#[cfg(freestanding)]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {}
}
