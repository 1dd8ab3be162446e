//! Finds the calls of `reactive!`, and what `#[rustfmt::skip]` covers.

use crate::tokens::{Kind, Tokens, is_keyword};

/// One call, by the indexes of its tokens.
#[derive(Clone, Copy)]
pub struct Invocation {
    pub name: usize,
    pub open: usize,
    pub close: usize,
    /// How many other calls of `reactive!` it stands in.
    pub level: usize,
}

/// The calls that are to be formatted, in order.
pub fn find(tokens: &Tokens<'_>, skipped: &[bool]) -> Vec<Invocation> {
    let mut found: Vec<Invocation> = Vec::new();
    let mut outermost_macro_end = 0;
    for open in (0..tokens.len()).filter(|&index| opens_macro(tokens, index)) {
        let (name, close) = (open - 2, tokens[open].partner);
        let is_in_macro = open < outermost_macro_end;
        outermost_macro_end = outermost_macro_end.max(close);
        if tokens.text(name) == "reactive"
            && tokens.before(name) != "$"
            && !skipped[close]
            && !(is_in_macro && (open..close).any(|index| is_hole(tokens, index)))
        {
            let level = found.iter().filter(|outer| open < outer.close).count();
            found.push(Invocation { name, open, close, level });
        }
    }
    found
}

/// Whether `index` is the bracket before the arguments or the rules of a macro.
pub fn opens_macro(tokens: &Tokens<'_>, index: usize) -> bool {
    let name = index.wrapping_sub(2);
    let is_call = tokens.before(index) == "!"
        && tokens.is(name, Kind::Word)
        && !is_keyword(tokens.text(name));
    let is_definition = tokens.text(name) == "!" && tokens.before(name) == "macro_rules";
    tokens.is(index, Kind::Open) && (is_call || is_definition)
}

/// Whether an outer macro fills something in here: `$name`, or the `#name` of `quote!`.
fn is_hole(tokens: &Tokens<'_>, index: usize) -> bool {
    tokens.text(index) == "$"
        || tokens.text(index) == "#" && !matches!(tokens.text(index + 1), "[" | "!")
}

/// For each token, whether the white space before it has to stay as it is.
pub fn skipped(tokens: &Tokens<'_>) -> Vec<bool> {
    let mut skipped = vec![false; tokens.len()];
    for hash in (0..tokens.len()).filter(|&index| tokens.text(index) == "#") {
        let is_inner = tokens.text(hash + 1) == "!";
        let open = hash + 1 + usize::from(is_inner);
        if tokens.text(open) != "[" || !asks_to_skip(tokens, open) {
            continue;
        }
        let covered = if is_inner {
            let close = tokens.find(hash, |_| false);
            if close == tokens.len() { 0..close } else { tokens[close].partner + 1..close + 1 }
        } else {
            hash + 1..end_of_target(tokens, tokens.after_attributes(hash))
        };
        skipped[covered].fill(true);
    }
    skipped
}

fn asks_to_skip(tokens: &Tokens<'_>, open: usize) -> bool {
    let inside = open + 1..tokens[open].partner;
    let reads = |start: usize, words: &[&str]| {
        words.iter().zip(start..).all(|(word, index)| tokens.text(index) == *word)
    };
    inside.into_iter().any(|index| {
        if reads(index, &["rustfmt", "::", "skip", "::", "macros", "("]) {
            tokens.siblings(index + 6).any(|name| tokens.text(name) == "reactive")
        } else {
            reads(index, &["rustfmt", "::", "skip"]) && tokens.text(index + 3) != "::"
                || reads(index, &["rustfmt_skip"])
        }
    })
}

/// The index after the item, statement, arm or field that starts at `start`.
fn end_of_target(tokens: &Tokens<'_>, start: usize) -> usize {
    const DECLARATIONS: [&str; 14] = [
        "context", "enum", "event", "fn", "impl", "inout", "input", "let", "machine", "output",
        "pool", "signal", "struct", "trait",
    ];
    // In these a comma is part of a list of ports, parameters or bounds.
    let mut has_commas = false;
    let last = tokens.find(start, |index| {
        let next = tokens.after(index);
        has_commas |= DECLARATIONS.contains(&tokens.text(index)) && tokens.text(next) != ":";
        has_commas |= matches!(tokens.text(index), "<" | "|");
        match tokens.text(index) {
            ";" => true,
            "," => !has_commas,
            "{" => !goes_on(tokens, next),
            _ => false,
        }
    });
    if tokens.is_end(last) { last } else { tokens.after(last) }
}

/// Whether what follows a pair of braces belongs with them.
fn goes_on(tokens: &Tokens<'_>, next: usize) -> bool {
    let joiner = tokens.after_attributes(next);
    matches!(tokens.text(next), "else" | "in" | "{" | "=" | "=>" | "." | "?" | ";" | ">")
        || matches!(tokens.text(joiner), "and" | "or") && tokens.text(joiner + 1) == "{"
}
