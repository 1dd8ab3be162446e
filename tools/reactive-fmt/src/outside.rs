//! Runs rustfmt on a whole file, and protects the strings in the calls from it.
//!
//! rustfmt shifts the lines of a macro as one block of text, and can take those of a string for
//! code. So a call with such a string is put back as it was, for the next pass to indent.

use std::ops::Range;

use crate::disguise;
use crate::error::Result;
use crate::invocations::{self, Invocation};
use crate::rustfmt::Rustfmt;
use crate::tokens::Tokens;

pub fn format(source: &str, rustfmt: &Rustfmt) -> Result<String> {
    let mut formatted = rustfmt.format_file(source)?;
    if formatted == source {
        return Ok(formatted);
    }
    let newline = rustfmt.style(&formatted).newline;
    let (before, after) = (fragile_calls(source)?, fragile_calls(&formatted)?);
    // They cannot be paired if rustfmt has been told to split strings.
    if before.len() == after.len() {
        for (old, new) in before.into_iter().zip(after).rev() {
            let lines: Vec<&str> = source[old].lines().collect();
            formatted.replace_range(new, &lines.join(newline));
        }
    }
    Ok(formatted)
}

/// The bytes of each call that has a string of several lines.
fn fragile_calls(source: &str) -> Result<Vec<Range<usize>>> {
    let tokens = &Tokens::new(source)?;
    let is_fragile = |call: &Invocation| {
        call.level == 0
            && (call.open..call.close).any(|index| tokens.text(index).contains('\n'))
            && !disguise::is_left_to_rustfmt(tokens, *call)
    };
    let calls = invocations::find(tokens, &invocations::skipped(tokens)).into_iter();
    Ok(calls.filter(is_fragile).map(|it| tokens[it.open].start..tokens[it.close].end()).collect())
}
