//! The disguises of a machine's heading, of its ports and of `pub`.

use super::grammar::{self, Position};
use super::rust::{code, tree};
use super::writer::Writer;
use super::{List, Spacing, constructs};
use crate::error::Result;

/// The widest result type that a heading in the `let` form allows for.
const MAX_ROOM: usize = 24;

/// A machine in the item or the `let` form.
pub fn machine(writer: &mut Writer<'_>) -> Result<()> {
    let tokens = writer.tokens;
    writer.copy_to(tokens.after_attributes(writer.at));
    let keyword = grammar::machine_keyword(tokens, writer.at)
        .ok_or_else(|| writer.expected("`machine`; other items go outside `reactive!`"))?;
    if writer.peek() == "let" {
        let_heading(writer, keyword + 2)?;
    } else {
        writer.anchor(true);
        writer.copy_bare_to(keyword);
        writer.anchor(false);
        item_heading(writer, keyword + 2)?;
    }
    writer.require("{")?;
    tree(writer)?;
    if writer.peek() == ";" {
        writer.hide(Spacing::Touch);
    }
    Ok(())
}

fn item_heading(writer: &mut Writer<'_>, after_name: usize) -> Result<()> {
    let tokens = writer.tokens;
    let open = grammar::type_end(tokens, after_name, &["(", "->", "where", "{"]);
    let has_parameters = tokens.text(open) == "(";
    let name = writer.filler(after_name, if has_parameters { -3 } else { -5 });
    writer.replace(2, &format!("fn {name}"));
    writer.copy_bare_to(open + usize::from(has_parameters));
    if has_parameters {
        let close = tokens[open].partner;
        while writer.at < close {
            writer.copy_to(tokens.after_attributes(writer.at));
            if writer.peek() == "pub" {
                writer.replace_by_name(parameter_name_end(writer)?, 0);
            } else {
                writer.anchor(true);
            }
            writer.copy_bare_to(grammar::type_end(tokens, writer.at, &[","]));
            writer.copy_to(close.min(writer.at + 1));
        }
        writer.copy();
    } else {
        writer.insert("()");
    }
    writer.copy_bare_to(grammar::type_end(tokens, writer.at, &["{"]));
    writer.require("{")?;
    writer.anchor(false);
    Ok(())
}

/// The parameters have values, so this is a call and no signature.
fn let_heading(writer: &mut Writer<'_>, after_name: usize) -> Result<()> {
    let tokens = writer.tokens;
    // The name makes room for the result and the `{`, so that the parameters give way to them.
    let arrow = tokens.find(after_name, |index| tokens.text(index) != "(");
    let result = arrow..grammar::type_end(tokens, arrow, &["{"]);
    let room = result.map(|index| tokens.text(index).len()).sum::<usize>().min(MAX_ROOM) + 4;
    let name = writer.filler(after_name, room.cast_signed() - 6);
    writer.replace(after_name - writer.at, &format!("while {name}"));
    if writer.peek() == "(" {
        let close = tokens[writer.at].partner;
        writer.space(Spacing::Touch);
        writer.copy();
        while writer.at < close {
            writer.copy_to(tokens.after_attributes(writer.at));
            let end = parameter_name_end(writer)?;
            let is_typed = tokens.text(end) == ":";
            writer.replace_by_name(end, if is_typed { -2 } else { 0 });
            if is_typed {
                cast(writer, Spacing::Touch, &["=", ","]);
            }
            code(writer, grammar::expression_end(tokens, writer.at), Position::Operand)?;
            if writer.at < close {
                writer.require(",")?;
                writer.copy();
            }
        }
        writer.copy();
    }
    if writer.peek() == "->" {
        cast(writer, Spacing::Space, &["where", "{"]);
    }
    if writer.peek() == "where" {
        let end = grammar::type_end(tokens, writer.at, &["{"]);
        writer.hide_as_written(end);
    }
    writer.space(Spacing::Space);
    Ok(())
}

/// Writes `: Type` or `-> Type` as part of an expression.
fn cast(writer: &mut Writer<'_>, spacing: Spacing, stops: &[&str]) {
    writer.space(spacing);
    writer.replace(1, "as");
    writer.space(Spacing::Space);
    writer.copy_to(grammar::type_end(writer.tokens, writer.at, stops));
}

/// The index after `[pub] [mut] name`.
fn parameter_name_end(writer: &Writer<'_>) -> Result<usize> {
    let start = grammar::visibility_end(writer.tokens, writer.at);
    writer.name(start + usize::from(writer.tokens.text(start) == "mut"))
}

/// Writes the start of a `pub let`, or a whole `pub pool`. Says whether there was one.
pub fn exported(writer: &mut Writer<'_>) -> Result<bool> {
    let keyword = grammar::visibility_end(writer.tokens, writer.at);
    match writer.tokens.text(keyword) {
        _ if keyword == writer.at => return Ok(false),
        "let" => {
            let padding = writer.filler(keyword, -2);
            writer.replace(keyword + 1 - writer.at, &format!("let {padding} @"));
            writer.space(Spacing::Space);
        }
        "pool" => constructs::pool(writer, keyword)?,
        _ => return Ok(false),
    }
    Ok(true)
}

/// `[direction] kind name [: Type] [= value | combine f], …;` or `context name: Type;`. Each name
/// gets a `let` of its own, and those after the first are in a block, to indent them.
pub fn channels(writer: &mut Writer<'_>) -> Result<()> {
    let tokens = writer.tokens;
    let mut entries = vec![writer.at];
    let words = if matches!(writer.peek(), "input" | "output" | "inout") { 2 } else { 1 };
    channel(writer, tokens.after_attributes(writer.at + words))?;
    while writer.peek() == "," {
        writer.space(Spacing::Touch);
        if tokens.text(writer.at + 1) == ";" || tokens.is_end(writer.at + 1) {
            writer.hide(Spacing::Touch);
            break;
        }
        writer.replace(1, ";");
        if entries.len() == 1 {
            writer.open_block();
        }
        entries.push(writer.at);
        writer.copy_to(tokens.after_attributes(writer.at));
        channel(writer, writer.at)?;
    }
    if writer.peek() == ";" {
        writer.space(Spacing::Touch);
        writer.copy();
    } else if tokens.is_end(writer.at) {
        writer.insert(";");
    } else {
        return Err(writer.expected("`,` or `;`"));
    }
    if entries.len() > 1 {
        writer.insert("}");
        writer.out.lists.push(List { entries, last: writer.at - 1 });
    }
    Ok(())
}

fn channel(writer: &mut Writer<'_>, name: usize) -> Result<()> {
    let tokens = writer.tokens;
    let after_name = writer.name(name)?;
    let mut value = after_name;
    if tokens.text(after_name) == ":" {
        // The first word of a type is no keyword, even if it is `combine`.
        let first = after_name + 1 + usize::from(tokens.text(after_name + 1) == "combine");
        value = grammar::type_end(tokens, first, &[",", "=", "combine"]);
    }
    let extra = if tokens.text(value) == "combine" { 2 } else { -4 };
    writer.replace(after_name - writer.at, &format!("let {}", writer.filler(after_name, extra)));
    writer.copy_to(value);
    if matches!(writer.peek(), "=" | "combine") {
        writer.space(Spacing::Space);
        writer.replace(1, "=");
        code(writer, grammar::expression_end(tokens, writer.at), Position::Operand)?;
    }
    Ok(())
}
