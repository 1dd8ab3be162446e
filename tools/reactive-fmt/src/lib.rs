//! Formats the inside of `reactive!`, which rustfmt leaves alone. This is the library behind the
//! `reactive-fmt` command, which is what `README.md` describes.
//!
//! A pass finds the calls (`invocations`), rewrites them as plain Rust (`disguise`), runs `rustfmt`
//! on that, finds each token in the result (`align`), gives the real tokens the same white space
//! (`layout`, `indent`), joins short lines (`compact`) and checks that nothing else changed
//! (`verify`).

mod align;
mod compact;
mod disguise;
mod error;
mod indent;
mod invocations;
mod layout;
mod modules;
mod outside;
mod pass;
mod rustfmt;
mod tokens;
mod verify;

pub use error::Error;
pub use modules::module_files;
pub use rustfmt::Rustfmt;

use error::Result;

const BYTE_ORDER_MARK: &str = "\u{feff}";
/// One round is nearly always enough, but rustfmt itself can need a second.
const MAX_ROUNDS: usize = 8;

/// Formats every `reactive!` in a file. The code round a call is touched only if rustfmt was
/// content with the file, and no longer would be now that the call has another number of lines.
pub fn format_machines(source: &str, rustfmt: &Rustfmt) -> Result<String> {
    formatting(source, rustfmt, |source| {
        let formatted = machines(source, rustfmt)?;
        if formatted != source && outside::format(source, rustfmt)? == source {
            return everything(formatted, rustfmt);
        }
        Ok(formatted)
    })
}

/// Formats a whole file: the Rust as rustfmt does, and every `reactive!`.
pub fn format_all(source: &str, rustfmt: &Rustfmt) -> Result<String> {
    formatting(source, rustfmt, |source| {
        // The first error has to point into the source as it was given.
        let formatted = everything(machines(source, rustfmt)?, rustfmt);
        formatted.map_err(|error| outside::format(source, rustfmt).err().unwrap_or(error))
    })
}

/// Runs `format` on what follows any byte-order mark, unless `rustfmt.toml` forbids formatting.
fn formatting(
    source: &str,
    rustfmt: &Rustfmt,
    format: impl FnOnce(&str) -> Result<String>,
) -> Result<String> {
    let code = source.strip_prefix(BYTE_ORDER_MARK).unwrap_or(source);
    if rustfmt.is_disabled() {
        return Ok(source.to_owned());
    }
    Ok(source[..source.len() - code.len()].to_owned() + &format(code)?)
}

/// Takes turns with rustfmt, as the layout inside a call and that round it depend on each other.
fn everything(mut text: String, rustfmt: &Rustfmt) -> Result<String> {
    for _ in 0..MAX_ROUNDS {
        let rust = outside::format(&text, rustfmt)?;
        if rust == text {
            return Ok(text);
        }
        let inside = machines(&rust, rustfmt)?;
        if inside == rust || inside == text {
            return Ok(inside);
        }
        text = inside;
    }
    Err(unsettled(&text, &outside::format(&text, rustfmt)?))
}

/// Formats the calls until that changes nothing, so that a second run will not either.
fn machines(source: &str, rustfmt: &Rustfmt) -> Result<String> {
    let (mut last, mut text) = (String::new(), source.to_owned());
    for _ in 0..MAX_ROUNDS {
        last.clone_from(&text);
        for level in 0.. {
            // The first error has to point into the source as it was given.
            let original =
                |error| pass::format_level(source, level, rustfmt).err().unwrap_or(error);
            let has_deeper;
            (text, has_deeper) = pass::format_level(&text, level, rustfmt).map_err(original)?;
            if !has_deeper {
                break;
            }
        }
        if text == last {
            return Ok(text);
        }
    }
    Err(unsettled(&last, &text))
}

fn unsettled(one: &str, next: &str) -> Error {
    let line = one.lines().zip(next.lines()).find(|(one, next)| one != next).unwrap_or_default().0;
    let advice = "`#[rustfmt::skip]` gets round it";
    Error::new(format!("the layout of `{}` changes with every run; {advice}", line.trim()))
}
