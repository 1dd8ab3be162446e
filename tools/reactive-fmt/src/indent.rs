//! Indents the lines of a statement that rustfmt gave up on, if they stick out to the left.
//!
//! Besides looking wrong, such a line would make `cargo fmt` push the whole call to the right.

use crate::layout::{Layout, Piece};

/// A pair of brackets that is open.
struct Level {
    /// The indentation of the line on which it opened.
    outer: String,
    /// The least indentation of a line in it.
    least: String,
}

/// Mends the `pieces` of a call that starts on a line with this `indent`.
pub fn stray_lines(layout: &Layout<'_>, pieces: &mut [Piece<'_>], indent: &str) {
    let Layout { tokens, skipped, style, .. } = *layout;
    let mut line = indent.to_owned();
    let mut levels = vec![Level { outer: line.clone(), least: line.clone() }];
    let mut is_first = false;
    for piece in pieces {
        let opens = matches!(&*piece.text, "(" | "[" | "{");
        let closes = matches!(&*piece.text, ")" | "]" | "}");
        let closed = closes.then(|| levels.pop()).flatten();
        let Some(level) = levels.last_mut() else { return };
        if let Some((breaks, own)) = piece.gap.rsplit_once('\n').filter(|_| !skipped[piece.token]) {
            // A comment about an `else` lines up with the brace below it.
            let is_last = piece.is_comment && tokens.text(piece.token) == "}";
            let least = if is_last { &level.outer } else { &level.least };
            let is_stray = style.width(own) < style.width(least);
            line = match closed {
                _ if !is_stray => own.to_owned(),
                Some(closed) => closed.outer,
                None if is_first => level.outer.clone() + &style.indent(),
                None if matches!(tokens.before(piece.token), ";" | "," | "{" | "}") => {
                    level.least.clone()
                }
                None => level.least.clone() + &style.indent(),
            };
            if is_first && !closes && !is_last {
                level.least.clone_from(&line);
            }
            piece.gap = format!("{breaks}\n{line}").into();
        }
        is_first = opens || is_first && piece.is_comment && !piece.starts_line();
        if opens {
            let least = level.least.clone();
            levels.push(Level { outer: line.clone(), least });
        }
    }
}
