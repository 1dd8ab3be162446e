//! `swarm` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::{Call, GUARDS};
use crate::{Program, note};

reactive! {
    /// Walks out and back, and notes where each round ends.
    machine Guard(mut x: i32) {
        input event tick, alarm;
        context sum: u64;

        loop {
            watching alarm {
                loop {
                    repeat 10 {
                        await tick;
                        x += 1;
                    }
                    repeat 7 {
                        await tick;
                        x -= 1;
                    }
                    note(sum, x as u64);
                }
            }
            repeat 5 {
                await tick;
                x += 3;
            }
        }
    }
}

macro_rules! swarm_in {
    ($($places:tt)*) => {
        reactive! {
            /// All the guards.
            pub machine Swarm {
                input event tick, alarm;
                context sum: u64;

                pool guards: $($places)* { tick, alarm, sum: &mut *sum };
                for x: i32 in 0..GUARDS { let _ = spawn guards(Guard::new(x)); }
                halt;
            }
        }
    };
}

#[cfg(not(target_os = "none"))]
swarm_in!(Vec<Guard>);
#[cfg(target_os = "none")]
swarm_in!([Guard; GUARDS as usize]);

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let mut swarm = Swarm::new();
    swarm.react_in(&mut 0, [], |_| {});
    move |input: Call, sum: &mut u64| {
        swarm.react_in(sum, [input], |_| {});
    }
}
