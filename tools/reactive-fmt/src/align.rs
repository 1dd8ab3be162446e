//! Finds the tokens of a text again in what rustfmt made of it.
//!
//! rustfmt adds and removes a few: commas, semicolons, the braces of arms and closures, an empty
//! `<>`. A wrong match here can spoil the layout, but nothing else.

use crate::tokens::{Kind, Tokens};

pub struct Alignment<'a> {
    before: &'a Tokens<'a>,
    pub after: &'a Tokens<'a>,
    /// For each token from before, its index afterwards.
    places: Vec<Option<usize>>,
    /// For each token afterwards, whether rustfmt added it.
    added: Vec<bool>,
    /// Where each comment that is still there started before, and the gap that it has now.
    comments: Vec<(usize, &'a str)>,
}

impl<'a> Alignment<'a> {
    pub fn new(before: &'a Tokens<'a>, after: &'a Tokens<'a>) -> Self {
        let (places, added) = (vec![None; before.len()], vec![true; after.len()]);
        let mut alignment = Self { before, after, places, added, comments: Vec::new() };
        alignment.align(0, before.len(), 0, after.len());
        let mut rest = &after.iter().flat_map(|it| &it.comments).collect::<Vec<_>>()[..];
        for old in before.iter().flat_map(|it| &it.comments) {
            if let Some(index) = rest.iter().position(|new| new.reads_as(old)) {
                alignment.comments.push((old.start, rest[index].gap));
                rest = &rest[index + 1..];
            }
        }
        alignment
    }

    /// The index afterwards of the token that was at the byte `offset`.
    pub fn token(&self, offset: usize) -> Option<usize> {
        self.places[self.before.index_at(offset)]
    }

    /// The new gap before the comment that was at the byte `offset`.
    pub fn gap_of_comment(&self, offset: usize) -> Option<&'a str> {
        let index = self.comments.binary_search_by_key(&offset, |it| it.0).ok()?;
        Some(self.comments[index].1)
    }

    /// Whether rustfmt put a new `text` just before the token that is now at `index`.
    pub fn follows_new(&self, index: usize, text: &str) -> bool {
        self.after.before(index) == text && self.added[index - 1]
    }

    /// Matches the contents of two groups. It steps into a group that only one side has.
    fn align(&mut self, mut old: usize, old_end: usize, mut new: usize, new_end: usize) {
        let (before, after) = (self.before, self.after);
        while old < old_end && new < new_end {
            if after.is(new, Kind::Close) {
                new += 1;
            } else if before.is(old, Kind::Close) {
                old += 1;
            } else if self.are_alike(old, new) {
                self.pair(old, new);
                if before.is(old, Kind::Open) {
                    let (old_close, new_close) = (before[old].partner, after[new].partner);
                    self.align(old + 1, old_close, new + 1, new_close);
                    self.pair(old_close, new_close);
                }
                (old, new) = (before.after(old), after.after(new));
            } else if self.is_new(old, new) {
                new += 1;
            } else {
                old += 1;
            }
        }
    }

    fn pair(&mut self, old: usize, new: usize) {
        (self.places[old], self.added[new]) = (Some(new), false);
    }

    fn are_alike(&self, old: usize, new: usize) -> bool {
        let both = |kind| self.before.is(old, kind) && self.after.is(new, kind);
        // `vec!(…)` becomes `vec![…]`.
        self.before.text(old) == self.after.text(new)
            || both(Kind::Literal)
            || both(Kind::Open) && self.before.before(old) == "!"
    }

    /// Of two tokens that differ, whether the new one was added rather than the old one removed.
    fn is_new(&self, old: usize, new: usize) -> bool {
        let is_removable =
            matches!(self.before.text(old), "," | ";" | ":" | "::" | "+" | "<" | ">" | "where");
        match self.after.text(new) {
            "{" if matches!(self.after.before(new), "=>" | "|") => true,
            "," | ";" if self.after.text(new + 1) == self.before.text(old) => true,
            "," | ";" | "{" | "(" | "\"C\"" => !is_removable,
            _ => false,
        }
    }
}
