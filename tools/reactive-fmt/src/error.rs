//! Why a file is left as it is.

use std::fmt;

/// A reason not to format a source, and where in it the cause lies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The line and the column, both from 1.
    pub place: Option<(usize, usize)>,
    /// What is wrong.
    pub message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// An error that is about no place in particular.
    pub fn new(message: impl ToString) -> Self {
        Self { place: None, message: message.to_string() }
    }

    pub(crate) fn at(source: &str, offset: usize, message: impl ToString) -> Self {
        let before = &source[..offset];
        let column = before.chars().rev().take_while(|&it| it != '\n').count();
        Self { place: Some((before.matches('\n').count() + 1, column + 1)), ..Self::new(message) }
    }

    /// The byte of `source` that the error is about.
    pub(crate) fn offset_in(&self, source: &str) -> Option<usize> {
        let (line, column) = self.place?;
        let start = source.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        let before = source[start..].chars().take(column.saturating_sub(1));
        Some(start + before.map(char::len_utf8).sum::<usize>())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((line, column)) = self.place {
            write!(f, "{line}:{column}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
