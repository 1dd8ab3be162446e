//! The rules. The whole state of a game, timers and bullets in flight included, is one `Game`.

use reactive_core::reactive;

use crate::field::{Cell, Fleet, GROUND, Sprite, WIDTH};

reactive! {
    /// Flies up until it hits something or leaves the field.
    #[derive(Clone, PartialEq, Serialize, Deserialize)]
    machine Bullet(start: Cell) {
        input event draw, hit: Cell;
        output event sprite: Sprite, reached: Cell;

        let mut at: Cell = start;
        par {
            while at.row > 0 {
                await 50ms;
                at.row -= 1;
                emit reached(at);
            }
        } or {
            every place in hit {
                if place == at { break; }
            }
        } or {
            every draw { emit sprite(Sprite::Bullet(at)); }
        }
    }

    /// Shoot the invaders before they land.
    #[derive(Clone, PartialEq, Serialize, Deserialize)]
    pub machine Game {
        /// Moves the ship by so many columns.
        input event steer: i32;
        input event fire;
        /// Asks everything on the field for its sprite.
        input event draw;
        output event sprite: Sprite;

        let mut ship: Cell = Cell { column: WIDTH / 2, row: GROUND };
        let mut fleet: Fleet = Fleet::FULL;
        par {
            every draw {
                emit sprite(Sprite::Ship(ship));
                emit sprite(Sprite::Fleet(fleet));
            }
        } and {
            {
                event reached: Cell;
                event hit: Cell;
                pool bullets: [Bullet; 3] { draw, hit, sprite, reached };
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
                        if fleet.shoot(place) { emit hit(place); }
                        if fleet.is_beaten() { break; }
                    }
                } or {
                    while !fleet.has_landed() {
                        await 200ms;
                        fleet.march();
                    }
                }
            } // Bullets that are still flying end with their pool.

            every draw {
                emit sprite(Sprite::Banner(if fleet.is_beaten() { "YOU WIN" } else { "GAME OVER" }));
            }
        }
    }
}
