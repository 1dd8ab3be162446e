//! A source as a flat list of tokens, each with its place and the comments before it.

use std::ops::{Index, Range};

use proc_macro2::{TokenStream, TokenTree};

use crate::error::{Error, Result};

/// More than a machine may have, and little enough for the stack.
const MAX_NESTING: usize = 400;

/// The symbols that make one token. Others, such as `>>` and `&&`, can be two things in a row.
const OPERATORS: [&str; 17] = [
    "::", "->", "=>", "..", "..=", "...", "==", "!=", "<=", "+=", "-=", "*=", "/=", "%=", "^=",
    "&=", "|=",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word,
    Lifetime,
    Literal,
    Symbol,
    Open,
    Close,
}

pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub start: usize,
    /// The index of a bracket's other half. Any other token has its own.
    pub partner: usize,
    /// The comments since the last token, doc comments included.
    pub comments: Vec<Comment<'s>>,
    /// The white space just before the token.
    pub gap: &'s str,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

pub struct Comment<'s> {
    pub text: &'s str,
    pub start: usize,
    pub gap: &'s str,
}

impl Comment<'_> {
    /// Whether the two differ only in white space, as they do after a change of indentation.
    pub fn reads_as(&self, other: &Comment<'_>) -> bool {
        self.text.split_whitespace().eq(other.text.split_whitespace())
    }
}

pub struct Tokens<'s> {
    pub source: &'s str,
    list: Vec<Token<'s>>,
}

impl<'s> Tokens<'s> {
    pub fn new(source: &'s str) -> Result<Self> {
        let has_shebang = source.strip_prefix("#!").is_some_and(|it| it.starts_with('/'));
        let start = if has_shebang { source.find('\n').unwrap_or(source.len()) } else { 0 };
        let mut tokens = Self { source, list: Vec::new() };
        let read = match source[start..].parse() {
            Ok(stream) => tokens.read(stream, start, 0),
            Err(error) => {
                let message = "a bracket, string or comment is not closed, or this is no token";
                Err(Error::at(source, start + error.span().byte_range().start, message))
            }
        };
        // proc-macro2 would keep a copy of every source.
        proc_macro2::extra::invalidate_current_thread_spans();
        read.map(|()| tokens)
    }

    fn read(&mut self, stream: TokenStream, base: usize, depth: usize) -> Result<()> {
        for tree in stream {
            let range = tree.span().byte_range();
            let Range { start, end } = base + range.start..base + range.end;
            let text = &self.source[start..end];
            // The tokens of `#[doc = …]` that stand for a doc comment all have its span.
            if text.starts_with("//") || text.starts_with("/*") {
                continue;
            }
            match tree {
                TokenTree::Group(_) if depth == MAX_NESTING => {
                    return Err(Error::at(self.source, start, "brackets are nested too deep"));
                }
                TokenTree::Group(group) => {
                    let open = self.len();
                    self.push(Kind::Open, start..start + 1);
                    self.read(group.stream(), base, depth + 1)?;
                    let close = self.len();
                    self.push(Kind::Close, end - 1..end);
                    (self.list[open].partner, self.list[close].partner) = (close, open);
                }
                TokenTree::Ident(_) => self.push(Kind::Word, start..end),
                TokenTree::Punct(_) => self.push(Kind::Symbol, start..end),
                TokenTree::Literal(_) => self.push_literal(start..end),
            }
        }
        Ok(())
    }

    /// The `0.1` of `pair.0.1` is two fields, which may be written apart.
    fn push_literal(&mut self, range: Range<usize>) {
        let is_field = self.before(self.len()) == ".";
        match self.source[range.clone()].find('.').filter(|_| is_field) {
            Some(offset) => {
                let dot = range.start + offset;
                self.push(Kind::Literal, range.start..dot);
                self.push(Kind::Symbol, dot..dot + 1);
                if dot + 1 < range.end {
                    self.push(Kind::Literal, dot + 1..range.end);
                }
            }
            None => self.push(Kind::Literal, range),
        }
    }

    fn push(&mut self, kind: Kind, Range { start, end }: Range<usize>) {
        let source = self.source;
        if let Some(last) = self.list.last_mut() {
            let (joined, is_lifetime) = (&source[last.start..end], last.text == "'");
            if is_lifetime || kind == Kind::Symbol && OPERATORS.contains(&joined) {
                (last.kind, last.text) = (if is_lifetime { Kind::Lifetime } else { kind }, joined);
                return;
            }
        }
        let (comments, gap) = split_gap(&source[..start], self.list.last().map_or(0, Token::end));
        let (text, partner) = (&source[start..end], self.len());
        self.list.push(Token { kind, text, start, partner, comments, gap });
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Token<'s>> {
        self.list.iter()
    }

    /// The text of a token, or nothing past the end.
    pub fn text(&self, index: usize) -> &'s str {
        self.list.get(index).map_or("", |token| token.text)
    }

    /// The text of the token before `index`, or nothing at the start.
    pub fn before(&self, index: usize) -> &'s str {
        self.text(index.wrapping_sub(1))
    }

    pub fn is(&self, index: usize, kind: Kind) -> bool {
        self.list.get(index).is_some_and(|token| token.kind == kind)
    }

    /// Whether the brackets round `index`, or the source, end there.
    pub fn is_end(&self, index: usize) -> bool {
        index >= self.len() || self.is(index, Kind::Close)
    }

    /// The index after a token, or after all that it opens.
    pub fn after(&self, index: usize) -> usize {
        self.list.get(index).map_or(index, |token| token.partner.max(index)) + 1
    }

    /// The tokens from `start` to the end of the brackets round it, without what is nested deeper.
    pub fn siblings(&self, start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(start), |&index| Some(self.after(index)))
            .take_while(|&index| !self.is_end(index))
    }

    /// The first of the siblings for which `stops` holds, or else where they end.
    pub fn find(&self, start: usize, mut stops: impl FnMut(usize) -> bool) -> usize {
        let mut index = start;
        while !self.is_end(index) && !stops(index) {
            index = self.after(index);
        }
        index
    }

    /// The index after any outer attributes at `index`.
    pub fn after_attributes(&self, mut index: usize) -> usize {
        while self.text(index) == "#" && self.text(index + 1) == "[" {
            index = self.after(index + 1);
        }
        index
    }

    /// The index of the last token that starts at or before the byte `offset`.
    pub fn index_at(&self, offset: usize) -> usize {
        self.list.partition_point(|token| token.start <= offset).saturating_sub(1)
    }

    pub fn error(&self, index: usize, message: impl ToString) -> Error {
        let offset = self.list.get(index).map_or(self.source.len(), |token| token.start);
        Error::at(self.source, offset, message)
    }
}

impl<'s> Index<usize> for Tokens<'s> {
    type Output = Token<'s>;

    fn index(&self, index: usize) -> &Token<'s> {
        &self.list[index]
    }
}

/// Whether a `!` or a `(` after this word starts an operand, and makes no call.
pub fn is_keyword(word: &str) -> bool {
    const KEYWORDS: [&str; 12] = [
        "as", "await", "break", "else", "for", "if", "in", "let", "match", "mut", "return", "while",
    ];
    KEYWORDS.contains(&word)
}

/// The comments in `source` from `start` on, where it has no tokens, and the white space after them.
fn split_gap(source: &str, mut start: usize) -> (Vec<Comment<'_>>, &str) {
    let mut comments = Vec::new();
    while let Some(offset) = source[start..].find('/') {
        let (gap, rest) = source[start..].split_at(offset);
        let text = match rest.starts_with("/*") {
            true => block_comment(rest),
            false => rest.lines().next().unwrap_or(rest),
        };
        comments.push(Comment { text, start: start + offset, gap });
        start += offset + text.len();
    }
    (comments, &source[start..])
}

fn block_comment(text: &str) -> &str {
    let (mut depth, mut end) = (1, 2);
    while depth > 0 && end < text.len() {
        (depth, end) = match text.as_bytes()[end..] {
            [b'/', b'*', ..] => (depth + 1, end + 2),
            [b'*', b'/', ..] => (depth - 1, end + 2),
            _ => (depth, end + 1),
        };
    }
    &text[..end]
}
