//! The machines whose flash and RAM `run` measures.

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

        par { every 2ms { *sum += 1; } }
        and { every 3ms { *sum += 2; } }
        and { every 5ms { *sum += 3; } }
        and { every 7ms { *sum += 4; } }
        and { every 11ms { *sum += 5; } }
        and { every 13ms { *sum += 6; } }
        and { every 17ms { *sum += 7; } }
        and { every 19ms { *sum += 8; } }
    }
}

/// Calls `step` for ever, in a way that the optimizer cannot see through.
pub fn measure<M, I: Copy>(machine: &mut M, input: I, step: fn(&mut M, I, &mut u32)) -> ! {
    let mut sum = 0;
    loop {
        black_box(step)(machine, input, &mut sum);
    }
}
