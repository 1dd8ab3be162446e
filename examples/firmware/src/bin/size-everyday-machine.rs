//! The size of the machine of the everyday program that `EVERYDAY_PROGRAM` names.

#![no_std]
#![no_main]

use everyday::with_chosen;
use firmware::workloads::{measure_closure, size_of_closure};

const BYTES: usize = with_chosen!(program => size_of_closure(program::machine::boot));

/// `run` reads the size of this symbol.
#[used]
static mut STATE: [u8; BYTES] = [0; BYTES];

#[cortex_m_rt::entry]
fn main() -> ! {
    with_chosen!(program => measure_closure(program::machine::boot))
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
