//! Rewrites machines as plain Rust of the same shape and width, for rustfmt to lay out.
//!
//! | Written | rustfmt sees |
//! |---|---|
//! | `machine Name(p: T) -> U {` | `fn xxxxxxxxx(p: T) -> U {` |
//! | `let m = machine Name(p = 1) -> U {` | `while xxxxxxxxxxxxxx(p = 1) as U {` |
//! | `input event a: T, b;` | `let xxxxxxxxx: T; { let x; }` |
//! | `emit e(1)` | `xxxxxx(1)` |
//! | `await a if test` | `yield a \|\| test`, or in an expression `******a \|\| test` |
//! | `watching a {` | `if ******a {` |
//! | `every v in a {` | `for v in **a {` |
//! | `par {} and {}` | `if x {} else if x {}` |
//! | `timed {` | `unsafe {` |
//! | `run Name(1) { a, b: c }` | `xx::<Name>(1)(a, xxxx)` |
//!
//! No text comes back from rustfmt. Each real token is tied to a place in the disguise, and takes
//! only the white space that rustfmt puts before that place.

mod constructs;
mod declarations;
mod grammar;
mod rust;
mod writer;

use std::ops::Range;

use crate::error::Result;
use crate::invocations::Invocation;
use crate::tokens::Tokens;
use grammar::Position;
use writer::Writer;

/// What goes between a token and the one before it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Spacing {
    /// Whatever rustfmt has there.
    #[default]
    Free,
    /// The same, but at least a space.
    Padded,
    Space,
    Touch,
}

/// How one real token appears in the disguise.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    /// The byte at which it, or what stands for it, starts.
    pub anchor: Option<usize>,
    pub spacing: Spacing,
    /// Whether a comma that rustfmt adds before it would be a mistake.
    pub refuses_comma: bool,
}

/// A reactive statement with blocks.
pub struct Construct {
    pub tokens: Range<usize>,
    /// The `{` of each block.
    pub blocks: Vec<usize>,
}

/// A declaration of several signals or events.
pub struct List {
    /// The first token of each.
    pub entries: Vec<usize>,
    pub last: usize,
}

/// The disguised calls of one source. All indexes are those of the source's tokens.
#[derive(Default)]
pub struct Disguise {
    pub text: String,
    pub marks: Vec<Mark>,
    /// Where each comment that rustfmt gets to see starts: in the source, and in `text`.
    pub comments: Vec<(usize, usize)>,
    pub constructs: Vec<Construct>,
    pub lists: Vec<List>,
    /// Whether there is anything in it that is not Rust.
    has_language: bool,
}

impl Disguise {
    pub fn new(tokens: &Tokens<'_>) -> Self {
        Self { marks: vec![Mark::default(); tokens.len()], ..Self::default() }
    }

    /// Adds a call that is indented `depth` times.
    pub fn add(&mut self, tokens: &Tokens<'_>, call: Invocation, depth: usize) -> Result<()> {
        let mut writer = Writer { tokens, at: call.name, out: self };
        writer.hide(Spacing::Touch);
        writer.hide(Spacing::Touch);
        writer.space(if writer.peek() == "{" { Spacing::Space } else { Spacing::Touch });
        writer.replace(1, &format!("{}fn x() {{", "mod x {\n".repeat(depth)));
        if has_machines(tokens, call) {
            while writer.at < call.close {
                declarations::machine(&mut writer)?;
            }
        } else {
            if writer.peek() == "move" {
                writer.hide(if tokens.text(call.open) == "{" {
                    Spacing::Space
                } else {
                    Spacing::Touch
                });
            }
            rust::code(&mut writer, call.close, Position::Statement)?;
        }
        writer.replace(1, "}");
        writer.insert(&format!("{}\n", "\n}".repeat(depth)));
        Ok(())
    }

    /// The token that the byte `offset` of the text belongs to.
    pub fn token_at(&self, offset: usize) -> Option<usize> {
        self.marks.iter().rposition(|mark| mark.anchor.is_some_and(|anchor| anchor <= offset))
    }
}

/// Whether the call is in the item or the `let` form.
pub fn has_machines(tokens: &Tokens<'_>, call: Invocation) -> bool {
    grammar::machine_keyword(tokens, tokens.after_attributes(call.open + 1)).is_some()
}

/// Whether rustfmt formats the call by itself, and would undo any other layout. It does that if
/// there is one plain expression in round or square brackets.
pub fn is_left_to_rustfmt(tokens: &Tokens<'_>, call: Invocation) -> bool {
    let is_plain = || {
        let mut alone = Disguise::new(tokens);
        alone.add(tokens, call, 0).is_ok() && !alone.has_language
    };
    tokens.text(call.open) != "{"
        && !has_machines(tokens, call)
        && !matches!(tokens.text(call.open + 1), "move" | "#")
        && tokens.siblings(call.open + 1).all(|index| tokens.text(index) != ";")
        && is_plain()
}
