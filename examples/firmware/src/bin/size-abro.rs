//! The size of `Abro`, with a step that takes any one input.

#![no_std]
#![no_main]

use firmware::workloads::{Abro, measure};
use reactive_core::Machine;

const BYTES: usize = size_of::<Abro>();

/// `run` reads the size of this symbol.
#[used]
static mut STATE: [u8; BYTES] = [0; BYTES];

#[cortex_m_rt::entry]
fn main() -> ! {
    measure(|abro: &mut Abro, input, sum: &mut u32| {
        abro.react([input], |_| *sum += 1);
    })
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
