//! The disguise of each reactive statement.

use super::grammar::{self, Form, Position};
use super::rust::{code, enclosed, pattern, tree};
use super::writer::Writer;
use super::{Construct, Spacing, declarations};
use crate::error::Result;
use crate::tokens::Kind;

pub fn construct(writer: &mut Writer<'_>, form: Form, position: Position) -> Result<()> {
    let start = writer.at;
    let word = grammar::after_label(writer.tokens, start);
    writer.out.has_language = true;
    let blocks = match form {
        Form::Await => return wait(writer, position),
        Form::Channels => return declarations::channels(writer),
        Form::Pool => return pool(writer, start),
        Form::Run => return run(writer),
        Form::Call => {
            note_future(writer, start + 1);
            writer.replace_by_name(writer.name(start + 1)?, 0);
            return Ok(());
        }
        Form::Block => {
            keyword(writer, word, "unsafe");
            vec![block(writer)?]
        }
        Form::Par => par(writer, word)?,
        Form::Headed => headed(writer, word)?,
    };
    writer.out.constructs.push(Construct { tokens: start..writer.at, blocks });
    Ok(())
}

/// Writes a block, and gives the index of its `{`.
fn block(writer: &mut Writer<'_>) -> Result<usize> {
    let open = writer.at;
    writer.require("{")?;
    tree(writer).map(|()| open)
}

fn par(writer: &mut Writer<'_>, word: usize) -> Result<Vec<usize>> {
    keyword(writer, word, "if x");
    let mut blocks = Vec::new();
    loop {
        blocks.push(block(writer)?);
        let Some(open) = grammar::branch(writer.tokens, writer.at) else { return Ok(blocks) };
        keyword(writer, open - 1, "else if x");
    }
}

fn wait(writer: &mut Writer<'_>, position: Position) -> Result<()> {
    let (tokens, word) = (writer.tokens, writer.at);
    let binding = grammar::binding_end(tokens, word + 1);
    match binding {
        Some(end) => {
            bind(writer, word, "for", end);
            // rustfmt leaves no room for a `;` after a loop.
            writer.prefix("*");
        }
        // An attribute would go with the first operand of a `*`, and part it from the others.
        None if position == Position::Statement => keyword(writer, word, "yield"),
        None => keyword(writer, word, "******"),
    }
    trigger(writer)?;
    if guard(writer) {
        let end = match position {
            Position::Head => grammar::head_end(tokens, writer.at),
            _ => grammar::expression_end(tokens, writer.at),
        };
        // The head of a `for` can have a struct only in parentheses.
        let braces = tokens.find(writer.at, |index| index == end || tokens.text(index) == "{");
        match binding.is_some() && braces < end {
            true => enclosed(writer, "(", end, Position::Operand)?,
            false => code(writer, end, Position::Operand)?,
        }
    }
    if binding.is_some() {
        writer.insert(" {}");
    }
    Ok(())
}

/// `keyword [pattern in] trigger [if test] { … } [else { … }]`, or `repeat count { … }`.
fn headed(writer: &mut Writer<'_>, word: usize) -> Result<Vec<usize>> {
    let tokens = writer.tokens;
    let is_repeat = tokens.text(word) == "repeat";
    let binding = grammar::binding_end(tokens, word + 1).filter(|_| !is_repeat);
    let body = grammar::first_block(tokens, word);
    // A `for` has no `else`, so it then becomes the condition of an `if`.
    let is_nested = binding.is_some() && tokens.text(tokens.after(body)) == "else";
    match binding {
        Some(end) if is_nested => bind(writer, word, "if for", end),
        Some(end) => bind(writer, word, "for", end),
        None => keyword(writer, word, &format!("if {}", padding(writer, word, "if"))),
    }
    if !is_repeat {
        trigger(writer)?;
    }
    if is_repeat || guard(writer) {
        code(writer, body, Position::Operand)?;
    }
    if is_nested {
        writer.insert(" {}");
    }
    let mut blocks = vec![block(writer)?];
    if writer.peek() == "else" {
        writer.copy();
        blocks.push(block(writer)?);
    }
    Ok(blocks)
}

/// Replaces the keyword at `word`, together with any label or attributes before it.
fn keyword(writer: &mut Writer<'_>, word: usize, stand_in: &str) {
    writer.replace(word + 1 - writer.at, stand_in);
    writer.space(Spacing::Space);
}

/// Operators that make up the width which `stand_in` lacks.
fn padding(writer: &Writer<'_>, word: usize, stand_in: &str) -> String {
    "*".repeat(writer.width(word + 1).saturating_sub(stand_in.len()))
}

/// Writes `keyword pattern in`, whose `in` is at `end`.
fn bind(writer: &mut Writer<'_>, word: usize, stand_in: &str, end: usize) {
    let padding = padding(writer, word, stand_in);
    keyword(writer, word, stand_in);
    pattern(writer, end);
    writer.space(Spacing::Space);
    writer.copy();
    writer.hide_comments();
    writer.prefix(&padding);
}

fn trigger(writer: &mut Writer<'_>) -> Result<()> {
    let tokens = writer.tokens;
    let end = grammar::trigger_end(tokens, writer.at)
        .ok_or_else(|| writer.expected("a signal, an event or a duration"))?;
    while writer.at < end {
        writer.hide_comments();
        note_future(writer, writer.at);
        if grammar::is_two_words(tokens, writer.at) {
            writer.replace_by_name(writer.at + 2, 0);
        } else if matches!(tokens.before(writer.at), "timer" | "future" | ">") {
            tree(writer)?;
        } else {
            writer.copy();
        }
    }
    Ok(())
}

/// `future::<Type>` looks like a list of types, but cannot end in a comma.
fn note_future(writer: &mut Writer<'_>, at: usize) {
    if writer.tokens.text(at) == "future" && writer.tokens.text(at + 1) == "::" {
        writer.out.marks[grammar::type_end(writer.tokens, at, &["("]) - 1].refuses_comma = true;
    }
}

/// Writes the `if` of a guard, if there is one, as the operator at which a long line breaks first.
fn guard(writer: &mut Writer<'_>) -> bool {
    let has_guard = writer.peek() == "if";
    if has_guard {
        writer.hide_comments();
        keyword(writer, writer.at, "||");
    }
    has_guard
}

/// `[freezable condition] run Type(arguments) { wires }`, or the same with `resume`.
fn run(writer: &mut Writer<'_>) -> Result<()> {
    let keyword = grammar::run_keyword(writer.tokens, writer.at)
        .ok_or_else(|| writer.expected("a condition and then `run` or `resume` after this"))?;
    machine_type(writer, keyword + 1);
    writer.require("(")?;
    writer.space(Spacing::Touch);
    tree(writer)?;
    wiring(writer)
}

/// `[pub] pool name: Type { wires }`, whose `pool` is at `keyword`.
pub fn pool(writer: &mut Writer<'_>, keyword: usize) -> Result<()> {
    let colon = writer.name(keyword + 1)?;
    if writer.tokens.text(colon) != ":" {
        return Err(writer.tokens.error(colon, "expected `:`"));
    }
    machine_type(writer, colon + 1);
    wiring(writer)
}

/// Writes the words up to `start` and the type that starts there, as the name of a function.
fn machine_type(writer: &mut Writer<'_>, start: usize) {
    // `::<` and `>` take up the space before the type, and the three round the wiring's braces.
    writer.replace_by_name(start, 0);
    writer.insert("::<");
    writer.space(Spacing::Space);
    writer.copy_to(grammar::type_end(writer.tokens, start, &["(", "{"]));
    writer.insert(">");
}

/// Writes `{ port, port: channel, .. }` as the arguments of a call, which unlike the fields of a
/// struct may stand in the head of a `match`.
fn wiring(writer: &mut Writer<'_>) -> Result<()> {
    let tokens = writer.tokens;
    writer.require("{")?;
    let (first, close) = (writer.at + 1, tokens[writer.at].partner);
    writer.space(Spacing::Space);
    writer.replace(1, "(");
    if first < close || !tokens[close].comments.is_empty() {
        writer.out.marks[first].spacing = Spacing::Padded;
        writer.out.marks[close].spacing = Spacing::Padded;
    }
    while writer.at < close {
        writer.copy_to(tokens.after_attributes(writer.at));
        let port = writer.at;
        let end = grammar::expression_end(tokens, port);
        if tokens.text(port + 1) == ":" && tokens.is(port + 2, Kind::Word) && end == port + 3 {
            writer.replace_by_name(end, 0);
        } else if tokens.text(port + 1) == ":" && port < end {
            writer.replace_by_name(port + 2, -2);
            writer.insert(" =");
        }
        code(writer, end, Position::Operand)?;
        if end < close {
            writer.require(",")?;
            writer.copy();
        }
    }
    writer.replace(1, ")");
    Ok(())
}
