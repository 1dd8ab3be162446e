//! A main loop on `cortex-m-rt`, fed by the SysTick interrupt. It also runs on a Cortex-M0.

#![no_std]
#![no_main]
#![forbid(unsafe_code)]

use cortex_m_rt::{entry, exception};
use firmware::board::{self, INPUTS, Panel};
use firmware::stairwell::{Meter, Stairwell};
use reactive_core::{Machine, Status, host};

#[entry]
fn main() -> ! {
    let (mut stairwell, mut meter, mut panel) =
        (Stairwell::new(), Meter::default(), Panel::default());
    let mut counter = board::follow_counter();
    board::start_ticks(cortex_m::Peripherals::take().unwrap().SYST);

    while board::ticks() < board::POWER_OFF {
        let reading = board::counter();
        let (elapsed, inputs) = (counter.elapsed(reading), INPUTS.drain());
        let status = host::update_in(&mut stairwell, &mut meter, elapsed, inputs, |output| {
            panel.show(output);
        });
        // With interrupts masked, none can slip in between the test and the sleep.
        critical_section::with(|_| {
            if status == Status::Waiting && INPUTS.is_empty() && board::counter() == reading {
                cortex_m::asm::wfi();
            }
        });
    }
    stairwell.abort_in(&mut meter, |output| panel.show(output));
    panel.finish("bare", &meter)
}

#[exception]
fn SysTick() {
    board::tick();
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    board::fail(info)
}
