//! The declarations of ports, and of local signals and events.

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Result, Token};

use super::constructs::attributes_length;
use super::header::annotation;
use super::scanner::{Cursor, is_operand_word, starts_construct};
use super::tokens::{group, ident, is_punct, is_word, stream, trees};
use super::{Channel, Context, Direction, Form, Header, Kind, cfg, salvage};
use crate::diagnostics::{Diagnostics, nearest};

mod keyword {
    syn::custom_keyword!(combine);
}

pub(super) const MISPLACED_PORT: &str = "ports come first; move this above the statements";

const DIRECTIONS: [&str; 3] = ["input", "output", "inout"];
const KINDS: [&str; 3] = ["signal", "event", "level"];

/// Reads the ports of `body` into `header`, and gives its statements.
pub(super) fn ports(
    header: &mut Header,
    body: &Group,
    diagnostics: &mut Diagnostics,
) -> TokenStream {
    let tokens = flattened(body.stream());
    let (mut cursor, mut statements) = (Cursor::new(&tokens, body.span_close()), Vec::new());
    while cursor.peek().is_some() {
        let last = statements.last();
        let is_between =
            last.is_none() || is_punct(last, ';') || group(last, Delimiter::Brace).is_some();
        // Even on the heels of an unfinished statement, these words can only start a port.
        if !(is_between && starts_port(cursor.rest) || is_plainly_port(cursor.rest)) {
            statements.extend_from_slice(cursor.take(1));
            continue;
        }
        // It is declared all the same, so that its uses add no errors.
        if last.is_some() && is_between {
            diagnostics.error(cursor.span(), MISPLACED_PORT);
        }
        let mistakes = diagnostics.errors.len();
        port(&mut cursor, header, diagnostics);
        if is_punct(cursor.peek(), ';') {
            cursor.bump();
        } else if diagnostics.errors.len() == mistakes {
            diagnostics.error(cursor.span(), "expected `;`");
        }
        if !is_between {
            let last = &statements[statements.len() - 1];
            diagnostics.unread_declaration(Error::new(last.span(), "expected a port or a `;`"));
            statements.push(Punct::new(';', Spacing::Alone).into());
        }
    }
    stream(&statements)
}

/// The trees, with a port that a `macro_rules!` has passed as one fragment taken out of its group.
fn flattened(tokens: TokenStream) -> Vec<TokenTree> {
    let flatten = |tree: TokenTree| match group(Some(&tree), Delimiter::None) {
        Some(inner) if starts_port(&trees(inner.stream())) => flattened(inner.stream()),
        _ => vec![tree],
    };
    tokens.into_iter().flat_map(flatten).collect()
}

/// The first few trees, which are all that it takes to tell what starts there.
fn opening(rest: &[TokenTree]) -> Vec<TokenTree> {
    trees(rest[attributes_length(rest)..].iter().take(3).cloned().collect())
}

fn is_one_of(tree: Option<&TokenTree>, words: &[&str]) -> bool {
    words.iter().any(|word| is_word(tree, word))
}

/// The direction that `tree` is, or is a misspelling of.
fn direction_word(tree: Option<&TokenTree>) -> Option<&'static str> {
    nearest(&ident(tree)?.to_string(), DIRECTIONS.into_iter())
}

pub(super) fn starts_port(rest: &[TokenTree]) -> bool {
    let words = opening(rest);
    let is_name = |tree: &TokenTree| syn::parse2::<Ident>(tree.clone().into()).is_ok();
    let is_keyword = is_one_of(words.first(), &DIRECTIONS) || is_word(words.first(), "context");
    let is_misspelt = || {
        is_one_of(words.get(1), &KINDS)
            && words.get(2).is_some_and(is_name)
            && direction_word(words.first()).is_some()
    };
    is_keyword && words.get(1).is_some_and(is_name) || is_misspelt()
}

fn is_plainly_port(rest: &[TokenTree]) -> bool {
    is_one_of(rest.first(), &DIRECTIONS) && is_one_of(rest.get(1), &KINDS) && starts_port(rest)
}

/// Whether `rest` is more likely the next line than more of a declaration.
fn starts_line(rest: &[TokenTree]) -> bool {
    let words = opening(rest);
    let (first, second) = (words.first(), words.get(1));
    is_plainly_port(&words)
        || is_one_of(first, &["await", "for", "let", "loop", "pub", "while"])
        || is_one_of(first, &["if", "match"]) && !rest.iter().any(|it| is_word(Some(it), "else"))
        || is_one_of(first, &["halt", "pause"]) && second.is_none()
        || is_one_of(first, &["finalize", "par"]) && group(second, Delimiter::Brace).is_some()
        || is_word(first, "context") && is_operand_word(second)
        || starts_construct(&words)
}

/// Parses the tokens up to the next `;`. If they are no declaration, that is reported, and the
/// error is what there is of it before the next line.
fn declaration<'t, T>(
    cursor: &mut Cursor<'t>,
    diagnostics: &mut Diagnostics,
    parser: impl Fn(ParseStream<'_>, &mut Diagnostics) -> Result<T>,
) -> std::result::Result<T, &'t [TokenTree]> {
    let parse = |tokens: &[TokenTree], end: Span| {
        // In a group, so that syn has a place to point at if the tokens end too soon.
        let (mut found, mut group) =
            (Diagnostics::default(), Group::new(Delimiter::Brace, stream(tokens)));
        group.set_span(end);
        let whole = |input: ParseStream<'_>| {
            let contents;
            syn::braced!(contents in input);
            parser(&contents, &mut found)
        };
        let parsed = whole.parse2(TokenTree::from(group).into());
        parsed.map(|declared| (declared, found.errors))
    };
    let rest = cursor.rest;
    let all = cursor.take_until(|rest| is_punct(rest.first(), ';'));
    let mut parsed = parse(all, cursor.span());
    let mut own = all;
    if parsed.is_err()
        && let Some(end) = (0..all.len())
            .find(|&at| starts_line(&all[at..]) && (at > 0 || !is_one_of(all.first(), &KINDS)))
    {
        (own, cursor.rest) = (&all[..end], &rest[end..]);
        let last = own.last().map_or(cursor.span(), TokenTree::span);
        parsed = parse(own, last);
        if let Ok((_, mistakes)) = &mut parsed {
            mistakes.push(Error::new(last, "expected `;` after this"));
            mistakes.truncate(1);
        }
        diagnostics.has_unread_declaration = true;
    }
    match parsed {
        Ok((declared, mistakes)) => {
            diagnostics.errors.extend(mistakes);
            Ok(declared)
        }
        Err(error) => {
            diagnostics.unread_declaration(error);
            Err(own)
        }
    }
}

/// Reads a declaration of local signals or events.
pub(super) fn locals(cursor: &mut Cursor<'_>, diagnostics: &mut Diagnostics) -> Vec<Channel> {
    declaration(cursor, diagnostics, |input, found| channels(input, &[], Direction::Local, found))
        .unwrap_or_else(|tokens| salvage::channels(tokens, &[], Direction::Local))
}

fn port(cursor: &mut Cursor<'_>, header: &mut Header, diagnostics: &mut Diagnostics) {
    let attributes = stream(cursor.take(attributes_length(cursor.rest)));
    let attributes =
        diagnostics.keep(Attribute::parse_outer.parse2(attributes)).unwrap_or_default();
    let word = trees(stream(cursor.take(1))).remove(0);
    let is_expression = matches!(header.form, Form::Expression { .. });
    if cfg::is_disabled(&attributes) || is_expression {
        if !cfg::is_disabled(&attributes) {
            let advice =
                "the expression form has no ports; write `let mut m = machine Name { … };`";
            diagnostics.unread_declaration(Error::new(word.span(), advice));
        }
        cursor.take_until(|rest| is_punct(rest.first(), ';'));
        return;
    }
    if is_word(Some(&word), "context") {
        let context = declaration(cursor, diagnostics, |input, _| {
            let name = input.parse()?;
            input.parse::<Token![:]>()?;
            Ok(Context { name, ty: input.parse()? })
        });
        if header.context.is_some() {
            let advice = "a machine has at most one `context`; put both in one struct";
            return diagnostics.error(word.span(), advice);
        }
        header.context = context.map_or_else(salvage::context, Some);
        return;
    }
    let meant = direction_word(Some(&word)).unwrap_or_default();
    if !is_word(Some(&word), meant) {
        diagnostics.error(word.span(), format!("`{word}` starts no port; did you mean `{meant}`?"));
    }
    let direction = match meant {
        "input" => Direction::Input,
        "output" => Direction::Output,
        _ => Direction::InOut,
    };
    let parser =
        |input: ParseStream<'_>, found: &mut _| channels(input, &attributes, direction, found);
    let declared = declaration(cursor, diagnostics, parser);
    header
        .ports
        .extend(declared.unwrap_or_else(|it| salvage::channels(it, &attributes, direction)));
}

/// `signal a, b: T combine f`, `event a, b: T` or `level a, b: T = rest`.
fn channels(
    input: ParseStream<'_>,
    attributes: &[Attribute],
    direction: Direction,
    diagnostics: &mut Diagnostics,
) -> Result<Vec<Channel>> {
    let mut declared = Vec::new();
    let word: Ident = input.parse()?;
    let (kind, is_level) = match word.to_string().as_str() {
        "signal" => (Kind::Signal, false),
        "event" => (Kind::Event, false),
        "level" => (Kind::Signal, true),
        _ => return Err(Error::new(word.span(), "expected `signal`, `event` or `level`")),
    };
    loop {
        let attributes = [attributes, &Attribute::parse_outer(input)?].concat();
        let name: Ident = input.parse()?;
        let payload = annotation(input)?;
        let equals: Option<Token![=]> = input.parse()?;
        let rest = equals.map(|_| input.parse()).transpose()?;
        let keyword: Option<keyword::combine> = input.parse()?;
        let combine = keyword.map(|_| input.parse()).transpose()?;
        let mut channel =
            Channel { attributes, direction, kind, name, payload, combine, is_level, rest };
        let mistake =
            mistake_in(&channel, word.span(), equals.map(|it| it.span), keyword.map(|it| it.span));
        if let Some(mistake) = mistake {
            // A mistake in the word for their kind is the same for all of them.
            if diagnostics.errors.last().is_none_or(|it| it.to_string() != mistake.to_string()) {
                diagnostics.errors.push(mistake);
            }
            channel.combine = None;
            channel.is_level &= channel.is_port();
        }
        declared.extend((!cfg::is_disabled(&channel.attributes)).then_some(channel));
        if !input.is_empty() {
            input.parse::<Token![,]>().map_err(|e| Error::new(e.span(), "expected `,` or `;`"))?;
        }
        if input.is_empty() {
            return Ok(declared);
        }
    }
}

/// The spans are those of the word for its kind, of its `=` and of its `combine`.
fn mistake_in(
    Channel { direction, kind, name, payload, is_level, .. }: &Channel,
    word: Span,
    equals: Option<Span>,
    combine: Option<Span>,
) -> Option<Error> {
    let (span, advice) = match (is_level, payload, equals, combine) {
        (true, ..) if *direction == Direction::Local => {
            (word, "only a port can be a level; declare a `signal`, and `sustain` it")
        }
        (true, ..) if *direction == Direction::InOut => (
            word,
            "a level is held by the host or by the machine; make it an `input` or an `output`",
        ),
        (true, _, _, Some(span)) => (span, "a level has no `combine`: its last value counts"),
        (true, Some(_), None, _) => {
            (name.span(), "a level with a type always has a value; write `name: Type = value`")
        }
        (true, None, Some(span), _) => {
            (span, "a level without a type is off at first; write `name: Type = value` for another")
        }
        (false, _, Some(span), _) => (span, "only a level has a value to start with"),
        (_, _, _, Some(span)) if *kind == Kind::Event => {
            (span, "only a signal has a `combine`: events are never merged")
        }
        (_, None, _, Some(span)) => {
            (span, "`combine` needs values to combine: write `name: Type combine …`")
        }
        _ => return None,
    };
    Some(Error::new(span, advice))
}
