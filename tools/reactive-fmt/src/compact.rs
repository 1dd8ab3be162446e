//! Joins the lines that rustfmt has no rule for: short statements, lists of ports, short calls.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::disguise::{self, Construct, List};
use crate::invocations::Invocation;
use crate::layout::{Layout, Piece};

/// The lines of one call.
pub struct Lines<'l, 'a> {
    pub layout: &'l Layout<'a>,
    pub pieces: Vec<Piece<'a>>,
    /// The width of what comes before the call on its first line.
    pub before: usize,
    /// The width of what follows the call on its last line.
    pub after: usize,
}

impl Lines<'_, '_> {
    pub fn compact(&mut self, call: Invocation) {
        let Layout { tokens, disguise, style, .. } = *self.layout;
        let is_inside = |index: usize| (call.open..call.close).contains(&index);
        for list in disguise.lists.iter().filter(|list| is_inside(list.last)) {
            self.fill(list);
        }
        // They are in the order of their ends, so any inner one comes just before its parent.
        let mut last_start = 0;
        for Construct { tokens, blocks } in &disguise.constructs {
            if is_inside(tokens.start) {
                self.raise_brace(tokens.start, blocks[0]);
            }
            if is_inside(tokens.start) && last_start < tokens.start {
                self.join_blocks(tokens.clone(), blocks, style.short_width);
            }
            last_start = tokens.start;
        }
        if !disguise::has_machines(tokens, call) {
            self.join_blocks(call.name..call.close + 1, &[call.open], style.max_width);
        }
    }

    /// Puts as many names of a declaration on each line as fit.
    fn fill(&mut self, List { entries, last }: &List) {
        let has_attributes = (entries[0]..*last).any(|it| self.layout.tokens.text(it) == "#");
        if has_attributes || !self.is_free(entries[0]..last + 1) {
            return;
        }
        let mut starts: Vec<usize> = entries.iter().map(|&entry| self.piece(entry)).collect();
        starts.push(self.piece(*last) + 1);
        let is_tall = |entry: &[usize]| {
            self.pieces[entry[0] + 1..entry[1]].iter().any(|piece| piece.starts_line())
        };
        let are_tall: Vec<bool> = starts.windows(2).map(is_tall).collect();
        for (pair, &start) in are_tall.windows(2).zip(&starts[1..]) {
            if pair == [false, false] {
                self.try_gaps(vec![(start, " ")], start..start + 1, usize::MAX);
            }
        }
    }

    /// Moves a `{` up to the end of a head whose last line is not indented, as that of `})` is.
    fn raise_brace(&mut self, start: usize, open: usize) {
        let brace = self.piece(open);
        let head = &self.pieces[self.piece(start) + 1..brace];
        let last_line = head.iter().rfind(|piece| piece.starts_line());
        if last_line.is_some_and(|line| line.gap == self.pieces[brace].gap)
            && self.is_free(open - 1..open + 1)
        {
            self.try_gaps(vec![(brace, " ")], brace..brace + 1, usize::MAX);
        }
    }

    /// Puts a statement on one line, if each of its blocks has at most one line.
    fn join_blocks(&mut self, range: Range<usize>, blocks: &[usize], limit: usize) {
        let tokens = self.layout.tokens;
        if !self.is_free(range.clone()) {
            return;
        }
        let mut gaps = Vec::new();
        for &open in blocks {
            let (close, padding) = (tokens[open].partner, tokens.text(open) == "{");
            let gap = if padding && open + 1 < close { " " } else { "" };
            if tokens.text(open + 1) == "move" {
                gaps.push((self.piece(open + 2), " "));
            }
            gaps.extend([(self.piece(open + 1), gap), (self.piece(close), gap)]);
        }
        self.try_gaps(gaps, self.piece(range.start)..self.piece(range.end - 1) + 1, limit);
    }

    /// Sets the gaps, provided that `pieces` are then on one line that fits, and within `limit`.
    fn try_gaps(&mut self, gaps: Vec<(usize, &'static str)>, pieces: Range<usize>, limit: usize) {
        let swap = |(index, gap): (usize, &'static str)| {
            (index, std::mem::replace(&mut self.pieces[index].gap, gap.into()))
        };
        let old: Vec<_> = gaps.into_iter().map(swap).collect();
        let joined = &self.pieces[pieces.clone()];
        let fits = !joined[1..].iter().any(Piece::starts_line)
            && !joined.iter().any(|piece| piece.text.contains('\n'))
            && joined[0].text.width() + joined[1..].iter().map(width).sum::<usize>() <= limit
            && self.line_width(pieces.start) <= self.layout.style.max_width;
        if !fits {
            for (index, gap) in old.into_iter().rev() {
                self.pieces[index].gap = gap;
            }
        }
    }

    /// The width of the line that a piece is on, without a comment at its end.
    fn line_width(&self, piece: usize) -> usize {
        let first = self.pieces[..=piece].iter().rposition(Piece::starts_line);
        let length = self.pieces[piece + 1..].iter().position(Piece::starts_line);
        let end = length.map_or(self.pieces.len(), |length| piece + 1 + length);
        let end = end - usize::from(self.pieces[end - 1].is_comment);
        let start = first.unwrap_or(0);
        let indent = first.map_or(self.before, |it| self.layout.style.width(&self.pieces[it].gap));
        let rest: usize = self.pieces[start + 1..end].iter().map(width).sum();
        indent + self.pieces[start].text.width() + rest + length.map_or(self.after, |_| 0)
    }

    /// Whether there is neither a comment nor a `#[rustfmt::skip]` among the tokens.
    fn is_free(&self, range: Range<usize>) -> bool {
        let Layout { tokens, skipped, .. } = self.layout;
        (range.start + 1..range.end).all(|it| !skipped[it] && tokens[it].comments.is_empty())
    }

    fn piece(&self, token: usize) -> usize {
        self.pieces.partition_point(|piece| piece.token <= token) - 1
    }
}

fn width(piece: &Piece<'_>) -> usize {
    piece.gap.len() + piece.text.width()
}
