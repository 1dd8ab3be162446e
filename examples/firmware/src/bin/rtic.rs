//! An RTIC application, with the machine as a resource of two tasks.

#![no_std]
#![no_main]
#![deny(unsafe_code)]

use firmware::board;

#[rtic::app(device = lm3s6965, dispatchers = [GPIOB])]
mod app {
    use firmware::board::{self, INPUTS, Panel};
    use firmware::stairwell::{Meter, Stairwell};
    use lm3s6965::Interrupt;
    use reactive_core::host::{self, TickCounter};
    use reactive_core::{Machine, Status};

    #[shared]
    struct Shared {
        stairwell: Stairwell,
        meter: Meter,
        panel: Panel,
    }

    #[local]
    struct Local {
        counter: TickCounter,
    }

    #[init]
    fn init(cx: init::Context) -> (Shared, Local) {
        board::start_ticks(cx.core.SYST);
        let shared = Shared {
            stairwell: Stairwell::new(),
            meter: Meter::default(),
            panel: Panel::default(),
        };
        (shared, Local { counter: board::follow_counter() })
    }

    #[idle]
    fn idle(_: idle::Context) -> ! {
        loop {
            cortex_m::asm::wfi();
        }
    }

    /// Stays short, and leaves the reactions to a lower priority.
    #[task(binds = SysTick, priority = 3)]
    fn tick(_: tick::Context) {
        board::tick();
        rtic::pend(Interrupt::GPIOA);
        if board::ticks() == board::POWER_OFF {
            power_off::spawn().unwrap();
        }
    }

    #[task(binds = GPIOA, priority = 1, shared = [stairwell, meter, panel], local = [counter])]
    fn react(cx: react::Context) {
        let elapsed = cx.local.counter.elapsed(board::counter());
        let react::SharedResources { stairwell, meter, panel, .. } = cx.shared;
        let status = (stairwell, meter, panel).lock(|stairwell, meter, panel| {
            host::update_in(stairwell, meter, elapsed, INPUTS.drain(), |output| panel.show(output))
        });
        if status == Status::Busy {
            rtic::pend(Interrupt::GPIOA);
        }
    }

    #[task(priority = 2, shared = [stairwell, meter, panel])]
    async fn power_off(cx: power_off::Context) {
        let power_off::SharedResources { stairwell, meter, panel, .. } = cx.shared;
        (stairwell, meter, panel).lock(|stairwell, meter, panel| {
            stairwell.abort_in(meter, |output| panel.show(output));
            panel.finish("rtic", meter);
        });
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    board::fail(info)
}
