//! The last check before anything is written: that only the layout has changed.

use crate::error::Result;
use crate::tokens::{Comment, Kind, Tokens, is_keyword};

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
        let is_optional =
            token.text == "," && may_have_comma(tokens, index.wrapping_sub(1), index + 1);
        let code = (!is_optional).then_some(Content::Token(token.text));
        token.comments.iter().map(Content::Comment).chain(code).map(move |it| (index, it))
    })
}

/// Whether a comma between the tokens at `last` and `next` is a matter of style: at the end of a
/// list, or after the block of an arm.
pub fn may_have_comma(tokens: &Tokens<'_>, last: usize, next: usize) -> bool {
    match (tokens.text(last), tokens.text(next)) {
        ("..", "}") => false,
        ("}", _) if tokens.before(tokens[last].partner) == "=>" => true,
        (_, ")") => !is_single(tokens, last, tokens[next].partner),
        (_, "]" | "}" | ">") => true,
        (_, "{") => ends_where_clause(tokens, last),
        _ => false,
    }
}

/// Whether it is `(value)`, which a comma would turn into a tuple.
fn is_single(tokens: &Tokens<'_>, last: usize, open: usize) -> bool {
    let is_name = tokens.is(open.wrapping_sub(1), Kind::Word) && !is_keyword(tokens.before(open));
    let is_call = is_name || matches!(tokens.before(open), ")" | "]" | ">" | "?");
    !is_call && tokens.find(open + 1, |index| tokens.text(index) == ",") > last
}

fn ends_where_clause(tokens: &Tokens<'_>, last: usize) -> bool {
    let earlier = |&index: &usize| tokens[index].partner.min(index).checked_sub(1);
    let mut back = std::iter::successors((last < tokens.len()).then_some(last), earlier);
    let start = back
        .find(|&it| tokens.is(it, Kind::Open) || matches!(tokens.text(it), "where" | ";" | "}"));
    start.is_some_and(|index| tokens.text(index) == "where")
}
