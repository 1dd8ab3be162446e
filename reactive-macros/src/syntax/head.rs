//! What `await`, `every` and `watching` wait for: `[pattern in] trigger [if test]`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Error, Expr, Pat, Result};

use super::Head;
use super::reading::{Reading, missing_expr};
use super::scanner::{Cursor, Position, STATEMENT_KEYWORDS, Scanner, starts_construct};
use super::tokens::{self, generated_at, group, is_punct, is_word, trees};

const WAIT_IN_GUARD: &str =
    "a guard only looks, and cannot hold reactive statements; wait for the value before this";

impl Scanner<'_> {
    /// If a block follows, braces in the test start that and no struct.
    pub(super) fn head(&mut self, cursor: &mut Cursor<'_>, has_block: bool) -> Result<Head> {
        let binding = take_binding(cursor, self.reading)?;
        let trigger = self.trigger(cursor)?;
        let test = cursor.eat_word("if").then(|| self.test(cursor, has_block)).transpose()?;
        Ok(Head { binding, trigger, test })
    }

    fn test(&mut self, cursor: &mut Cursor<'_>, has_block: bool) -> Result<Expr> {
        let is_lenient = self.reading == Reading::Lenient;
        let rest = Cursor::new(cursor.rest, cursor.span())
            .take_until(|rest| is_punct(rest.first(), ';') || is_lenient && starts_construct(rest));
        if rest.is_empty() {
            let error = Error::new(cursor.span(), "expected a test after `if`");
            return self.reading.or_blank(Err(error), missing_expr);
        }
        let parser = |input: ParseStream<'_>| {
            if has_block {
                Expr::parse_without_eager_brace(input)?
            } else {
                input.parse()?
            };
            input.parse().map(|after: TokenStream| rest.len() - trees(after).len())
        };
        let length = parser.parse2(tokens::stream(rest)).map_err(|error| {
            let mut wait = None;
            tokens::for_each_ident(tokens::stream(rest), &mut |word| {
                wait = wait.or((word == "await").then(|| word.span()));
            });
            wait.map_or(error, |span| Error::new(span, WAIT_IN_GUARD))
        });
        let is_block = |tree| has_block && group(Some(tree), Delimiter::Brace).is_some();
        let before_block = || rest.iter().position(is_block).unwrap_or(rest.len());
        let test = cursor.take(self.reading.or_blank(length, before_block)?);
        self.reading.rust(self.scan(test, Position::Operand, cursor.span()), Expr::Verbatim)
    }
}

/// The pattern before the first `in`, and how many tokens it has.
pub(super) fn binding_of(rest: &[TokenTree]) -> Option<(Result<Pat>, usize)> {
    let ends = |tree| is_word(Some(tree), "in") || is_punct(Some(tree), ';');
    let length = rest.iter().position(ends).filter(|&end| is_word(rest.get(end), "in"))?;
    Some((pattern_with_type.parse2(tokens::stream(&rest[..length])), length))
}

/// Takes `pattern in`, if that is there.
pub(super) fn take_binding(cursor: &mut Cursor<'_>, reading: Reading) -> Result<Option<Pat>> {
    let Some((pattern, length)) = binding_of(cursor.rest) else { return Ok(None) };
    // Beyond a block or a keyword, the `in` is that of a later statement.
    let keywords = || STATEMENT_KEYWORDS.into_iter().chain(["await", "every", "watching"]);
    let is_beyond = |tree| {
        keywords().any(|it| is_word(Some(tree), it))
            || group(Some(tree), Delimiter::Brace).is_some()
    };
    if pattern.is_err() && cursor.rest[..length].iter().any(is_beyond) {
        return Ok(None);
    }
    let written = &cursor.take(length + 1)[..length];
    reading.or_blank(pattern, || Pat::Verbatim(tokens::stream(written))).map(Some)
}

fn pattern_with_type(input: ParseStream<'_>) -> Result<Pat> {
    let mut pattern = Pat::parse_multi_with_leading_vert(input)?;
    if let Pat::Or(cases) = &pattern {
        // A `let` needs the parentheses.
        let paren_token = syn::token::Paren(generated_at(cases.span()));
        pattern =
            Pat::Paren(syn::PatParen { attrs: Vec::new(), paren_token, pat: Box::new(pattern) });
    }
    let Some(colon_token) = input.parse()? else { return Ok(pattern) };
    let (pat, ty) = (Box::new(pattern), input.parse()?);
    Ok(Pat::Type(syn::PatType { attrs: Vec::new(), pat, colon_token, ty }))
}
