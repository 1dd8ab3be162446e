//! Where the language's words are keywords, and where its phrases end. The rules are those of
//! `reactive-macros/src/syntax`, less its checks: only the layout is at stake here.

use crate::invocations::opens_macro;
use crate::tokens::{Kind, Tokens};

/// What could start at a token, going by those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Position {
    /// Between `if`, `while`, `match` or `for` and its block.
    Head,
    Operand,
    Value,
    Statement,
}

/// The statements that are disguised alike.
#[derive(Clone, Copy)]
pub enum Form {
    Await,
    /// A keyword and a name, as in `emit e`.
    Call,
    /// Ports, or local signals and events.
    Channels,
    Pool,
    Run,
    Par,
    /// A keyword and a block.
    Block,
    /// A keyword, something to wait for or to count, and a block.
    Headed,
}

impl Form {
    pub fn has_blocks(self) -> bool {
        matches!(self, Self::Par | Self::Block | Self::Headed)
    }
}

/// The reactive statement that starts at `at`, if one does. `pause` and `halt` pass for Rust.
pub fn form(tokens: &Tokens<'_>, at: usize, position: Position) -> Option<Form> {
    if after_label(tokens, at) > at {
        return form(tokens, at + 2, Position::Value).filter(|form| form.has_blocks());
    }
    let next = at + 1;
    let has_operand = is_operand_word(tokens, next) || tokens.is(next, Kind::Literal);
    let has_block = tokens.text(next) == "{";
    let is_statement = position == Position::Statement;
    let (form, is_keyword) = match tokens.text(at) {
        _ if tokens.before(at) == "." => return None,
        "await" => (Form::Await, true),
        "extern" => (Form::Call, tokens.text(next) == "future"),
        "emit" | "sustain" | "spawn" => (Form::Call, has_operand),
        "signal" | "event" => (Form::Channels, has_operand),
        "input" | "output" | "inout" | "context" | "level" => {
            (Form::Channels, has_operand && is_statement)
        }
        "pool" => (Form::Pool, has_operand),
        "run" | "resume" => (Form::Run, has_operand),
        "freezable" => (Form::Run, has_operand || run_keyword(tokens, at).is_some()),
        "finalize" => (Form::Block, has_block && position >= Position::Value),
        "timed" => (Form::Block, has_block && starts_timed(tokens, at, position)),
        "par" => {
            let is_joined = || branch(tokens, tokens.after(next)).is_some();
            (Form::Par, has_block && (is_statement || is_joined()))
        }
        "every" | "present" | "when" | "suspend" | "watching" | "until" | "repeat" => {
            (Form::Headed, has_operand || position >= Position::Value && has_head(tokens, at))
        }
        _ => return None,
    };
    is_keyword.then_some(form)
}

pub fn after_label(tokens: &Tokens<'_>, at: usize) -> usize {
    if tokens.is(at, Kind::Lifetime) && tokens.text(at + 1) == ":" { at + 2 } else { at }
}

/// Whether it is a word that cannot follow a name in Rust.
pub fn is_operand_word(tokens: &Tokens<'_>, index: usize) -> bool {
    tokens.is(index, Kind::Word)
        && !matches!(tokens.text(index), "as" | "else" | "for" | "if" | "in" | "where")
}

/// Tells `until (a | b) { … }` from a call of a function named `until`.
fn has_head(tokens: &Tokens<'_>, keyword: usize) -> bool {
    let start = keyword + 1;
    if tokens.text(keyword) != "repeat" {
        let ends_well = |end| matches!(tokens.text(end), "{" | "if");
        return binding_end(tokens, start).is_some()
            || trigger_end(tokens, start).is_some_and(ends_well);
    }
    matches!(tokens.text(start), "(" | "[" | "!" | "*" | "&")
        && tokens.text(start + 1) != "{"
        && tokens.text(head_end(tokens, start)) == "{"
}

/// Tells `timed { … }` from a variable before a block, and from a type of that name.
fn starts_timed(tokens: &Tokens<'_>, at: usize, position: Position) -> bool {
    let (before, first) = (tokens.before(at), at + 2);
    if position == Position::Head {
        let has_arms =
            tokens.is_end(first) || tokens.siblings(first).any(|it| tokens.text(it) == "=>");
        return before == "match" && tokens.text(tokens.after(at + 1)) == "{" && !has_arms;
    }
    let follows_word = position == Position::Operand && tokens.is(at - 1, Kind::Word);
    let is_type = follows_word && before != "mut" || matches!(before, "::" | "->");
    let has_fields = tokens.text(first) == ".."
        || tokens.is(first, Kind::Word) && matches!(tokens.text(first + 1), "," | ":");
    !is_type && !has_fields
}

/// The block of a further branch of a `par`, if its attributes or its `and` or `or` are at `at`.
pub fn branch(tokens: &Tokens<'_>, at: usize) -> Option<usize> {
    let joiner = tokens.after_attributes(at);
    (matches!(tokens.text(joiner), "and" | "or") && tokens.text(joiner + 1) == "{")
        .then_some(joiner + 1)
}

/// The `run` or `resume` of the statement at `at`.
pub fn run_keyword(tokens: &Tokens<'_>, at: usize) -> Option<usize> {
    let keyword = match tokens.text(at) {
        "freezable" => trigger_end(tokens, at + 1)?,
        _ => at,
    };
    matches!(tokens.text(keyword), "run" | "resume").then_some(keyword)
}

/// The word `machine` of a declaration that starts at `at`, after its attributes.
pub fn machine_keyword(tokens: &Tokens<'_>, mut at: usize) -> Option<usize> {
    if tokens.text(at) == "let" {
        at += 2 + usize::from(tokens.text(at + 1) == "mut");
        at = (tokens.text(at) == "=").then_some(at + 1)?;
    }
    at = tokens.find(visibility_end(tokens, at), |it| !matches!(tokens.text(it), "move" | "async"));
    (tokens.text(at) == "machine" && is_operand_word(tokens, at + 1)).then_some(at)
}

pub fn visibility_end(tokens: &Tokens<'_>, at: usize) -> usize {
    match (tokens.text(at), tokens.text(at + 1)) {
        ("pub", "(") => tokens.after(at + 1),
        ("pub", _) => at + 1,
        _ => at,
    }
}

/// The `in` after a pattern that starts at `start`.
pub fn binding_end(tokens: &Tokens<'_>, start: usize) -> Option<usize> {
    let mut is_typed = false;
    let end = tokens.find(start, |index| {
        is_typed |= tokens.text(index) == ":";
        match tokens.text(index) {
            "in" | ";" | "=>" | "for" | "if" | "await" | "." => true,
            "," | "=" => !is_typed,
            "{" => !matches!(tokens.text(tokens.after(index)), "in" | "|" | ":"),
            _ => false,
        }
    });
    (end > start && tokens.text(end) == "in").then_some(end)
}

/// The index after the trigger at `at`, if there is one.
pub fn trigger_end(tokens: &Tokens<'_>, mut at: usize) -> Option<usize> {
    loop {
        at = tokens.find(at, |index| tokens.text(index) != "!");
        at = match (tokens.text(at), tokens.text(at + 1)) {
            ("(", _) => trigger_end(tokens, at + 1).filter(|&end| tokens.is_end(end))? + 1,
            ("timer" | "future", "(" | "::") => {
                let arguments = type_end(tokens, at, &["("]);
                (tokens.text(arguments) == "(").then(|| tokens.after(arguments))?
            }
            _ if is_two_words(tokens, at) => at + 2,
            _ if tokens.is(at, Kind::Word) || tokens.is(at, Kind::Literal) => at + 1,
            _ => return None,
        };
        if !matches!(tokens.text(at), "&" | "|") || tokens.text(at + 1) == tokens.text(at) {
            return Some(at);
        }
        at += 1;
    }
}

/// Whether a trigger has `final signal` or `empty pool` at `at`.
pub fn is_two_words(tokens: &Tokens<'_>, at: usize) -> bool {
    // In `freezable empty run Name`, `empty` is a signal.
    let starts_run =
        matches!(tokens.text(at + 1), "run" | "resume") && tokens.is(at + 2, Kind::Word);
    is_operand_word(tokens, at + 1)
        && (tokens.text(at) == "final" || tokens.text(at) == "empty" && !starts_run)
}

/// Where the first block of the statement with this keyword should be, be it reactive or Rust's.
pub fn first_block(tokens: &Tokens<'_>, keyword: usize) -> usize {
    let after_binding = || binding_end(tokens, keyword + 1).unwrap_or(keyword) + 1;
    let start = match tokens.text(keyword) {
        "if" | "while" | "repeat" | "par" | "else" => keyword + 1,
        "for" => after_binding(),
        _ => {
            let end = trigger_end(tokens, after_binding()).unwrap_or(keyword + 1);
            end + usize::from(tokens.text(end) == "if")
        }
    };
    head_end(tokens, start)
}

/// The index after the last block of that statement.
pub fn blocks_end(tokens: &Tokens<'_>, keyword: usize) -> Option<usize> {
    let mut open = first_block(tokens, keyword);
    while tokens.text(open) == "{" {
        let next = tokens.after(open);
        open = match (branch(tokens, next), tokens.text(next)) {
            (Some(open), _) if tokens.text(keyword) == "par" => open,
            (_, "else") => first_block(tokens, next + usize::from(tokens.text(next + 1) == "if")),
            _ => return Some(next),
        };
    }
    None
}

/// The end of an expression that a block follows.
pub fn head_end(tokens: &Tokens<'_>, start: usize) -> usize {
    let (mut inner_blocks, mut is_pattern) = (0, false);
    tokens.find(start, |index| {
        match tokens.text(index) {
            ";" | "=>" => return true,
            "else" if tokens.before(index) != "}" => return true,
            "else" if tokens.text(index + 1) == "if" => {}
            "if" | "else" | "match" | "loop" | "unsafe" | "const" | "async" => inner_blocks += 1,
            "let" => is_pattern = true,
            "=" if is_pattern => is_pattern = false,
            "=" => return tokens.before(index) != ">",
            "{" if is_pattern || opens_macro(tokens, index) => {}
            "{" if inner_blocks == 0 => return true,
            "{" => inner_blocks -= 1,
            _ => {}
        }
        false
    })
}

/// The first `;`, or the first of `stops` that is outside all `<…>`.
pub fn type_end(tokens: &Tokens<'_>, start: usize, stops: &[&str]) -> usize {
    let mut depth = 0_usize;
    tokens.find(start, |index| {
        let text = tokens.text(index);
        let is_end = text == ";" || depth == 0 && stops.contains(&text);
        depth = (depth + usize::from(text == "<")).saturating_sub(usize::from(text == ">"));
        is_end
    })
}

/// The `,`, `;` or `=>` after an expression, whose own commas are between `<…>` or `|…|`.
pub fn expression_end(tokens: &Tokens<'_>, start: usize) -> usize {
    let mut at = start;
    let mut wants_operand = true;
    while !tokens.is_end(at) && !matches!(tokens.text(at), "," | ";" | "=>") {
        let text = tokens.text(at);
        let last = match text {
            "|" if wants_operand => tokens.find(at + 1, |index| tokens.text(index) == "|"),
            "<" if wants_operand || follows_type(tokens, at) => type_end(tokens, at + 1, &[">"]),
            "|" | "<" if tokens.text(at + 1) == text => at + 1,
            _ => at,
        };
        if tokens.is_end(last) || tokens.text(last) == ";" {
            return last;
        }
        wants_operand = tokens.is(at, Kind::Symbol) && text != "?"
            || matches!(text, "move" | "async" | "return");
        at = tokens.after(last);
    }
    at
}

/// Whether the path before `at` names a type, which is so after `as` and `->`.
fn follows_type(tokens: &Tokens<'_>, mut at: usize) -> bool {
    while tokens.before(at - 1) == "::" {
        at -= 2;
    }
    tokens.is(at - 1, Kind::Word) && matches!(tokens.before(at - 1), "as" | "->")
}
