//! Goes through the tokens once, and writes each as itself, as something else, or not at all.

use unicode_width::UnicodeWidthStr;

use super::{Disguise, Spacing};
use crate::error::{Error, Result};
use crate::tokens::{Kind, Tokens};

pub struct Writer<'a> {
    pub tokens: &'a Tokens<'a>,
    /// The next token.
    pub at: usize,
    pub out: &'a mut Disguise,
}

impl<'a> Writer<'a> {
    pub fn peek(&self) -> &'a str {
        self.tokens.text(self.at)
    }

    pub fn expected(&self, what: &str) -> Error {
        self.tokens.error(self.at, format!("expected {what}"))
    }

    pub fn require(&self, text: &str) -> Result<()> {
        if self.peek() == text { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Checks that the token at `index` is a name, and gives the index after it.
    pub fn name(&self, index: usize) -> Result<usize> {
        match self.tokens.is(index, Kind::Word) {
            true => Ok(index + 1),
            false => Err(self.tokens.error(index, "expected a name")),
        }
    }

    pub fn copy(&mut self) {
        self.replace(1, self.peek());
    }

    pub fn copy_to(&mut self, end: usize) {
        while self.at < end {
            self.copy();
        }
    }

    /// The same without the comments, in a place where rustfmt mangles them or gives up.
    pub fn copy_bare_to(&mut self, end: usize) {
        while self.at < end {
            self.anchor(false);
            self.copy();
        }
    }

    /// Writes `text` in place of `count` tokens, which then stay together on a line.
    pub fn replace(&mut self, count: usize, text: &str) {
        let end = self.at + count;
        self.prefix(text);
        self.at += 1;
        while self.at < end {
            self.hide(usual_spacing(self.tokens, self.at));
        }
    }

    /// Writes one name in place of the tokens up to `end`, as wide as they are plus `extra`.
    pub fn replace_by_name(&mut self, end: usize, extra: isize) {
        self.replace(end - self.at, &self.filler(end, extra));
    }

    /// A name as wide as the tokens up to `end`, plus `extra`.
    pub fn filler(&self, end: usize, extra: isize) -> String {
        "x".repeat(self.width(end).saturating_add_signed(extra).max(1))
    }

    /// The width of the tokens up to `end`, on one line.
    pub fn width(&self, end: usize) -> usize {
        let is_spaced = |&index: &usize| usual_spacing(self.tokens, index) == Spacing::Space;
        let spaces = (self.at + 1..end).filter(is_spaced).count();
        spaces + (self.at..end).map(|index| self.tokens.text(index).width()).sum::<usize>()
    }

    /// Leaves out a token, and the comments before it.
    pub fn hide(&mut self, spacing: Spacing) {
        self.space(spacing);
        self.at += 1;
    }

    /// Leaves out the tokens up to `end`, which keep a space wherever they have any.
    pub fn hide_as_written(&mut self, end: usize) {
        while self.at < end {
            let touches = self.tokens[self.at].gap.is_empty();
            self.hide(if touches { Spacing::Touch } else { Spacing::Space });
        }
    }

    /// Leaves out any comments before the next token, where rustfmt could not place them.
    pub fn hide_comments(&mut self) {
        if !self.tokens[self.at].comments.is_empty() {
            self.space(Spacing::Space);
        }
    }

    /// Sets what goes before the next token.
    pub fn space(&mut self, spacing: Spacing) {
        self.out.marks[self.at].spacing = spacing;
    }

    /// Writes `text`, which stands for nothing, straight after the last token.
    pub fn insert(&mut self, text: &str) {
        self.out.text += text;
    }

    /// Writes `text` as the start of the next token.
    pub fn prefix(&mut self, text: &str) {
        self.anchor(true);
        // `a/await b` must not start a comment.
        if text.starts_with('*') && self.out.text.ends_with('/') {
            self.insert(" ");
            self.out.marks[self.at].anchor = Some(self.out.text.len());
        }
        self.insert(text);
    }

    /// Writes what goes before the next token, unless that has been done, and notes the place.
    pub fn anchor(&mut self, with_comments: bool) {
        let (token, mark) = (&self.tokens[self.at], self.out.marks[self.at]);
        if mark.anchor.is_some() {
            return;
        }
        let is_free = matches!(mark.spacing, Spacing::Free | Spacing::Padded);
        if is_free && (with_comments || token.comments.is_empty()) {
            self.comments(token.comments.len());
            self.gap(token.gap);
        } else {
            self.insert(" ");
        }
        self.out.marks[self.at].anchor = Some(self.out.text.len());
    }

    /// Starts a block that stands for nothing, after the comments on the last token's line.
    pub fn open_block(&mut self) {
        let comments = &self.tokens[self.at].comments;
        self.comments(comments.iter().take_while(|it| !it.gap.contains('\n')).count());
        self.insert("\n{");
    }

    /// Writes those of the first `count` comments before the next token that are not written yet.
    fn comments(&mut self, count: usize) {
        for comment in &self.tokens[self.at].comments[..count] {
            if self.out.comments.last().is_none_or(|&(last, _)| last < comment.start) {
                self.gap(comment.gap);
                if self.out.text.ends_with('/') {
                    self.insert(" ");
                }
                self.out.comments.push((comment.start, self.out.text.len()));
                let lines: Vec<&str> = comment.text.lines().map(str::trim).collect();
                self.insert(&lines.join("\n"));
            }
        }
    }

    /// Writes white space without any at the end of a line, which rustfmt may report as an error.
    fn gap(&mut self, gap: &str) {
        self.insert(&"\n".repeat(gap.matches('\n').count()));
        self.insert(gap.rsplit('\n').next().unwrap_or(gap));
    }
}

/// The spacing before a token of a condition, a visibility or an attribute.
fn usual_spacing(tokens: &Tokens<'_>, index: usize) -> Spacing {
    let (before, text) = (tokens.before(index), tokens.text(index));
    let is_call = text == "(" && tokens.is(index - 1, Kind::Word) && before != "freezable";
    if is_call
        || matches!(before, "(" | "[" | "!" | "#" | "::")
        || matches!(text, ")" | "]" | "," | ":" | "::")
    {
        Spacing::Touch
    } else {
        Spacing::Space
    }
}
