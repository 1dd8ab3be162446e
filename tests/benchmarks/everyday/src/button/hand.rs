//! `button` with a deadline for each part.

use super::Call;
use crate::{Program, note};

const NEVER: u64 = u64::MAX;
const CLICK: u64 = 1;
const DOUBLE: u64 = 2;
const HOLD: u64 = 3;

#[derive(Clone, Copy)]
enum Gesture {
    Idle,
    Pressed,
    Held,
    Released,
}

struct Button {
    now: u64,
    settles: u64,
    expires: u64,
    level: bool,
    stable: bool,
    gesture: Gesture,
}

impl Button {
    fn call(&mut self, (elapsed, level): Call, sum: &mut u64) {
        self.now += elapsed.as_nanos() as u64;
        while self.settles.min(self.expires) <= self.now {
            if self.settles <= self.expires {
                let at = core::mem::replace(&mut self.settles, NEVER);
                if self.level == self.stable {
                    continue;
                }
                self.stable = self.level;
                (self.gesture, self.expires) = match (self.gesture, self.level) {
                    (Gesture::Idle, true) => (Gesture::Pressed, at + 500_000_000),
                    (Gesture::Pressed, false) => (Gesture::Released, at + 200_000_000),
                    (Gesture::Held, false) => (Gesture::Idle, NEVER),
                    (Gesture::Released, true) => {
                        note(sum, DOUBLE);
                        (Gesture::Idle, NEVER)
                    }
                    _ => continue,
                };
            } else {
                let is_held = matches!(self.gesture, Gesture::Pressed);
                note(sum, if is_held { HOLD } else { CLICK });
                (self.gesture, self.expires) =
                    (if is_held { Gesture::Held } else { Gesture::Idle }, NEVER);
            }
        }
        (self.level, self.settles) = (level, self.now + 5_000_000);
    }
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let mut button = Button {
        now: 0,
        settles: NEVER,
        expires: NEVER,
        level: false,
        stable: false,
        gesture: Gesture::Idle,
    };
    move |call, sum: &mut u64| button.call(call, sum)
}
