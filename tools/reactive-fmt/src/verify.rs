//! The last check before anything is written: that only the layout has changed.

use crate::error::Result;
use crate::layout::may_have_comma;
use crate::tokens::{Comment, Kind, Tokens};

const CHANGED: &str = "formatting would change the code here, which is a bug in reactive-fmt; \
                       `#[rustfmt::skip]` gets round it";

/// Checks that `formatted` has the tokens and comments of `before`, in the same order.
pub fn same_code(before: &Tokens<'_>, formatted: &str) -> Result<()> {
    let after = Tokens::new(formatted).map_err(|_| before.error(0, CHANGED))?;
    let mut new = contents(&after);
    for (index, old) in contents(before) {
        let is_kept = match (old, new.next()) {
            (Content::Token(old), Some((_, Content::Token(new)))) => old == new,
            (Content::Comment(old), Some((_, Content::Comment(new)))) => old.reads_as(new),
            _ => false,
        };
        if !is_kept {
            return Err(before.error(index, CHANGED));
        }
    }
    new.next().map_or(Ok(()), |_| Err(before.error(before.len(), CHANGED)))
}

enum Content<'a> {
    Token(&'a str),
    Comment(&'a Comment<'a>),
}

fn contents<'a>(tokens: &'a Tokens<'a>) -> impl Iterator<Item = (usize, Content<'a>)> {
    tokens.iter().enumerate().flat_map(move |(index, token)| {
        let is_optional = token.text == ","
            && may_have_comma(tokens, index.wrapping_sub(1), index + 1)
            && !makes_tuple(tokens, index);
        let code = (!is_optional).then_some(Content::Token(token.text));
        token.comments.iter().map(Content::Comment).chain(code).map(move |it| (index, it))
    })
}

/// Whether the comma is that of `(value,)`.
fn makes_tuple(tokens: &Tokens<'_>, comma: usize) -> bool {
    tokens.text(comma + 1) == ")" && {
        let open = tokens[comma + 1].partner;
        let is_call =
            [Kind::Word, Kind::Close].iter().any(|&it| tokens.is(open.wrapping_sub(1), it))
                || matches!(tokens.before(open), ">" | "!" | "?");
        !is_call && tokens.find(open + 1, |index| tokens.text(index) == ",") == comma
    }
}
