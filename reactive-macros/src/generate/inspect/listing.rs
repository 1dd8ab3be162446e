//! The text of a machine as its author wrote it, which only rustc has.

use std::path::Path;

use proc_macro2::{Span, TokenStream};

/// A line and a column. The first line is 1, and the first column 0.
type Position = (usize, usize);

#[derive(Default)]
pub struct Listing {
    pub file: String,
    /// The number of the first line of `text`.
    pub line: usize,
    /// Every token has the column that it has in the file.
    pub text: String,
}

/// A token or a group, where it stands in a file.
struct Piece {
    file: String,
    start: Position,
    end: Position,
    text: String,
}

fn piece(span: Span) -> Option<Piece> {
    let span = proc_macro::is_available().then(|| span.unwrap())?;
    let position = |span: proc_macro::Span| (span.line(), span.column().saturating_sub(1));
    let (start, end) = (position(span.start()), position(span.end()));
    Some(Piece { file: span.file(), start, end, text: span.source_text()? })
}

pub fn column(span: Span) -> usize {
    if proc_macro::is_available() { span.unwrap().column().saturating_sub(1) } else { 0 }
}

/// Lays out the `tokens` of a machine. It has no text unless all of `statements` are within that.
pub fn listing(tokens: &TokenStream, statements: impl Iterator<Item = Span>) -> Listing {
    // Spans cannot be joined, so each outermost tree is put back in its place.
    let mut pieces: Vec<Piece> =
        tokens.clone().into_iter().filter_map(|it| piece(it.span())).collect();
    let Some(last) = pieces.last() else { return Listing::default() };
    let (file, end) = (last.file.clone(), last.end);
    pieces.retain(|piece| piece.file == file && piece.end <= end);
    // The tokens of a doc comment share a span. Those that a macro has put in are out of order.
    pieces.dedup_by_key(|piece| piece.start);
    let out_of_order = pieces.windows(2).rposition(|pair| pair[1].start < pair[0].end);
    pieces.drain(..out_of_order.map_or(0, |index| index + 1));

    let start = pieces[0].start;
    let is_within = |it: Piece| it.file == file && (start..end).contains(&it.start);
    let is_whole = statements.filter_map(piece).all(is_within);
    Listing {
        file: without_folders_of_the_builder(&file),
        line: start.0,
        text: if is_whole { lay_out(&pieces) } else { String::new() },
    }
}

fn lay_out(pieces: &[Piece]) -> String {
    let (mut text, mut reached) = (String::new(), (pieces[0].start.0, 0));
    for Piece { start, end, text: piece, .. } in pieces {
        let column = if start.0 == reached.0 { reached.1 } else { 0 };
        text += &"\n".repeat(start.0 - reached.0);
        text += &" ".repeat(start.1 - column);
        text += piece;
        reached = *end;
    }
    text
}

/// rustc has an absolute path for a file outside the workspace.
fn without_folders_of_the_builder(file: &str) -> String {
    let path = Path::new(file);
    let name = path.file_name().filter(|_| path.is_absolute());
    name.map_or_else(|| file.to_owned(), |name| name.to_string_lossy().into_owned())
}
