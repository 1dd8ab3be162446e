//! The size of `Timers`, with a step of one millisecond.

#![no_std]
#![no_main]

use core::time::Duration;

use firmware::workloads::{Timers, measure};
use reactive_core::Machine;

const BYTES: usize = size_of::<Timers>();

/// `run` reads the size of this symbol.
#[used]
static mut STATE: [u8; BYTES] = [0; BYTES];

#[cortex_m_rt::entry]
fn main() -> ! {
    measure(|timers: &mut Timers, (), sum| {
        timers.advance_in(sum, Duration::from_millis(1), |_| {});
    })
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
