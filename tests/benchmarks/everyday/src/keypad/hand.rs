//! `keypad` as an enum of the door's states and a countdown.

use super::{ALARM, BEEP, CLOSE, CODE, Call, OPEN, REFUSE};
use crate::{Program, note};

#[derive(Clone, Copy)]
enum Door {
    Idle,
    Typing(u32),
    Open,
    Barred,
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let (code, mut visits, mut misses) = (CODE, 0_u32, 0_u8);
    let (mut door, mut left) = (Door::Idle, 0_u64);
    move |(elapsed, key): Call, sum: &mut u64| {
        left = left.saturating_sub(elapsed.as_nanos() as u64);
        if left == 0 {
            if let Door::Open = door {
                note(sum, CLOSE);
            }
            door = Door::Idle;
        }
        note(sum, BEEP);
        match (door, key) {
            (Door::Idle, b'0'..=b'9') => {
                (door, left) = (Door::Typing(u32::from(key - b'0')), 5_000_000_000);
            }
            (Door::Typing(typed), b'0'..=b'9') => {
                door = Door::Typing(typed % 1000 * 10 + u32::from(key - b'0'));
            }
            (Door::Typing(typed), b'#') if typed == code => {
                (visits, misses) = (visits + 1, 0);
                note(sum, OPEN + u64::from(visits));
                (door, left) = (Door::Open, 500_000_000);
            }
            (Door::Typing(_), b'#') if misses < 2 => {
                misses += 1;
                note(sum, REFUSE);
                door = Door::Idle;
            }
            (Door::Typing(_), b'#') => {
                misses = 0;
                note(sum, ALARM);
                (door, left) = (Door::Barred, 10_000_000_000);
            }
            (Door::Typing(_), _) => door = Door::Idle,
            _ => {}
        }
    }
}
