//! One run of rustfmt over the calls in a source.

use crate::align::Alignment;
use crate::compact::Lines;
use crate::disguise::{self, Disguise};
use crate::error::{Error, Result};
use crate::invocations::{self, Invocation};
use crate::layout::Layout;
use crate::rustfmt::{Rustfmt, Style};
use crate::tokens::Tokens;
use crate::{indent, verify};

/// Formats the calls that stand in `level` others. Also says whether any stand deeper.
pub fn format_level(source: &str, level: usize, rustfmt: &Rustfmt) -> Result<(String, bool)> {
    let tokens = &Tokens::new(source)?;
    let skipped = &invocations::skipped(tokens);
    let mut calls = invocations::find(tokens, skipped);
    let has_deeper = calls.iter().any(|call| call.level > level);
    let mut style = rustfmt.style(source);
    style.hard_tabs |= is_indented_by_tabs(tokens, &calls);
    calls.retain(|&call| call.level == level && !disguise::is_left_to_rustfmt(tokens, call));
    if calls.is_empty() {
        return Ok((source.to_owned(), has_deeper));
    }

    let indents = indents(tokens, &calls);
    let mut disguise = Disguise::new(tokens);
    for (&call, indent) in calls.iter().zip(&indents) {
        disguise.add(tokens, call, style.width(indent) / style.tab_spaces)?;
    }
    let in_source = |error| in_source(error, &disguise, tokens);
    let before = Tokens::new(&disguise.text).map_err(in_source)?;
    let output = rustfmt.format_disguise(&disguise.text, &style).map_err(in_source)?;
    let after = Tokens::new(&output).map_err(|error| Error::new(error.message))?;
    let alignment = &Alignment::new(&before, &after);

    let layout = Layout { tokens, skipped, disguise: &disguise, alignment, style: &style };
    let formatted = splice(&layout, &calls, &indents);
    if formatted != source {
        verify::same_code(tokens, &formatted)?;
    }
    Ok((formatted, has_deeper))
}

/// The source, with each call in its new layout.
fn splice(layout: &Layout<'_>, calls: &[Invocation], indents: &[&str]) -> String {
    let Layout { tokens, style, .. } = *layout;
    let (mut text, mut copied) = (String::new(), 0);
    for (number, (&call, indent)) in calls.iter().zip(indents).enumerate() {
        text += &tokens.source[copied..tokens[call.name].start];
        copied = tokens[call.close].end();
        let limit = calls.get(number + 1).map_or(tokens.len(), |next| next.open + 1);
        let after = rest_of_line(tokens, call.close, limit, style);
        let mut pieces = layout.pieces(call, indent);
        indent::stray_lines(layout, &mut pieces, indent);
        let mut lines = Lines { layout, pieces, before: style.width(&text), after };
        lines.compact(call);
        indent::block_comments(layout, &mut lines.pieces, indent);
        for piece in lines.pieces {
            text += &piece.gap.replace('\n', style.newline);
            text += &piece.text;
        }
    }
    text + &tokens.source[copied..]
}

/// The width of the code that follows `last` on its line, up to the token `limit`.
fn rest_of_line(tokens: &Tokens<'_>, last: usize, limit: usize, style: &Style) -> usize {
    let up_to = |index: usize| &tokens.source[tokens[last].end()..tokens[index].end()];
    let on_line = (last..limit).map(up_to).take_while(|text| !text.contains('\n'));
    on_line.last().map_or(0, |text| style.width(text))
}

/// The indentation of the line on which each call starts.
fn indents<'s>(tokens: &Tokens<'s>, calls: &[Invocation]) -> Vec<&'s str> {
    let mut last: Option<(usize, &str)> = None;
    let indent = |call: &Invocation| {
        let before = &tokens.source[..tokens[call.name].start];
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = &before[start..];
        let indent = match last {
            // The line starts inside the last call, whose own indentation it will get.
            Some((end, indent)) if start < end => indent,
            _ => &line[..line.len() - line.trim_start_matches([' ', '\t']).len()],
        };
        last = Some((tokens[call.close].end(), indent));
        indent
    };
    calls.iter().map(indent).collect()
}

/// Whether most lines outside the calls are, so that spaces inside would make a mixture.
fn is_indented_by_tabs(tokens: &Tokens<'_>, calls: &[Invocation]) -> bool {
    let lines_with = |start: &str| {
        let is_outside =
            |index: &usize| !calls.iter().any(|it| (it.open..=it.close).contains(index));
        (0..tokens.len()).filter(|&it| tokens[it].gap.contains(start)).filter(is_outside).count()
    };
    let tabs = lines_with("\n\t");
    tabs > 0 && tabs > lines_with("\n ")
}

/// Moves an error in the disguise to the user's own token.
fn in_source(error: Error, disguise: &Disguise, tokens: &Tokens<'_>) -> Error {
    let Some(offset) = error.offset_in(&disguise.text) else { return error };
    let Some(index) = disguise.token_at(offset) else { return Error::new(error.message) };
    let text = tokens.text(index);
    // rustfmt's message helps only if it is about the token that the user wrote.
    match disguise.text[offset..].starts_with(text) {
        true => tokens.error(index, error.message),
        false => tokens.error(index, format!("cannot parse the code at `{text}`")),
    }
}
