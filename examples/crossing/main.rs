//! A pedestrian crossing.
//!
//! In a terminal it reacts to keys in real time. Otherwise it plays a scenario and prints the
//! timeline. `--svg` prints that as a picture, and `--html` as a page on which to step through it.
//! `--dot` prints the machine's structure, and `--schedule` what it runs for each input.

mod crossing;
#[path = "../terminal/mod.rs"]
mod terminal;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::time::Duration;

use crossing::{Crossing, CrossingInput, CrossingOutput, Lamps, Light};
use crossterm::event::KeyCode;
use crossterm::style::Stylize;
use reactive_core::testing::{Recorder, Recording};
use reactive_core::{Machine, host};
use terminal::{Action, Screen};

const HELP: &str = "space: ask to cross   f: fault   r: repair   q: quit";

fn main() -> io::Result<()> {
    match std::env::args().nth(1).as_deref() {
        Some("--svg") => write!(io::stdout(), "{}", scenario().to_svg()),
        Some("--html") => write!(io::stdout(), "{}", scenario().to_html()),
        Some("--dot") => write!(io::stdout(), "{}", Crossing::GRAPHVIZ),
        Some("--schedule") => write!(io::stdout(), "{}", Crossing::SCHEDULE),
        Some(other) => Err(io::Error::other(format!(
            "expected `--svg`, `--html`, `--dot` or `--schedule`, not `{other}`"
        ))),
        None if terminal::is_interactive() => interact(),
        None => write!(io::stdout(), "{}", scenario()),
    }
}

/// One pedestrian crosses, and a fault interrupts the green that the cars get next.
fn scenario() -> Recording<CrossingInput, CrossingOutput> {
    let script = [
        (5, CrossingInput::Request),
        (24, CrossingInput::Fault(true)),
        (26, CrossingInput::Fault(false)),
    ];
    let mut crossing = Recorder::new(Crossing::new());
    for (second, input) in script {
        crossing.run_until(Duration::from_secs(second));
        crossing.react([input], |_| {});
    }
    crossing.run_until(Duration::from_secs(30));
    crossing.into_recording()
}

fn interact() -> io::Result<()> {
    let (mut screen, mut lamps) = (Screen::open()?, Lamps::default());
    let inputs = terminal::inputs(|action| match action {
        Action::Key(KeyCode::Char(' ')) | Action::MouseDown => Some(CrossingInput::Request),
        Action::Key(KeyCode::Char('f')) => Some(CrossingInput::Fault(true)),
        Action::Key(KeyCode::Char('r')) => Some(CrossingInput::Fault(false)),
        _ => None,
    });
    // A level is reported only when it changes, so the first picture is of the lamps at rest.
    screen.show(&picture(lamps));
    host::run_blocking(Crossing::new(), &inputs, |output| {
        lamps.set(output);
        screen.show(&picture(lamps));
    });
    Ok(())
}

fn picture(lamps: Lamps) -> String {
    let (cars, pedestrians) = (lamp(lamps.cars), lamp(lamps.pedestrians));
    let wait = if lamps.wait { "WAIT" } else { "" };
    format!("cars         {cars}\npedestrians  {pedestrians}  {wait}\n\n{HELP}")
}

fn lamp(light: Light) -> impl std::fmt::Display {
    match light {
        Light::Red => "● red  ".red(),
        Light::Amber => "● amber".yellow(),
        Light::Green => "● green".green(),
        Light::Dark => "○      ".stylize(),
    }
}
