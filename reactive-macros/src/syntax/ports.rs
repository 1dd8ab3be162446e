//! The declarations of ports, and of local signals and events.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Result, Token};

use super::tokens::{group, is_punct};
use super::{Channel, Context, Direction, Form, Header, Kind, cfg};
use crate::diagnostics::Diagnostics;

mod keyword {
    syn::custom_keyword!(combine);
}

pub(super) const MISPLACED_PORT: &str = "ports come first; move this above the statements";

/// Reads the ports of `body` into `header`, and gives its statements.
pub(super) fn ports(
    header: &mut Header,
    body: TokenStream,
    diagnostics: &mut Diagnostics,
) -> TokenStream {
    let split = |input: ParseStream<'_>| {
        let mut statements: Vec<TokenTree> = Vec::new();
        while !input.is_empty() {
            let last = statements.last();
            let is_between =
                last.is_none() || is_punct(last, ';') || group(last, Delimiter::Brace).is_some();
            if !is_between || !starts_port(input) {
                statements.push(input.parse()?);
                continue;
            }
            // It is declared all the same, so that its uses add no errors.
            if last.is_some() {
                diagnostics.error(input.span(), MISPLACED_PORT);
            }
            let mut declaration = TokenStream::new();
            while !input.is_empty() && !input.peek(Token![;]) {
                // Token by token, so that a `;` in an invisible group is not skipped.
                declaration.extend([input.parse::<TokenTree>()?]);
            }
            diagnostics.keep(input.parse::<Token![;]>());
            diagnostics.keep((|input: ParseStream<'_>| port(input, header)).parse2(declaration));
        }
        Ok(statements.into_iter().collect())
    };
    split.parse2(body).unwrap_or_default()
}

fn starts_port(input: ParseStream<'_>) -> bool {
    let ahead = input.fork();
    let word = Attribute::parse_outer(&ahead).and_then(|_| ahead.parse::<Ident>());
    let is_keyword =
        |word: Ident| ["input", "output", "inout", "context"].iter().any(|k| word == k);
    word.is_ok_and(is_keyword) && ahead.peek(syn::Ident)
}

fn port(input: ParseStream<'_>, header: &mut Header) -> Result<()> {
    let attributes = Attribute::parse_outer(input)?;
    let word: Ident = input.parse()?;
    if cfg::is_disabled(&attributes) {
        return input.parse().map(|_: TokenStream| ());
    }
    if matches!(header.form, Form::Expression { .. }) {
        let advice = "the expression form has no ports; write `let mut m = machine Name { … };`";
        return Err(Error::new(word.span(), advice));
    }
    let direction = match word.to_string().as_str() {
        "input" => Direction::Input,
        "output" => Direction::Output,
        "inout" => Direction::InOut,
        _ => {
            let name = input.parse()?;
            input.parse::<Token![:]>()?;
            let context = Context { name, ty: input.parse()? };
            if header.context.is_some() {
                let advice = "a machine has at most one `context`; put both in one struct";
                return Err(Error::new(word.span(), advice));
            }
            header.context = Some(context);
            return Ok(());
        }
    };
    channels(input, &attributes, direction, &mut header.ports)
}

/// `signal a, b: T combine f`, `event a, b: T` or `level a, b: T = rest`. What came before a mistake
/// is still declared.
pub(super) fn channels(
    input: ParseStream<'_>,
    attributes: &[Attribute],
    direction: Direction,
    declared: &mut Vec<Channel>,
) -> Result<()> {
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
        let payload = input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()?;
        let equals: Option<Token![=]> = input.parse()?;
        let rest = equals.map(|_| input.parse()).transpose()?;
        let keyword: Option<keyword::combine> = input.parse()?;
        let combine = keyword.map(|_| input.parse()).transpose()?;
        let mut channel =
            Channel { attributes, direction, kind, name, payload, combine, is_level, rest };
        let mistake =
            mistake_in(&channel, word.span(), equals.map(|it| it.span), keyword.map(|it| it.span));
        if mistake.is_some() {
            channel.combine = None;
            channel.is_level &= channel.is_port();
        }
        declared.extend((!cfg::is_disabled(&channel.attributes)).then_some(channel));
        mistake.map_or(Ok(()), Err)?;
        if !input.is_empty() {
            input.parse::<Token![,]>().map_err(|e| Error::new(e.span(), "expected `,` or `;`"))?;
        }
        if input.is_empty() {
            return Ok(());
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
