//! Rewinding, saving and loading. The game knows nothing of them: it is just a value.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Duration;
use std::{fs, io};

use reactive_core::Machine;

use crate::field::{self, Sprite};
use crate::game::{Game, GameInput, GameOutput};

pub const FRAME: Duration = Duration::from_millis(50);
/// One second.
const FRAMES_PER_REWIND: usize = 20;
const FRAMES_KEPT: usize = 60 * FRAMES_PER_REWIND;

#[derive(Clone, Copy, Debug)]
pub enum Command {
    Play(GameInput),
    Rewind,
    Save,
    Load,
}

pub struct Console {
    pub game: Game,
    /// What became of the last rewind, save or load.
    pub message: String,
    history: VecDeque<Game>,
    save_file: PathBuf,
}

impl Console {
    pub fn new(save_file: PathBuf) -> Self {
        Self { game: Game::new(), message: String::new(), history: VecDeque::new(), save_file }
    }

    pub fn next_frame(&mut self) {
        if self.history.len() == FRAMES_KEPT {
            self.history.pop_front();
        }
        self.history.push_back(self.game.clone());
        self.game.advance(FRAME, |_| {});
    }

    pub fn obey(&mut self, command: Command) {
        let file = self.save_file.display().to_string();
        self.message = match command {
            Command::Play(input) => {
                self.game.react([input], |_| {});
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

    pub fn sprites(&mut self) -> Vec<Sprite> {
        let mut sprites = Vec::new();
        self.game.react([GameInput::Draw], |GameOutput::Sprite(sprite)| sprites.push(sprite));
        sprites
    }

    pub fn picture(&mut self) -> String {
        field::picture(&self.sprites())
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
