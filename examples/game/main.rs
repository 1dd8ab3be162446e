//! A small shooting game whose bullets are a pool, and which can pause, rewind, save and load.
//!
//! In a terminal you play it; the one argument is the file to save to, by default `invaders.json`.
//! Otherwise it plays a scenario and prints some frames.

mod console;
mod field;
mod game;
#[path = "../terminal/mod.rs"]
mod terminal;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::path::PathBuf;

use crossterm::event::KeyCode;
use reactive_core::{host, reactive};

use console::{Command, Console, FRAME};
use game::GameInput;
use terminal::{Action, Screen};

const HELP: &str =
    "arrows: move   space: fire   p: pause   r: rewind   s: save   l: load   q: quit";

fn main() -> io::Result<()> {
    if terminal::is_interactive() {
        interact(std::env::args_os().nth(1).unwrap_or("invaders.json".into()).into())
    } else {
        scenario(&mut io::stdout())
    }
}

reactive! {
    /// Paces the frames. It is apart from the game, because its own time never goes back.
    machine Player {
        input event command: Command;
        output event picture: String;
        context console: Console;

        par {
            every command in command { console.obey(command); }
        } and {
            every timer(FRAME) {
                console.next_frame();
                emit picture(format!("{}\n{HELP}\n{}", console.picture(), console.message));
            }
        }
    }
}

fn interact(save_file: PathBuf) -> io::Result<()> {
    let mut screen = Screen::open()?;
    let inputs = terminal::inputs(|action| {
        let Action::Key(key) = action else { return None };
        Some(PlayerInput::Command(match key {
            KeyCode::Left => Command::Play(GameInput::Steer(-2)),
            KeyCode::Right => Command::Play(GameInput::Steer(2)),
            KeyCode::Char(' ') => Command::Play(GameInput::Fire),
            KeyCode::Char('p') => Command::Pause,
            KeyCode::Char('r') => Command::Rewind,
            KeyCode::Char('s') => Command::Save,
            KeyCode::Char('l') => Command::Load,
            _ => return None,
        }))
    });
    let show = |PlayerOutput::Picture(picture)| screen.show(&picture);
    host::run_blocking_in(Player::new(), &mut Console::new(save_file), &inputs, show);
    Ok(())
}

fn scenario(out: &mut impl Write) -> io::Result<()> {
    const FIRE: Command = Command::Play(GameInput::Fire);
    const LEFT: Command = Command::Play(GameInput::Steer(-5));
    const AIM: Command = Command::Play(GameInput::Steer(-2));
    // What happens, and the commands for it, each followed by so many frames.
    let scenes: [(&str, &[(Command, u32)]); 4] = [
        (
            "Two shots, and a save.",
            &[(AIM, 0), (FIRE, 3), (LEFT, 0), (FIRE, 3), (Command::Save, 0)],
        ),
        ("Both hit.", &[(LEFT, 16)]),
        ("Rewinding brings the invaders back.", &[(Command::Rewind, 0)]),
        ("Loading returns to the first picture.", &[(Command::Load, 0)]),
    ];

    let directory = tempfile::tempdir()?;
    let mut console = Console::new(directory.path().join("invaders.json"));
    for (caption, commands) in scenes {
        console.message.clear();
        for &(command, frames) in commands {
            console.obey(command);
            (0..frames).for_each(|_| console.next_frame());
        }
        writeln!(out, "{caption}\n{}\n{}", console.picture(), console.message)?;
    }
    Ok(())
}
