//! The size of `Histogram`, as a new machine in a `static`.

#![no_std]
#![no_main]

use core::cell::RefCell;

use cortex_m::interrupt::{self, Mutex};
use firmware::workloads::{Histogram, HistogramInput, measure};
use reactive_core::Machine;

/// `run` reads the size of this symbol.
static STATE: Mutex<RefCell<Histogram>> = Mutex::new(RefCell::new(Histogram::new()));

#[cortex_m_rt::entry]
fn main() -> ! {
    measure(|(): &mut (), byte, sum| {
        interrupt::free(|token| {
            STATE.borrow(token).borrow_mut().react_in(sum, [HistogramInput::Byte(byte)], |_| {});
        });
    })
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
