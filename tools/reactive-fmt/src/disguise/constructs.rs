//! The disguise of each reactive statement.

use super::grammar::{self, Form, Position};
use super::rust::{code, pattern, tree};
use super::writer::Writer;
use super::{Construct, Spacing, declarations};
use crate::error::Result;
use crate::tokens::Kind;

pub fn construct(writer: &mut Writer<'_>, form: Form, position: Position) -> Result<()> {
    let start = writer.at;
    writer.out.has_language = true;
    let blocks = match form {
        Form::Await => return wait(writer, position),
        Form::Channels => return declarations::channels(writer),
        Form::Pool => return pool(writer, start),
        Form::Run => return run(writer),
        Form::Call => {
            writer.replace_by_name(writer.name(start + 1)?, 0);
            return Ok(());
        }
        Form::Block => {
            writer.replace(1, "unsafe");
            writer.space(Spacing::Space);
            vec![block(writer)?]
        }
        Form::Par => par(writer)?,
        Form::Headed => headed(writer)?,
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

fn par(writer: &mut Writer<'_>) -> Result<Vec<usize>> {
    writer.replace(1, "if x");
    let mut blocks = Vec::new();
    loop {
        writer.space(Spacing::Space);
        blocks.push(block(writer)?);
        let Some(open) = grammar::branch(writer.tokens, writer.at) else { return Ok(blocks) };
        writer.replace(open - writer.at, "else if x");
    }
}

fn wait(writer: &mut Writer<'_>, position: Position) -> Result<()> {
    let tokens = writer.tokens;
    let binding = grammar::binding_end(tokens, writer.at + 1);
    match binding {
        Some(end) => bind(writer, "for", end, 2),
        // An attribute would go with the first operand of a `*`, and part it from the others.
        None if position == Position::Statement => keyword(writer, "yield"),
        None => keyword(writer, "******"),
    }
    trigger(writer)?;
    if guard(writer) {
        let end = match position {
            Position::Head => grammar::head_end(tokens, writer.at),
            _ => grammar::expression_end(tokens, writer.at),
        };
        code(writer, end, Position::Operand)?;
    }
    if binding.is_some() {
        writer.insert(" {}");
    }
    Ok(())
}

/// `keyword [pattern in] trigger [if test] { … } [else { … }]`, or `repeat count { … }`.
fn headed(writer: &mut Writer<'_>) -> Result<Vec<usize>> {
    let (tokens, word) = (writer.tokens, writer.peek());
    let binding = grammar::binding_end(tokens, writer.at + 1).filter(|_| word != "repeat");
    let has_else = |end: usize| {
        let test = grammar::trigger_end(tokens, end + 1).unwrap_or(end);
        let body = grammar::head_end(tokens, test + usize::from(tokens.text(test) == "if"));
        tokens.text(tokens.after(body)) == "else"
    };
    // A `for` has no `else`, so it then becomes the condition of an `if`.
    let is_nested = binding.is_some_and(has_else);
    match binding {
        Some(end) if is_nested => bind(writer, "if for", end, 0),
        Some(end) => bind(writer, "for", end, word.len() - "for".len()),
        None => keyword(writer, &format!("if {}", "*".repeat(word.len() - "if".len()))),
    }
    if word != "repeat" {
        trigger(writer)?;
    }
    if word == "repeat" || guard(writer) {
        code(writer, grammar::head_end(tokens, writer.at), Position::Operand)?;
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

fn keyword(writer: &mut Writer<'_>, stand_in: &str) {
    writer.replace(1, stand_in);
    writer.space(Spacing::Space);
}

/// Writes `keyword pattern in`, and makes what follows `padding` wider.
fn bind(writer: &mut Writer<'_>, stand_in: &str, end: usize, padding: usize) {
    keyword(writer, stand_in);
    pattern(writer, end);
    writer.space(Spacing::Space);
    writer.copy();
    if !writer.tokens[writer.at].comments.is_empty() {
        writer.space(Spacing::Space);
    }
    writer.prefix(&"*".repeat(padding));
}

fn trigger(writer: &mut Writer<'_>) -> Result<()> {
    let tokens = writer.tokens;
    let end = grammar::trigger_end(tokens, writer.at)
        .ok_or_else(|| writer.expected("a signal, an event or a duration"))?;
    while writer.at < end {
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

/// Writes the `if` of a guard, if there is one, as the operator at which a long line breaks first.
fn guard(writer: &mut Writer<'_>) -> bool {
    let has_guard = writer.peek() == "if";
    if has_guard {
        writer.replace(1, "||");
        writer.space(Spacing::Space);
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
