//! The size of `Abro`, with a step that takes any one input.

#![no_std]
#![no_main]

use firmware::workloads::{Abro, AbroInput, measure};
use reactive_core::Machine;

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut MACHINE: Abro = Abro::new();
    measure(MACHINE, AbroInput::A, |abro, input, sum| {
        abro.react([input], |_| *sum += 1);
    })
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
