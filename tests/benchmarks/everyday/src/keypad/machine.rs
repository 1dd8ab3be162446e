//! `keypad` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::{ALARM, BEEP, CLOSE, CODE, Call, OPEN, REFUSE};
use crate::{Program, note};

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let (code, mut visits, mut misses) = (CODE, 0_u32, 0_u8);
    reactive! {
        let mut keypad = move machine Keypad {
            input event key: u8;
            output event beep, open: u32, close, refuse, alarm;

            event digit: u8;
            event enter;
            event clear;
            par {
                every pressed in key {
                    emit beep;
                    match pressed {
                        b'0'..=b'9' => {
                            emit digit(pressed - b'0');
                        }
                        b'#' => {
                            emit enter;
                        }
                        _ => {
                            emit clear;
                        }
                    }
                }
            } and {
                loop {
                    let first = await digit;
                    let mut typed = u32::from(first);
                    par {
                        every next in digit { typed = typed % 1000 * 10 + u32::from(next); }
                    } or {
                        await clear | 5s;
                        continue;
                    } or {
                        await enter;
                    }
                    if typed == code {
                        (visits, misses) = (visits + 1, 0);
                        emit open(visits);
                        await 500ms;
                        emit close;
                    } else if misses < 2 {
                        misses += 1;
                        emit refuse;
                    } else {
                        misses = 0;
                        emit alarm;
                        await 10s;
                    }
                }
            }
        };
    }
    move |(elapsed, key): Call, sum: &mut u64| {
        let mut hear = |output| match output {
            KeypadOutput::Beep => note(sum, BEEP),
            KeypadOutput::Close => note(sum, CLOSE),
            KeypadOutput::Refuse => note(sum, REFUSE),
            KeypadOutput::Alarm => note(sum, ALARM),
            KeypadOutput::Open(visits) => note(sum, OPEN + u64::from(visits)),
        };
        keypad.advance(elapsed, &mut hear);
        keypad.react([KeypadInput::Key(key)], &mut hear);
    }
}
