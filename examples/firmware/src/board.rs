//! The emulated board: a tick, scripted buttons, and a panel that checks each output.

use core::panic::PanicInfo;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_semihosting::{debug, hprintln};
use reactive_core::host::{InputQueue, TickCounter};

use crate::stairwell::StairwellOutput::{self, Click, Lamp};
use crate::stairwell::{Meter, StairwellInput};

/// The tick of each press. The last button bounces, and two of its presses overflow the queue.
const PRESSES: [u32; 8] = [10, 40, 200, 200, 200, 200, 200, 200];

/// The tick at which the machine is shut down, with the lamp on.
pub const POWER_OFF: u32 = 230;

const EXPECTED: [(u32, StairwellOutput); 14] = [
    (10, Lamp(true)),
    (10, Click),
    (40, Click),
    (90, Lamp(false)),
    (95, Lamp(true)),
    (100, Lamp(false)),
    (105, Lamp(true)),
    (110, Lamp(false)),
    (200, Lamp(true)),
    (200, Click),
    (200, Click),
    (200, Click),
    (200, Click),
    (POWER_OFF, Lamp(false)),
];

/// Filled by the SysTick interrupt.
pub static INPUTS: InputQueue<StairwellInput, 4> = InputQueue::new();

static TICKS: AtomicU32 = AtomicU32::new(0);

/// Starts the SysTick interrupt, at 1 kHz on a 12 MHz core.
pub fn start_ticks(mut systick: SYST) {
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload(12_000 - 1);
    systick.clear_current();
    systick.enable_interrupt();
    systick.enable_counter();
}

/// The work of the SysTick handler.
pub fn tick() {
    // Nothing else writes, and a Cortex-M0 has no `fetch_add`.
    let now = ticks() + 1;
    TICKS.store(now, Relaxed);
    for _ in PRESSES.iter().filter(|&&at| at == now) {
        // A handler cannot wait for room. The queue counts what it refuses, and `finish` checks.
        let _ = INPUTS.push(StairwellInput::Press);
    }
}

/// Ticks since the start.
pub fn ticks() -> u32 {
    TICKS.load(Relaxed)
}

/// An 8-bit hardware counter, which wraps while the lamp's first timer runs.
pub fn counter() -> u32 {
    (ticks() + 200) % 256
}

/// Follows [`counter`] from now on.
pub fn follow_counter() -> TickCounter {
    TickCounter::new(1_000, 255, counter())
}

/// Compares the machine's outputs, and the ticks at which they come, with the expected trace.
#[derive(Default)]
pub struct Panel {
    shown: usize,
}

impl Panel {
    /// Takes one output.
    pub fn show(&mut self, output: StairwellOutput) {
        assert_eq!(Some(&(ticks(), output)), EXPECTED.get(self.shown), "output {}", self.shown);
        self.shown += 1;
    }

    /// Checks that nothing is missing, and ends the emulation.
    pub fn finish(&self, program: &str, meter: &Meter) -> ! {
        assert_eq!(self.shown, EXPECTED.len(), "outputs");
        assert_eq!(meter.uses, 2, "uses");
        assert_eq!(INPUTS.take_overflows(), 2, "overflows");
        hprintln!("{}: {} outputs, each at its tick", program, self.shown);
        exit(debug::EXIT_SUCCESS)
    }
}

/// Ends the emulation with a failure.
pub fn fail(panic: &PanicInfo) -> ! {
    hprintln!("{}", panic);
    exit(debug::EXIT_FAILURE)
}

fn exit(status: debug::ExitStatus) -> ! {
    loop {
        debug::exit(status);
    }
}
