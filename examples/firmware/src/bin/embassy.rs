//! An Embassy task that runs the async driver, and cancels it at power-off.

#![no_std]
#![no_main]
#![deny(unsafe_code)]

use core::cell::RefCell;
use core::task::Waker;

use cortex_m_rt::exception;
use critical_section::Mutex;
use embassy_executor::Spawner;
use embassy_futures::select::select;
use embassy_time::{Instant, Timer};
use embassy_time_queue_utils::Queue;
use firmware::board::{self, INPUTS, Panel};
use firmware::stairwell::{Meter, Stairwell};
use reactive_core::host::{Driver, EmbassyClock};

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let (mut meter, mut panel) = (Meter::default(), Panel::default());
    board::start_ticks(cortex_m::Peripherals::take().unwrap().SYST);

    let driver = Driver::with_context(Stairwell::new(), &mut meter, &INPUTS, EmbassyClock::new());
    let power_off = Timer::at(Instant::from_ticks(board::POWER_OFF.into()));
    // Dropping the loser aborts the machine, and the lamp is still switched off.
    select(driver.run(|output| panel.show(output)), power_off).await;
    panel.finish("embassy", &meter);
}

/// Embassy's time on SysTick. A chip's HAL provides this.
struct Time(Mutex<RefCell<Queue>>);

embassy_time_driver::time_driver_impl!(static TIME: Time = Time(Mutex::new(RefCell::new(Queue::new()))));

impl embassy_time_driver::Driver for Time {
    fn now(&self) -> u64 {
        board::ticks().into()
    }

    fn schedule_wake(&self, at: u64, waker: &Waker) {
        critical_section::with(|section| self.0.borrow_ref_mut(section).schedule_wake(at, waker));
    }
}

#[exception]
fn SysTick() {
    board::tick();
    let now = board::ticks().into();
    critical_section::with(|section| TIME.0.borrow_ref_mut(section).next_expiration(now));
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    board::fail(info)
}
