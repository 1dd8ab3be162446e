//! Runs the game frame by frame, and rewinds, saves and loads it as the plain value that it is.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Duration;
use std::{fs, io};

use reactive_core::Machine;

use crate::field::{self, Sprite};
use crate::game::{Game, GameInput};

pub const FRAME: Duration = Duration::from_millis(50);
/// One second.
const FRAMES_PER_REWIND: usize = 20;
const FRAMES_KEPT: usize = 60 * FRAMES_PER_REWIND;

#[derive(Clone, Copy, Debug)]
pub enum Command {
    /// Takes effect in the next frame.
    Play(GameInput),
    /// Pauses the game, or lets it go on.
    Pause,
    Rewind,
    Save,
    Load,
}

pub struct Console {
    pub game: Game,
    /// What became of the last rewind, save or load.
    pub message: String,
    /// What the player has done since the last frame.
    moves: Vec<GameInput>,
    is_paused: bool,
    history: VecDeque<Game>,
    save_file: PathBuf,
}

impl Console {
    pub fn new(save_file: PathBuf) -> Self {
        let mut game = Game::new();
        // The first instant sets up the field.
        game.react([], |_| {});
        let (message, moves, history) = Default::default();
        Self { game, message, moves, is_paused: false, history, save_file }
    }

    pub fn next_frame(&mut self) {
        if !self.is_paused {
            self.remember();
        }
        // Sent in every frame, because a game that was rewound or loaded may hold the other value.
        let paused = GameInput::Paused(self.is_paused);
        self.game.tick(FRAME, self.moves.drain(..).chain([paused]), |_| {});
    }

    pub fn obey(&mut self, command: Command) {
        let file = self.save_file.display().to_string();
        self.message = match command {
            Command::Play(input) => {
                self.moves.push(input);
                return;
            }
            Command::Pause => {
                self.is_paused = !self.is_paused;
                return;
            }
            Command::Rewind => format!("Went back {:?}.", self.rewind()),
            Command::Save => match self.save() {
                Ok(()) => format!("Saved to {file}."),
                Err(error) => format!("Cannot save to {file}: {error}"),
            },
            Command::Load => match self.load() {
                Ok(()) => format!("Loaded {file}."),
                Err(error) => format!("Cannot load {file}: {error}"),
            },
        };
    }

    pub fn sprites(&self) -> Vec<Sprite> {
        let game = &self.game;
        let banner = match game.is_won() {
            Some(true) => Some("YOU WIN"),
            Some(false) => Some("GAME OVER"),
            None => self.is_paused.then_some("PAUSED"),
        };
        let mut sprites = Vec::new();
        sprites.extend(game.ship().copied().map(Sprite::Ship));
        sprites.extend(game.fleet().copied().map(Sprite::Fleet));
        sprites
            .extend(game.bullets().filter_map(|bullet| bullet.at()).copied().map(Sprite::Bullet));
        sprites.extend(banner.map(Sprite::Banner));
        sprites
    }

    pub fn picture(&self) -> String {
        field::picture(&self.sprites())
    }

    fn remember(&mut self) {
        if self.history.len() == FRAMES_KEPT {
            self.history.pop_front();
        }
        self.history.push_back(self.game.clone());
    }

    fn rewind(&mut self) -> Duration {
        let frames = self.history.len().min(FRAMES_PER_REWIND);
        if let Some(earlier) = self.history.drain(self.history.len() - frames..).next() {
            self.game = earlier;
        }
        FRAME * frames as u32
    }

    fn save(&self) -> io::Result<()> {
        // Written beside the file first, so that a failure leaves the last save as it was.
        let unfinished = self.save_file.with_added_extension("part");
        fs::write(&unfinished, serde_json::to_vec(&self.game)?)?;
        fs::rename(unfinished, &self.save_file)
    }

    fn load(&mut self) -> io::Result<()> {
        self.game = serde_json::from_slice(&fs::read(&self.save_file)?)?;
        Ok(())
    }
}
