//! What a player sends for each frame, and a script that stands in for a keyboard.

use ggrs::Frame;
use serde::{Deserialize, Serialize};

use crate::duel::Side;

/// The keys that one player holds during one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Keys {
    pub fire: bool,
    pub shield: bool,
}

/// Random keys that change every few frames, so that the other side's guesses are often wrong.
pub fn scripted(seed: u32, side: Side, frame: Frame) -> Keys {
    let stretch = u64::from(frame.unsigned_abs() / 7);
    let mut random = fastrand::Rng::with_seed(u64::from(seed) << 32 | stretch << 1 | side as u64);
    Keys { fire: random.u8(..4) != 0, shield: random.u8(..3) == 0 }
}
