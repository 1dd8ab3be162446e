//! The size of `Timers`, with a step of one millisecond.

#![no_std]
#![no_main]

use core::time::Duration;

use firmware::workloads::{Timers, measure};
use reactive_core::Machine;

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut MACHINE: Timers = Timers::new();
    measure(MACHINE, (), |timers, (), sum| {
        timers.advance_in(sum, Duration::from_millis(1), |_| {});
    })
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
