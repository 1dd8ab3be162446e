//! Three of the machines whose flash and RAM `run` measures, and the means to measure them all.

use core::hint::black_box;

use reactive_core::reactive;

reactive! {
    /// Reports once `a` and `b` have both come, until `reset`.
    pub machine Abro {
        input event a, b, reset;
        output event o;

        loop {
            watching reset {
                par { await a; } and { await b; }
                emit o;
                halt;
            }
        }
    }

    /// Eight periodic timers.
    pub machine Timers {
        context sum: u32;

        par {
            every 2ms { *sum += 1; }
        } and {
            every 3ms { *sum += 2; }
        } and {
            every 5ms { *sum += 3; }
        } and {
            every 7ms { *sum += 4; }
        } and {
            every 11ms { *sum += 5; }
        } and {
            every 13ms { *sum += 6; }
        } and {
            every 17ms { *sum += 7; }
        } and {
            every 19ms { *sum += 8; }
        }
    }

    /// Counts bytes in a table of 8 KiB, which must not take as much flash.
    pub machine Histogram {
        input event byte: u8;
        context sum: u32;

        // Rust stores the `None` of an optional `char` as a value that is not zero.
        let mut last: Option<char> = None;
        let mut counts: [u32; 2048] = [0; 2048];
        every byte in byte {
            counts[usize::from(byte)] += 1;
            *sum += counts[last.replace(char::from(byte)).map_or(0, |it| it as usize % 2048)];
        }
    }
}

/// Links `step` in such a way that the optimizer knows nothing about its state or its input.
pub fn measure<State, Input, Sum>(step: fn(&mut State, Input, &mut Sum)) -> ! {
    loop {
        black_box(step);
    }
}

/// As [`measure`], for the closure that a function would return.
pub fn measure_closure<Call, P: FnMut(Call, &mut u64)>(_boot: fn() -> P) -> ! {
    measure(|program: &mut P, call, sum| program(call, sum))
}

/// The size of the closure that a function would return.
pub const fn size_of_closure<P>(_boot: fn() -> P) -> usize {
    size_of::<P>()
}
