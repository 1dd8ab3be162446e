//! The rules of the game. Nothing here knows about the network.

use std::time::Duration;

use reactive_core::reactive;
use serde::{Deserialize, Serialize};

/// One of the two players. As a number it is that player's handle in `ggrs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

reactive! {
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    machine Shot(target: Side, flight: Duration) {
        output event arrived: Side;

        await timer(flight);
        emit arrived(target);
    }

    /// Behind its shield a fighter cannot be hit, but neither fires nor reloads.
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    machine Fighter(side: Side) {
        input level fire, shield;
        input event arrived: Side;
        output event fired_at: Side, hit: Side;

        suspend shield {
            par {
                loop {
                    await fire;
                    emit fired_at(side.other());
                    await 150ms;
                }
            } and {
                every target in arrived if target == side { emit hit(side); }
            }
        }
    }

    /// Two fighters shoot at each other, with shots that take `flight` to arrive.
    ///
    /// No input is an event, so one frame is one instant, with the keys of both players in it.
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub machine Duel(flight: Duration) {
        input level left_fire, left_shield, right_fire, right_shield;
        output event hit: Side;

        event fired_at: Side, arrived: Side;
        /// How often each side has been hit.
        pub let mut wounds: [u32; 2] = [0, 0];
        pool shots: [Shot; 8] { arrived };

        par {
            every side in hit { wounds[side as usize] += 1; }
        } and {
            // A shot for which the pool has no room is a misfire.
            every target in fired_at { _ = spawn shots(Shot::new(target, flight)); }
        } and {
            run Fighter(Side::Left) {
                fire: left_fire,
                shield: left_shield,
                arrived,
                fired_at,
                hit,
            };
        } and {
            run Fighter(Side::Right) {
                fire: right_fire,
                shield: right_shield,
                arrived,
                fired_at,
                hit,
            };
        }
    }
}

impl Default for Duel {
    fn default() -> Self {
        Self::new(Duration::from_millis(400))
    }
}
