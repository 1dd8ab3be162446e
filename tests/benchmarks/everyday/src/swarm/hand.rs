//! `swarm` as a loop over the places of a pool.

use super::{Call, GUARDS, SwarmInput};
use crate::{Program, note};

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Out,
    Back,
    Fleeing,
}

/// A guard's position, its mode, and the ticks left in that mode.
type Place = Option<(i32, Mode, u32)>;

#[cfg(not(target_os = "none"))]
struct Swarm(Vec<Place>);
#[cfg(target_os = "none")]
struct Swarm([Place; GUARDS as usize]);

impl Swarm {
    fn new() -> Self {
        let guard = |x| Some((x, Mode::Out, 10));
        #[cfg(not(target_os = "none"))]
        let places = (0..GUARDS).map(guard).collect();
        #[cfg(target_os = "none")]
        let places = core::array::from_fn(|x| guard(x as i32));
        Self(places)
    }

    fn call(&mut self, input: Call, sum: &mut u64) {
        for (x, mode, left) in self.0.iter_mut().flatten() {
            if input == SwarmInput::Alarm {
                if *mode != Mode::Fleeing {
                    (*mode, *left) = (Mode::Fleeing, 5);
                }
                continue;
            }
            *x += match mode {
                Mode::Out => 1,
                Mode::Back => -1,
                Mode::Fleeing => 3,
            };
            *left -= 1;
            if *left == 0 {
                if *mode == Mode::Back {
                    note(sum, *x as u64);
                }
                (*mode, *left) = if *mode == Mode::Out { (Mode::Back, 7) } else { (Mode::Out, 10) };
            }
        }
    }
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let mut swarm = Swarm::new();
    move |call, sum: &mut u64| swarm.call(call, sum)
}
