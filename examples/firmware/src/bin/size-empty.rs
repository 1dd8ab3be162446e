//! The start-up code and the loop, which are subtracted from the other sizes.

#![no_std]
#![no_main]

use firmware::workloads::measure;

#[cortex_m_rt::entry]
fn main() -> ! {
    measure(|(): &mut (), (), (): &mut ()| {})
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
