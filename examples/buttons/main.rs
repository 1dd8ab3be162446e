//! A button library made of small machines: debouncing, and on top of it click, double click and
//! long press.
//!
//! In a terminal the mouse button is the contact, and so is the space bar, which flips it. Otherwise
//! it plays a scenario and prints the timing diagram.

mod button;
#[path = "../terminal/mod.rs"]
mod terminal;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use crossterm::event::KeyCode;
use reactive_core::testing::{Recorder, Recording};
use reactive_core::{Machine, host};

use button::{Button, ButtonInput, ButtonOutput, Timing};
use terminal::{Action, Screen};

const HELP: &str = "mouse button: the contact   space: close or open it   q: quit";
const LINES_SHOWN: usize = 16;

fn main() -> io::Result<()> {
    if terminal::is_interactive() { interact() } else { write!(io::stdout(), "{}", scenario()) }
}

/// A click that bounces, a glitch, a double click and a long press.
fn scenario() -> Recording<ButtonInput, ButtonOutput> {
    let edges = [100, 102, 105, 200, 700, 703, 1000, 1080, 1200, 1280, 2000, 3000];
    let mut button = Recorder::new(Button::new(Timing::USUAL));
    for (millisecond, closed) in edges.into_iter().zip([true, false].into_iter().cycle()) {
        button.run_until(Duration::from_millis(millisecond));
        button.react([ButtonInput::Contact(closed)], |_| {});
    }
    button.run_until(Duration::from_secs(4));
    button.into_recording()
}

fn interact() -> io::Result<()> {
    let mut screen = Screen::open()?;
    screen.show(HELP);
    let mut closed = false;
    let inputs = terminal::inputs(move |action| {
        closed = match action {
            Action::MouseDown => true,
            Action::MouseUp => false,
            Action::Key(KeyCode::Char(' ')) => !closed,
            Action::Key(_) => return None,
        };
        Some(ButtonInput::Contact(closed))
    });

    let (start, mut log) = (Instant::now(), VecDeque::new());
    host::run_blocking(Button::new(Timing::USUAL), &inputs, |output| {
        if log.len() == LINES_SHOWN {
            log.pop_front();
        }
        log.push_back(format!("{:7.2}s  {output:?}", start.elapsed().as_secs_f64()));
        screen.show(&format!("{HELP}\n\n{}", log.make_contiguous().join("\n")));
    });
    Ok(())
}
