//! A machine and both `no_std` drivers with no board at all, to be linked for any target.

#![no_std]
#![no_main]

use core::hint::black_box;
use core::pin::pin;
use core::task::{Context, Poll, Waker};
use core::time::Duration;

use firmware::stairwell::{Meter, Stairwell, StairwellInput};
use reactive_core::host::{self, Clock, Driver, TickCounter};

/// Stands in for hardware, with values that the optimizer cannot know.
struct Unknown;

impl Clock for Unknown {
    fn now(&self) -> Duration {
        black_box(Duration::ZERO)
    }

    fn poll_until(&mut self, _: &mut Context<'_>, _: Duration) -> Poll<()> {
        black_box(Poll::Pending)
    }
}

impl futures_core::Stream for Unknown {
    type Item = StairwellInput;

    fn poll_next(self: core::pin::Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        black_box(Poll::Pending)
    }
}

// SAFETY: no start-up code is linked, so nothing else has this name.
#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    let (mut stairwell, mut meter) = (Stairwell::new(), Meter::default());
    let output = |output| _ = black_box(output);

    let elapsed = TickCounter::new(32_768, u32::MAX, 0).elapsed(black_box(1));
    host::update_in(&mut stairwell, &mut meter, elapsed, black_box(None), output);

    let mut running = pin!(Driver::with_context(stairwell, meter, Unknown, Unknown).run(output));
    loop {
        let _ = running.as_mut().poll(&mut Context::from_waker(Waker::noop()));
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
