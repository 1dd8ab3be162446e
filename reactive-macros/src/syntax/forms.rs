//! The three forms of `reactive!`: where each machine starts, and where its statements do.

use std::cmp::Ordering;

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::buffer::Cursor;
use syn::ext::IdentExt;
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Result, Token, Visibility};

use super::header::{bare_header, signature, take_attribute};
use super::outlives::add_implied_bounds;
use super::ports::{ports, starts_port};
use super::scanner::Scanner;
use super::tokens::{group, trees};
use super::{Form, Header, Machine, Reading, cfg, missing_name, salvage};
use crate::diagnostics::{Diagnostics, nearest};

#[derive(Default)]
pub struct Invocation {
    /// Each with its own mistakes.
    pub machines: Vec<(Declared, Diagnostics)>,
    /// The mistakes between them.
    pub errors: Vec<Error>,
    /// Items that belong outside the macro. They are passed on, so that their uses add no errors.
    pub strays: TokenStream,
}

/// A machine whose statements are still to be read.
#[derive(Clone)]
pub struct Declared {
    pub header: Header,
    pub statements: Group,
}

impl Declared {
    pub fn read(&self, reading: Reading, diagnostics: &mut Diagnostics) -> Machine {
        let (header, statements) = (self.header.clone(), self.statements.stream());
        let mut scanner = Scanner::new(diagnostics, reading, &header, &statements);
        let body = scanner.block_of(&self.statements, statements);
        Machine { body, constructs: scanner.constructs, header }
    }
}

pub fn parse(tokens: TokenStream) -> Invocation {
    let (mut invocation, is_expression) = (Invocation::default(), is_expression(tokens.clone()));
    let all = |input: ParseStream<'_>| {
        while !input.is_empty() || is_expression && invocation.machines.is_empty() {
            if !is_expression && !starts_machine(input) {
                invocation.pass_over_stray(input)?;
                continue;
            }
            let mut diagnostics = Diagnostics::default();
            let form = if is_expression { expression } else { declared };
            let start = input.cursor();
            let (mut header, body) = form(input, &mut diagnostics)?;
            header.tokens = between(start, input.cursor());
            let mut statements =
                Group::new(Delimiter::Brace, ports(&mut header, &body, &mut diagnostics));
            statements.set_span(body.span());
            add_implied_bounds(&mut header);
            if !cfg::is_disabled(&header.attributes) {
                invocation.machines.push((Declared { header, statements }, diagnostics));
            } else if is_expression {
                break;
            }
        }
        Ok(())
    };
    let error = all.parse2(tokens).err();
    invocation.errors.extend(error);
    invocation
}

impl Invocation {
    fn pass_over_stray(&mut self, input: ParseStream<'_>) -> Result<()> {
        let ahead = input.fork();
        let _ = Attribute::parse_outer(&ahead).and_then(|_| ahead.parse::<Visibility>());
        let span = if ahead.is_empty() { input.span() } else { ahead.span() };
        self.errors
            .push(Error::new(span, "expected `machine`; other items go outside `reactive!`"));
        let tokens = until_next_machine(input)?;
        let file = syn::parse2::<syn::File>(tokens.into_iter().collect());
        self.strays.extend(file.ok().map(ToTokens::into_token_stream));
        Ok(())
    }
}

fn between(mut start: Cursor<'_>, end: Cursor<'_>) -> TokenStream {
    let mut tokens = TokenStream::new();
    // A cursor that has been used up compares with no other.
    while let Some((tree, rest)) = start.token_tree()
        && start.partial_cmp(&end).is_none_or(Ordering::is_lt)
    {
        tokens.extend([tree]);
        start = rest;
    }
    tokens
}

/// Takes at least one token, and then all up to where a machine starts.
fn until_next_machine(input: ParseStream<'_>) -> Result<Vec<TokenTree>> {
    let mut tokens = vec![input.parse()?];
    while !input.is_empty() && !starts_machine(input) {
        tokens.push(input.parse()?);
    }
    Ok(tokens)
}

/// Whether the invocation is in the expression form, and so has to expand to an expression.
pub fn is_expression(tokens: TokenStream) -> bool {
    let classify = |input: ParseStream<'_>| {
        // Stray items may come first.
        while !starts_machine(input) && input.fork().parse::<syn::Item>().is_ok() {
            input.parse::<syn::Item>()?;
        }
        let ahead = input.fork();
        let is_unfinished = opening(&ahead).is_ok_and(|it| {
            !matches!(it.visibility, Visibility::Inherited) && it.keyword != "pool"
        });
        let is_expression = !starts_machine(input) && !is_unfinished;
        input.parse().map(|_: TokenStream| is_expression)
    };
    classify.parse2(tokens).unwrap_or(true)
}

/// What comes before a machine's name.
struct Opening {
    attributes: Vec<Attribute>,
    binding: Option<TokenStream>,
    visibility: Visibility,
    capture: Option<Token![move]>,
    is_async: bool,
    /// `machine`, or a misspelling of it.
    keyword: Ident,
}

fn opening(input: ParseStream<'_>) -> Result<Opening> {
    let attributes = Attribute::parse_outer(input)?;
    let binding = input.peek(Token![let]).then(|| let_binding(input)).transpose()?;
    let visibility = input.parse()?;
    let capture: Option<Token![move]> = input.parse()?;
    let is_async = input.parse::<Option<Token![async]>>()?.is_some();
    let capture = capture.or(input.parse()?);
    Ok(Opening { attributes, binding, visibility, capture, is_async, keyword: input.parse()? })
}

fn let_binding(input: ParseStream<'_>) -> Result<TokenStream> {
    let keyword: Token![let] = input.parse()?;
    let mutability: Option<Token![mut]> = input.parse()?;
    let name = Ident::parse_any(input)?;
    input.parse::<Token![=]>()?;
    Ok(quote!(#keyword #mutability #name))
}

fn starts_machine(input: ParseStream<'_>) -> bool {
    let ahead = input.fork();
    let Ok(Opening { keyword, visibility, .. }) = opening(&ahead) else { return false };
    if ahead.peek(syn::Ident) {
        // `watching` is near enough, but for its first letter.
        let word = keyword.to_string();
        return word.starts_with(['m', 'M']) && nearest(&word, ["machine"].into_iter()).is_some();
    }
    // Without a name it could be a variable or a struct, but those have no `pub` and no ports.
    let body = ahead.parse::<Group>().map(|it| trees(it.stream())).unwrap_or_default();
    keyword == "machine" && (!matches!(visibility, Visibility::Inherited) || starts_port(&body))
}

fn expression(input: ParseStream<'_>, diagnostics: &mut Diagnostics) -> Result<(Header, Group)> {
    let name = Ident::new("Anonymous", Span::call_site());
    let mut header = bare_header(Form::Expression { capture: input.parse()? }, name);
    let body = Group::new(Delimiter::Brace, input.parse()?);
    let body = body_of(&mut header, &body, diagnostics)?;
    Ok((header, body))
}

/// A machine in the item or `let` form.
fn declared(input: ParseStream<'_>, diagnostics: &mut Diagnostics) -> Result<(Header, Group)> {
    let Opening { attributes, binding, visibility, capture, is_async, keyword } = opening(input)?;
    if keyword != "machine" {
        diagnostics.error(keyword.span(), "expected `machine`");
    }
    if let (None, Some(capture)) = (&binding, capture) {
        let advice = "an item machine captures nothing; write `let m = move machine …`";
        diagnostics.error(capture.span, advice);
    }
    let form = binding.map_or(Form::Item, |binding| Form::Let { binding, capture });
    let name = input.parse::<Option<Ident>>()?;
    let is_named = name.is_some();
    let name = name.unwrap_or_else(|| missing_name(Span::call_site()));
    let mut header = Header { visibility, is_async, ..bare_header(form, name) };
    for attribute in attributes {
        diagnostics.keep(take_attribute(&mut header, attribute));
    }
    if header.options.diagram && !header.is_item() {
        diagnostics.error(header.name.span(), "only an item machine can have a `diagram`");
    }
    let (ahead, mut complete) = (input.fork(), header.clone());
    let read = match is_named {
        true => signature(&ahead, &mut complete).and_then(|()| braces(&ahead, &header.name)),
        false => Err(Error::new(keyword.span(), "expected the machine's name after this")),
    };
    let body = match read {
        Ok(body) => {
            input.advance_to(&ahead);
            header = complete;
            body
        }
        Err(error) => {
            diagnostics.unread_declaration(error);
            salvaged(input, &mut header)?
        }
    };
    input.parse::<Option<Token![;]>>()?;
    let body = body_of(&mut header, &body, diagnostics)?;
    Ok((header, body))
}

fn braces(input: ParseStream<'_>, name: &Ident) -> Result<Group> {
    if input.is_empty() || starts_machine(input) {
        return Err(Error::new(name.span(), format!("`{name}` needs a body in braces")));
    }
    let contents;
    let braces = syn::braced!(contents in input);
    let mut body = Group::new(Delimiter::Brace, contents.parse()?);
    body.set_span(braces.span.join());
    Ok(body)
}

/// Makes what it can of a signature that does not parse, and gives the body.
fn salvaged(input: ParseStream<'_>, header: &mut Header) -> Result<Group> {
    let is_over = input.is_empty() || starts_machine(input);
    let tokens = if is_over { Vec::new() } else { until_next_machine(input)? };
    let tokens = trees(tokens.into_iter().collect());
    let at = tokens.iter().rposition(|it| group(Some(it), Delimiter::Brace).is_some());
    salvage::signature(header, &tokens[..at.unwrap_or(tokens.len())]);
    let body = at.and_then(|at| group(tokens.get(at), Delimiter::Brace)).cloned();
    Ok(body.unwrap_or_else(|| Group::new(Delimiter::Brace, TokenStream::new())))
}

/// The body without its inner attributes, which go to the header.
fn body_of(header: &mut Header, body: &Group, diagnostics: &mut Diagnostics) -> Result<Group> {
    let split = |input: ParseStream<'_>| {
        for attribute in diagnostics.keep(Attribute::parse_inner(input)).unwrap_or_default() {
            diagnostics.keep(take_attribute(header, attribute));
        }
        input.parse()
    };
    let mut rest = Group::new(Delimiter::Brace, split.parse2(body.stream())?);
    rest.set_span(body.span());
    Ok(rest)
}
