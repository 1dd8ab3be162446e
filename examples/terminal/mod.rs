//! The terminal, as the interactive examples use it.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use crossterm::event::{self, Event, KeyCode, KeyModifiers, MouseEventKind};
use crossterm::terminal::{self, Clear, ClearType};
use crossterm::{cursor, execute, queue};

/// Whether someone can both see the screen and press keys.
pub fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

/// Holds the whole terminal, and gives it back as it was when dropped.
pub struct Screen(io::Stdout);

impl Screen {
    pub fn open() -> io::Result<Self> {
        terminal::enable_raw_mode()?;
        let mut screen = Self(io::stdout());
        execute!(
            screen.0,
            terminal::EnterAlternateScreen,
            cursor::Hide,
            event::EnableMouseCapture
        )?;
        Ok(screen)
    }

    /// Replaces what is shown. The examples go on if a picture is lost, so errors are ignored.
    pub fn show(&mut self, picture: &str) {
        _ = self.try_show(picture);
    }

    fn try_show(&mut self, picture: &str) -> io::Result<()> {
        queue!(self.0, cursor::MoveTo(0, 0))?;
        for line in picture.lines() {
            write!(self.0, "{line}")?;
            queue!(self.0, Clear(ClearType::UntilNewLine), cursor::MoveToNextLine(1))?;
        }
        execute!(self.0, Clear(ClearType::FromCursorDown))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        _ = execute!(
            self.0,
            event::DisableMouseCapture,
            cursor::Show,
            terminal::LeaveAlternateScreen
        );
        _ = terminal::disable_raw_mode();
    }
}

/// Something the user did.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Key(KeyCode),
    MouseDown,
    MouseUp,
}

/// Turns what the user does into inputs, on a thread of its own. Q, Escape and Ctrl-C close the
/// channel, upon which a driver aborts its machine.
pub fn inputs<I: Send + 'static>(
    mut translate: impl FnMut(Action) -> Option<I> + Send + 'static,
) -> Receiver<I> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        while let Ok(event) = event::read() {
            let action = match event {
                Event::Key(key) if key.is_release() => continue,
                Event::Key(key) => match (key.code, key.modifiers) {
                    (KeyCode::Char('q') | KeyCode::Esc, _)
                    | (KeyCode::Char('c'), KeyModifiers::CONTROL) => break,
                    (code, _) => Action::Key(code),
                },
                Event::Mouse(mouse) => match mouse.kind {
                    MouseEventKind::Down(_) => Action::MouseDown,
                    MouseEventKind::Up(_) => Action::MouseUp,
                    _ => continue,
                },
                _ => continue,
            };
            if translate(action).is_some_and(|input| sender.send(input).is_err()) {
                break;
            }
        }
    });
    receiver
}
