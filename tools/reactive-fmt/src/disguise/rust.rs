//! Copies ordinary Rust, and finds the reactive statements in it.

use super::grammar::{self, Form, Position};
use super::writer::Writer;
use super::{Spacing, constructs, declarations};
use crate::error::Result;
use crate::invocations::opens_macro;
use crate::tokens::{Kind, Tokens};

/// A closure's block of at most this many bytes is left to rustfmt, which keeps it on one line.
const SHORT_CLOSURE: usize = 40;

/// Writes the tokens up to `end`, of which the first stands at `first`.
pub fn code(writer: &mut Writer<'_>, end: usize, first: Position) -> Result<()> {
    let tokens = writer.tokens;
    let (mut position, mut in_head) = (first, first == Position::Head);
    while writer.at < end {
        let at = writer.at;
        let here = if in_head { Position::Head } else { position };
        if here == Position::Statement && declarations::exported(writer)? {
            position = Position::Operand;
            continue;
        }
        if let Some(form) = grammar::form(tokens, at, here) {
            constructs::construct(writer, form, here)?;
            let is_over = form.has_blocks() || matches!(form, Form::Channels);
            position = if is_over { first.max(Position::Value) } else { Position::Operand };
            continue;
        }
        if tokens.text(at) == "#" {
            let open = at + 1 + usize::from(tokens.text(at + 1) == "!");
            writer.copy_to(if tokens.text(open) == "[" { tokens.after(open) } else { at + 1 });
            continue;
        }
        tree(writer)?;
        position = match tokens.text(at) {
            "{" => Position::Statement,
            ";" => first.max(Position::Value),
            "=" | "=>" | "return" | "break" => Position::Value,
            _ => Position::Operand,
        };
        match tokens.text(at) {
            "{" | ";" | "=>" => in_head = false,
            "if" | "while" | "match" | "for" => in_head = true,
            _ => {}
        }
        match tokens.text(at) {
            "=>" => arm(writer)?,
            "for" => {
                if let Some(end) = grammar::binding_end(tokens, writer.at) {
                    pattern(writer, end);
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// Writes one token, and all that it opens.
pub fn tree(writer: &mut Writer<'_>) -> Result<()> {
    let (tokens, open) = (writer.tokens, writer.at);
    if !tokens.is(open, Kind::Open) || opens_macro(tokens, open) {
        writer.copy_to(tokens.after(open));
        return Ok(());
    }
    writer.copy();
    if could_lose_braces(tokens, open) {
        writer.insert(" x;");
    }
    let first = if tokens.text(open) == "{" { Position::Statement } else { Position::Operand };
    code(writer, tokens[open].partner, first)?;
    writer.copy();
    Ok(())
}

/// rustfmt takes the braces off an arm or a closure that has one expression. They will be put back,
/// so it has to lay the block out with them.
fn could_lose_braces(tokens: &Tokens<'_>, open: usize) -> bool {
    let inside = open + 1..tokens[open].partner;
    let is_long = || inside.clone().map(|it| tokens.text(it).len()).sum::<usize>() > SHORT_CLOSURE;
    let has_block = || inside.clone().any(|index| tokens.text(index) == "{");
    tokens.text(open) == "{"
        && !inside.is_empty()
        && (tokens.text(open + 1), tokens.text(open + 2)) != ("#", "!")
        && tokens.siblings(open + 1).all(|index| tokens.text(index) != ";")
        && (tokens.before(open) == "=>" || tokens.before(open) == "|" && (is_long() || has_block()))
}

/// rustfmt puts an arm's `if` or loop in a block of its own, but leaves a call after the `=>`.
fn arm(writer: &mut Writer<'_>) -> Result<()> {
    let (tokens, start) = (writer.tokens, writer.at);
    let keyword = grammar::after_label(tokens, start);
    let is_wrapped = matches!(tokens.text(keyword), "if" | "for" | "while")
        || matches!(grammar::form(tokens, start, Position::Value), Some(Form::Par | Form::Headed));
    let Some(end) = is_wrapped.then(|| grammar::blocks_end(tokens, keyword)).flatten() else {
        return Ok(());
    };
    let has_comma = tokens.text(end) == "," || tokens.is_end(end);
    if has_comma || !tokens.is(end, Kind::Symbol) || tokens.text(end) == "#" {
        enclosed(writer, "x(", end, Position::Value)?;
        writer.insert(if has_comma { "" } else { "," });
    }
    Ok(())
}

/// Writes code in parentheses that stand for nothing.
pub fn enclosed(writer: &mut Writer<'_>, open: &str, end: usize, first: Position) -> Result<()> {
    writer.prefix(open);
    code(writer, end, first)?;
    writer.insert(")");
    Ok(())
}

/// Writes `pattern` or `pattern: Type`, up to the `in` at `end`.
pub fn pattern(writer: &mut Writer<'_>, end: usize) {
    let tokens = writer.tokens;
    writer.copy_to(tokens.find(writer.at, |index| index == end || tokens.text(index) == ":"));
    if writer.at < end {
        writer.out.has_language = true;
        writer.space(Spacing::Touch);
        writer.replace(1, "| x::<");
        writer.space(Spacing::Space);
        writer.copy_to(end);
        writer.insert(">");
    }
}
