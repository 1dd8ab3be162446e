//! Just enough JSON for the data of the page, in a form that cannot end its `<script>` element.

use core::fmt::{self, Display, Formatter, Write};

/// A JSON string.
pub(super) struct Text<'t>(pub &'t str);

impl Display for Text<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '"' | '\\' => write!(out, "\\{character}"),
                '\n' => out.write_str("\\n"),
                '<' | '\0'..='\x1f' | '\x7f'..='\u{9f}' => {
                    write!(out, "\\u{:04x}", u32::from(character))
                }
                _ => out.write_char(character),
            }?;
        }
        out.write_char('"')
    }
}

/// Writes an array, with `write` for each of the items.
pub(super) fn list<W: Write, T>(
    out: &mut W,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut W, T) -> fmt::Result,
) -> fmt::Result {
    out.write_char('[')?;
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_char(',')?;
        }
        write(out, item)?;
    }
    out.write_char(']')
}

/// A value or `null`.
pub(super) struct Optional<T>(pub Option<T>);

impl<T: Display> Display for Optional<T> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(value) => value.fmt(out),
            None => out.write_str("null"),
        }
    }
}
