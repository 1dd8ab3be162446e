//! Takes the disguise off: the real tokens of a call, with the white space that rustfmt chose.

use std::borrow::Cow;

use crate::align::Alignment;
use crate::disguise::{Disguise, Spacing};
use crate::invocations::Invocation;
use crate::rustfmt::Style;
use crate::tokens::{Comment, Kind, Tokens};
use crate::verify::may_have_comma;

/// A token or a comment, and the white space before it. Lines in a gap end in `\n` alone.
pub struct Piece<'a> {
    pub gap: Cow<'a, str>,
    /// The gap that it has in the source.
    pub old_gap: &'a str,
    pub text: Cow<'a, str>,
    /// The token that it is, or that it comes before.
    pub token: usize,
    pub is_comment: bool,
}

impl Piece<'_> {
    pub fn starts_line(&self) -> bool {
        self.gap.contains('\n')
    }
}

/// All that is known about one source once rustfmt has seen its disguise.
pub struct Layout<'a> {
    pub tokens: &'a Tokens<'a>,
    pub skipped: &'a [bool],
    pub disguise: &'a Disguise,
    pub alignment: &'a Alignment<'a>,
    pub style: &'a Style,
}

impl<'a> Layout<'a> {
    /// The pieces of a call that starts on a line with this `indent`.
    pub fn pieces(&self, call: Invocation, indent: &str) -> Vec<Piece<'a>> {
        let mut pieces: Vec<Piece<'a>> = Vec::new();
        let mut line = indent.to_owned();
        for index in call.name..=call.close {
            let token = &self.tokens[index];
            if self.gains_comma_before(index) && index < call.close {
                let (gap, text) = ("".into(), ",".into());
                pieces.push(Piece { gap, old_gap: "", text, token: index, is_comment: false });
            }
            let mut gap: Cow<'a, str> = self.gap(index).into();
            for comment in token.comments.iter().filter(|_| index > call.name) {
                let (chosen, text) = self.comment(index, comment);
                let needs_line = chosen.is_none() && comment.gap.contains('\n');
                let like_token = needs_line && gap.contains('\n') && token.kind != Kind::Close;
                let gap =
                    chosen.map_or(if like_token { gap.clone() } else { " ".into() }, Cow::from);
                let piece = Piece {
                    gap,
                    old_gap: comment.gap,
                    text: text.into(),
                    token: index,
                    is_comment: true,
                };
                self.push(&mut pieces, piece, needs_line, &mut line);
            }
            if self.is_needless_comma(index) {
                continue;
            }
            if index == call.close && gap.contains('\n') {
                gap = format!("\n{indent}").into();
            }
            let piece = Piece {
                gap,
                old_gap: token.gap,
                text: token.text.into(),
                token: index,
                is_comment: false,
            };
            self.push(&mut pieces, piece, false, &mut line);
        }
        pieces
    }

    /// Adds a piece, on a new line if it needs one. `line` is the indent of the last line that
    /// rustfmt began.
    fn push(
        &self,
        pieces: &mut Vec<Piece<'a>>,
        mut piece: Piece<'a>,
        needs_line: bool,
        line: &mut String,
    ) {
        let comment = pieces.last().filter(|last| last.is_comment);
        if let Some((_, indent)) = piece.gap.rsplit_once('\n') {
            indent.clone_into(line);
        } else if needs_line || comment.is_some_and(|it| it.text.starts_with("//")) {
            let is_bracket = matches!(&*piece.text, "{" | "}" | ")" | "]");
            let more = if is_bracket { String::new() } else { self.style.indent() };
            piece.gap = format!("\n{line}{more}").into();
        }
        if piece.gap.contains('\r') {
            piece.gap = piece.gap.replace('\r', "").into();
        }
        pieces.push(piece);
    }

    /// The index in rustfmt's output of what stands for a token.
    fn place(&self, index: usize) -> Option<usize> {
        self.alignment.token(self.disguise.marks[index].anchor?)
    }

    /// The gap before a comment, unless rustfmt did not see it or lost it, and its text.
    fn comment(&self, index: usize, comment: &Comment<'a>) -> (Option<&'a str>, &'a str) {
        if self.skipped[index] {
            return (Some(comment.gap), comment.text);
        }
        let shown = &self.disguise.comments;
        let found = shown.binary_search_by_key(&comment.start, |it| it.0).ok();
        let gap = found.and_then(|position| self.alignment.gap_of_comment(shown[position].1));
        // Spaces at the end of a line mean something in Markdown.
        (gap, if comment.text.starts_with("///") { comment.text } else { comment.text.trim_end() })
    }

    fn gap(&self, index: usize) -> &'a str {
        let spacing = self.disguise.marks[index].spacing;
        let gap = match spacing {
            _ if self.skipped[index] => return self.tokens[index].gap,
            Spacing::Space => return " ",
            Spacing::Touch => return "",
            Spacing::Free | Spacing::Padded => self.chosen_gap(index),
        };
        if gap.is_empty() && (spacing == Spacing::Padded || self.needs_space(index)) {
            " "
        } else {
            gap
        }
    }

    fn chosen_gap(&self, index: usize) -> &'a str {
        let (after, token) = (self.alignment.after, &self.tokens[index]);
        match self.place(index) {
            // The bracket takes the place of the brace that rustfmt put round a closure's body.
            Some(place) if token.kind == Kind::Close && self.alignment.follows_new(place, "}") => {
                if after[place].gap.is_empty() {
                    after[place - 1].gap
                } else {
                    after[place].gap
                }
            }
            // What rustfmt removed from the start of a line is there again.
            Some(_) if self.is_removed(index - 1) && self.gap_of_removed(index - 1).is_some() => "",
            Some(place) => after[place].gap,
            None => self.gap_of_removed(index).unwrap_or(match token.text {
                "," | ";" | ":" | "::" | "<" | ">" | ")" => "",
                // Two symbols may be one operator.
                _ if token.kind == Kind::Symbol && token.gap.is_empty() => "",
                _ => " ",
            }),
        }
    }

    fn is_removed(&self, index: usize) -> bool {
        self.disguise.marks[index].anchor.is_some() && self.place(index).is_none()
    }

    /// A removed token that goes with the next one takes that one's gap.
    fn gap_of_removed(&self, index: usize) -> Option<&'a str> {
        let place =
            matches!(self.tokens.text(index), "|" | "(").then(|| self.place(index + 1))??;
        Some(self.alignment.after[place].gap)
    }

    /// Whether a token has to stand apart from the last, though what rustfmt saw did not.
    fn needs_space(&self, index: usize) -> bool {
        let is_word = |at| self.tokens.is(at, Kind::Word) || self.tokens.is(at, Kind::Literal);
        is_word(index - 1) && is_word(index)
            || matches!(self.tokens.before(index), "{" | "|") && self.is_removed(index - 1)
    }

    fn gains_comma_before(&self, index: usize) -> bool {
        !self.skipped[index]
            && !self.disguise.marks[index].refuses_comma
            && may_have_comma(self.tokens, index.wrapping_sub(1), index)
            && self.tokens.before(index) != ","
            && self.place(index).is_some_and(|place| self.alignment.follows_new(place, ","))
    }

    fn is_needless_comma(&self, index: usize) -> bool {
        // After braces that rustfmt added to an arm, the comma is needed again.
        let follows_new_block = |place| self.alignment.follows_new(place, "}");
        self.tokens.text(index) == ","
            && !self.skipped[index]
            && self.is_removed(index)
            && may_have_comma(self.tokens, index - 1, index + 1)
            && !self.place(index + 1).is_some_and(follows_new_block)
    }
}
