//! The rules. The whole state of a game, timers and bullets in flight included, is one `Game`.

use reactive_core::reactive;

use crate::field::{Cell, Fleet, GROUND, WIDTH};

reactive! {
    /// Flies up until it hits something or leaves the field.
    #[derive(Clone, PartialEq, Serialize, Deserialize)]
    pub machine Bullet(pub mut at: Cell) {
        input level paused;
        input event hit: Cell;
        output event reached: Cell;

        suspend paused {
            watching place in hit if place == at {
                while at.row > 0 {
                    await 50ms;
                    at.row -= 1;
                    emit reached(at);
                }
            }
        }
    }

    /// Shoot the invaders before they land.
    ///
    /// No input is an event, so each `tick` is one instant. The host draws what is `pub`.
    #[derive(Clone, PartialEq, Serialize, Deserialize)]
    pub machine Game {
        /// Moves the ship by so many columns.
        input signal steer: i32 combine |sum, more| sum + more;
        input signal fire;
        input level paused;

        event reached: Cell, hit: Cell;
        pub let mut ship: Cell = Cell { column: WIDTH / 2, row: GROUND };
        pub let mut fleet: Fleet = Fleet::FULL;
        pub pool bullets: [Bullet; 3] { paused, hit, reached };

        suspend paused {
            par {
                every columns in steer {
                    ship.column = (ship.column + columns).clamp(1, WIDTH - 2);
                }
            } or {
                every fire {
                    // A full pool hands the bullet back, so three is all that can be in flight.
                    let _ = spawn bullets(Bullet::new(Cell { row: GROUND - 1, ..ship }));
                }
            } or {
                every place in reached {
                    if fleet.shoot(place) {
                        emit hit(place);
                    }
                    if fleet.is_beaten() {
                        break;
                    }
                }
            } or {
                while !fleet.has_landed() {
                    await 200ms;
                    fleet.march();
                }
            }
        }
        await empty bullets;

        /// How the game ended, once it has.
        pub let is_won: bool = fleet.is_beaten();
        // A machine that has ended has nothing left to draw.
        halt;
    }
}
