//! Indents the lines that rustfmt does not, or not reliably.
//!
//! A line that sticks out to the left would make `cargo fmt` push the whole call to the right.

use crate::layout::{Layout, Piece};

/// A pair of brackets that is open.
struct Level {
    /// The indentation of the line on which it opened.
    outer: String,
    /// The least indentation of a line in it.
    least: String,
}

/// Brings in the lines of statements that rustfmt gave up on. The call's first line has `indent`.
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

/// Moves the later lines of each `/* … */` along with the line on which it starts.
pub fn block_comments(layout: &Layout<'_>, pieces: &mut [Piece<'_>], indent: &str) {
    let (mut old, mut new) = (indent, indent.to_owned());
    for piece in pieces {
        if let Some((_, own)) = piece.gap.rsplit_once('\n') {
            own.clone_into(&mut new);
        }
        old = piece.old_gap.rsplit_once('\n').map_or(old, |(_, own)| own);
        if !piece.is_comment || !piece.text.contains('\n') || layout.skipped[piece.token] {
            continue;
        }
        let has_stars = piece.text.lines().skip(1).all(|line| line.trim_start().starts_with('*'));
        let moved = |line: &str| match line.trim_start() {
            "" => String::new(),
            text if has_stars => format!("{new} {text}"),
            text => format!("{new}{}", line.strip_prefix(old).unwrap_or(text)),
        };
        let mut lines = piece.text.lines();
        let first = lines.next().map(String::from);
        let lines: Vec<String> = first.into_iter().chain(lines.map(moved)).collect();
        piece.text = lines.join(layout.style.newline).into();
    }
}
