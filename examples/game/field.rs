//! The things on the playing field. Plain data, with nothing reactive about it.

use serde::{Deserialize, Serialize};

pub const WIDTH: i32 = 41;
/// The ship's row, which is the last.
pub const GROUND: i32 = 13;

const INVADERS: usize = 6;
const SPACING: i32 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cell {
    pub column: i32,
    pub row: i32,
}

/// One part of the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sprite {
    Ship(Cell),
    Bullet(Cell),
    Fleet(Fleet),
    Banner(&'static str),
}

/// A row of invaders, each three cells wide, that march together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fleet {
    first: Cell,
    heading_right: bool,
    alive: [bool; INVADERS],
}

impl Fleet {
    pub const FULL: Self =
        Self { first: Cell { column: 1, row: 0 }, heading_right: true, alive: [true; INVADERS] };

    /// The middle of each invader that is left.
    pub fn invaders(self) -> impl Iterator<Item = Cell> {
        (0..INVADERS).filter(move |&index| self.alive[index]).map(move |index| self.place(index))
    }

    pub fn is_beaten(self) -> bool {
        !self.alive.contains(&true)
    }

    pub fn has_landed(self) -> bool {
        self.first.row >= GROUND
    }

    /// Takes a step sideways, or at the edge a step down.
    pub fn march(&mut self) {
        let step = if self.heading_right { 1 } else { -1 };
        if self.invaders().all(|invader| (1..WIDTH - 1).contains(&(invader.column + step))) {
            self.first.column += step;
        } else {
            self.first.row += 1;
            self.heading_right = !self.heading_right;
        }
    }

    /// Removes the invader that a bullet has reached, and says whether there was one.
    pub fn shoot(&mut self, bullet: Cell) -> bool {
        let victim = (0..INVADERS).find(|&index| {
            let Cell { column, row } = self.place(index);
            // The row below counts too, or a step down could take an invader past the bullet.
            let level = row == bullet.row || row == bullet.row + 1;
            self.alive[index] && level && column.abs_diff(bullet.column) <= 1
        });
        victim.map(|index| self.alive[index] = false).is_some()
    }

    fn place(self, index: usize) -> Cell {
        Cell { column: self.first.column + SPACING * index as i32, ..self.first }
    }
}

/// Draws the field in a frame.
pub fn picture(sprites: &[Sprite]) -> String {
    let mut rows = [[' '; WIDTH as usize]; GROUND as usize + 1];
    let mut paint = |middle: Cell, shape: &str| {
        for (column, character) in (middle.column - shape.len() as i32 / 2..).zip(shape.chars()) {
            if (0..WIDTH).contains(&column) && (0..=GROUND).contains(&middle.row) {
                rows[middle.row as usize][column as usize] = character;
            }
        }
    };
    for &sprite in sprites {
        match sprite {
            Sprite::Ship(at) => paint(at, "/^\\"),
            Sprite::Bullet(at) => paint(at, "|"),
            Sprite::Fleet(fleet) => fleet.invaders().for_each(|at| paint(at, "<o>")),
            Sprite::Banner(text) => paint(Cell { column: WIDTH / 2, row: GROUND / 2 }, text),
        }
    }
    let border = "─".repeat(WIDTH as usize);
    let rows = rows.map(|row| format!("│{}│\n", String::from_iter(row))).concat();
    format!("┌{border}┐\n{rows}└{border}┘")
}
