//! `button` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::Call;
use crate::{Program, note};

reactive! {
    /// Reports a level once it has held for 5 ms.
    machine Debounce {
        input event raw: bool;
        output event down, up;

        let mut stable: bool = false;
        loop {
            let mut level = await raw;
            loop {
                par {
                    level = await raw;
                } or {
                    await 5ms;
                    break;
                }
            }
            if level != stable {
                stable = level;
                if level {
                    emit down;
                } else {
                    emit up;
                }
            }
        }
    }

    /// Tells clicks, double clicks and holds apart.
    machine Gestures {
        input event down, up;
        output event click, double, hold;

        loop {
            await down;
            watching 500ms {
                await up;
            } else {
                emit hold;
                await up;
                continue;
            }
            watching 200ms {
                await down;
                emit double;
            } else {
                emit click;
            }
        }
    }

    /// Both parts, wired together.
    machine Button {
        input event raw: bool;
        output event click, double, hold;

        event down;
        event up;
        par {
            run Debounce() { raw, down, up };
        } and {
            run Gestures() { down, up, click, double, hold };
        }
    }
}

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let mut button = Button::new();
    move |(elapsed, level): Call, sum: &mut u64| {
        button.advance(elapsed, |output| note(sum, 1 + output as u64));
        button.react([ButtonInput::Raw(level)], |output| note(sum, 1 + output as u64));
    }
}
