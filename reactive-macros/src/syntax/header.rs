//! The three forms of `reactive!`, up to where a machine's statements begin.

use std::cmp::Ordering;

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream};
use quote::quote;
use syn::buffer::Cursor;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, GenericParam, Path, Result, Token, Visibility, parenthesized};

use super::exports::{Export, ONLY_ITEMS};
use super::outlives::add_implied_bounds;
use super::ports::ports;
use super::scanner::Scanner;
use super::{Form, Header, Machine, Options, Parameter, cfg};
use crate::diagnostics::{Diagnostics, Lint, nearest};

mod keyword {
    syn::custom_keyword!(machine);
}

const DERIVES: [&str; 7] =
    ["Clone", "Debug", "PartialEq", "Eq", "Hash", "Serialize", "Deserialize"];

/// The machines of one invocation, each with its own mistakes, and an error that ended the parse.
pub fn parse(tokens: TokenStream) -> (Vec<(Machine, Diagnostics)>, Option<Error>) {
    let mut machines = Vec::new();
    let invocation = |input: ParseStream<'_>| {
        let is_expression = !starts_item(input) && !starts_let(input);
        while !input.is_empty() || is_expression && machines.is_empty() {
            let mut diagnostics = Diagnostics::default();
            let start = input.cursor();
            let (mut header, body) =
                if is_expression { expression(input)? } else { declared(input, &mut diagnostics)? };
            header.tokens = between(start, input.cursor());
            let statements = ports(&mut header, body.stream(), &mut diagnostics);
            add_implied_bounds(&mut header);
            let mut scanner = Scanner::new(&mut diagnostics, &header, &statements);
            let body = scanner.block_of(&body, statements);
            let constructs = scanner.constructs;
            if !cfg::is_disabled(&header.attributes) {
                machines.push((Machine { header, body, constructs }, diagnostics));
            }
        }
        Ok(())
    };
    let error = invocation.parse2(tokens).err();
    (machines, error)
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

/// Whether the invocation is in the expression form, and so has to expand to an expression.
pub fn is_expression(tokens: TokenStream) -> bool {
    let classify = |input: ParseStream<'_>| {
        let is_expression = !starts_item(input) && !starts_let(input);
        input.parse().map(|_: TokenStream| is_expression)
    };
    classify.parse2(tokens).unwrap_or(true)
}

fn starts_machine(input: ParseStream<'_>) -> Result<bool> {
    input.parse::<Option<Token![move]>>()?;
    input.parse::<Option<Token![async]>>()?;
    input.parse::<Option<Token![move]>>()?;
    Ok(input.peek(keyword::machine) && input.peek2(syn::Ident))
}

fn starts_item(input: ParseStream<'_>) -> bool {
    let ahead = input.fork();
    let skipped = Attribute::parse_outer(&ahead).and_then(|_| ahead.parse::<Visibility>());
    skipped.and_then(|_| starts_machine(&ahead)).unwrap_or(false)
}

fn starts_let(input: ParseStream<'_>) -> bool {
    let ahead = input.fork();
    let skipped = Attribute::parse_outer(&ahead).and_then(|_| let_binding(&ahead));
    skipped.and_then(|_| starts_machine(&ahead)).unwrap_or(false)
}

fn let_binding(input: ParseStream<'_>) -> Result<TokenStream> {
    let keyword: Token![let] = input.parse()?;
    let mutability: Option<Token![mut]> = input.parse()?;
    let name = Ident::parse_any(input)?;
    input.parse::<Token![=]>()?;
    Ok(quote!(#keyword #mutability #name))
}

fn bare_header(form: Form, name: Ident) -> Header {
    Header {
        form,
        attributes: Vec::new(),
        derives: Vec::new(),
        options: Options::default(),
        visibility: Visibility::Inherited,
        is_async: false,
        name,
        generics: syn::Generics::default(),
        parameters: Vec::new(),
        result: None,
        ports: Vec::new(),
        context: None,
        tokens: TokenStream::new(),
    }
}

fn expression(input: ParseStream<'_>) -> Result<(Header, Group)> {
    let name = Ident::new("Anonymous", Span::call_site());
    let mut header = bare_header(Form::Expression { capture: input.parse()? }, name);
    for attribute in Attribute::parse_inner(input)? {
        take_attribute(&mut header, attribute)?;
    }
    Ok((header, Group::new(Delimiter::Brace, input.parse()?)))
}

/// A machine in the item or `let` form.
fn declared(input: ParseStream<'_>, diagnostics: &mut Diagnostics) -> Result<(Header, Group)> {
    let attributes = Attribute::parse_outer(input)?;
    let binding = input.peek(Token![let]).then(|| let_binding(input)).transpose()?;
    let visibility = input.parse()?;
    let capture: Option<Token![move]> = input.parse()?;
    let is_async = input.parse::<Option<Token![async]>>()?.is_some();
    let capture = capture.or(input.parse()?);
    if !input.peek(keyword::machine) {
        return Err(input.error("expected `machine`; other items go outside `reactive!`"));
    }
    input.parse::<keyword::machine>()?;
    let form = match (binding, capture) {
        (Some(binding), capture) => Form::Let { binding, capture },
        (None, None) => Form::Item,
        (None, Some(capture)) => {
            let advice = "an item machine captures nothing; write `let m = move machine …`";
            return Err(Error::new(capture.span, advice));
        }
    };
    let mut header = Header { visibility, is_async, ..bare_header(form, input.parse()?) };
    for attribute in attributes {
        diagnostics.keep(take_attribute(&mut header, attribute));
    }
    if header.options.diagram && !header.is_item() {
        diagnostics.error(header.name.span(), "only an item machine can have a `diagram`");
    }
    if input.peek(Token![<]) && !header.is_item() {
        return Err(input.error("only an item machine can be generic"));
    }
    header.generics = input.parse()?;
    let parameters = std::mem::take(&mut header.generics.params);
    header.generics.params = parameters.into_iter().filter(is_enabled).collect();
    if input.peek(syn::token::Paren) {
        let list;
        parenthesized!(list in input);
        while !list.is_empty() {
            let parameter = parameter(&list, &header)?;
            header.parameters.extend(parameter);
            if !list.is_empty() {
                list.parse::<Token![,]>()?;
            }
        }
    }
    if input.parse::<Option<Token![->]>>()?.is_some() {
        header.result = Some(match input.parse()? {
            // Stable Rust cannot store a `!`.
            syn::Type::Never(never) => {
                syn::parse_quote_spanned!(never.bang_token.span=> ::core::convert::Infallible)
            }
            other => other,
        });
    }
    header.generics.where_clause = input.parse()?;
    let contents;
    let braces = syn::braced!(contents in input);
    for attribute in Attribute::parse_inner(&contents)? {
        diagnostics.keep(take_attribute(&mut header, attribute));
    }
    let mut body = Group::new(Delimiter::Brace, contents.parse()?);
    body.set_span(braces.span.join());
    input.parse::<Option<Token![;]>>()?;
    Ok((header, body))
}

fn is_enabled(parameter: &GenericParam) -> bool {
    !cfg::is_disabled(match parameter {
        GenericParam::Lifetime(it) => &it.attrs,
        GenericParam::Type(it) => &it.attrs,
        GenericParam::Const(it) => &it.attrs,
    })
}

fn parameter(input: ParseStream<'_>, header: &Header) -> Result<Option<Parameter>> {
    let attributes = Attribute::parse_outer(input)?;
    let export = Export::new(input.parse()?, &attributes);
    if let Some(export) = export.as_ref().filter(|_| !header.is_item()) {
        return Err(Error::new(export.span(), ONLY_ITEMS));
    }
    let mutable = input.parse::<Option<Token![mut]>>()?.is_some();
    if export.is_some() && input.peek(Token![_]) {
        return Err(input.error("a `pub` parameter needs a name for its method"));
    }
    let name: Ident = match input.parse::<Option<Token![_]>>()? {
        Some(wild) => Ident::new(&format!("_{}", header.parameters.len()), wild.span),
        None if input.peek(syn::Ident) && !input.peek2(syn::token::Brace) => input.parse()?,
        None => {
            return Err(
                input.error("expected a name; take a parameter apart with `let` in the body")
            );
        }
    };
    let ty = input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()?;
    let value = input.parse::<Option<Token![=]>>()?.map(|_| input.parse()).transpose()?;
    let advice = match (header.is_item(), &ty, &value) {
        (true, None, _) | (true, _, Some(_)) => format!("write `{name}: Type`"),
        (false, _, None) => format!("write `{name} = value`"),
        _ if header.parameters.iter().any(|other| other.name == name) => {
            format!("there is already a parameter `{name}`; rename one")
        }
        _ => {
            // A variable of the `let` form is the machine's own, to change as it likes.
            let mutable = mutable || value.is_some();
            let parameter = Parameter { export, name, mutable, ty, value };
            return Ok((!cfg::is_disabled(&attributes)).then_some(parameter));
        }
    };
    Err(Error::new(name.span(), advice))
}

fn take_attribute(header: &mut Header, mut attribute: Attribute) -> Result<()> {
    if attribute.path().is_ident("reactive") {
        return header.options.read(&attribute);
    }
    if !attribute.path().is_ident("derive") {
        attribute.style = syn::AttrStyle::Outer;
        header.attributes.push(attribute);
        return Ok(());
    }
    if !header.is_item() {
        return Err(Error::new_spanned(attribute, "only an item machine can derive traits"));
    }
    for path in attribute.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated)? {
        match path.segments.last().filter(|last| DERIVES.iter().any(|name| last.ident == name)) {
            Some(last) => header.derives.push(last.ident.clone()),
            None => {
                let advice = format!("a machine can derive only {}", DERIVES.join(", "));
                return Err(Error::new_spanned(path, advice));
            }
        }
    }
    Ok(())
}

impl Options {
    /// Adds what one `#[reactive(…)]` says.
    pub fn read(&mut self, attribute: &Attribute) -> Result<()> {
        attribute.parse_nested_meta(|option| {
            if option.path.is_ident("deny_races") {
                self.deny_races = true;
            } else if option.path.is_ident("diagram") {
                self.diagram = true;
            } else if option.path.is_ident("dynamic") {
                self.dynamic = true;
            } else if option.path.is_ident("schedule") {
                self.schedule = true;
            } else if option.path.is_ident("trace") {
                self.trace = true;
            } else if option.path.is_ident("allow") {
                option.parse_nested_meta(|lint| {
                    self.allowed.push(lint_named(lint.path.require_ident()?)?);
                    Ok(())
                })?;
            } else {
                let known = "`allow(…)`, `deny_races`, `diagram`, `dynamic`, `schedule` or `trace`";
                return Err(option.error(format!("expected {known}")));
            }
            Ok(())
        })
    }
}

fn lint_named(name: &Ident) -> Result<Lint> {
    Lint::ALL.into_iter().find(|lint| name == lint.name()).ok_or_else(|| {
        let names = Lint::ALL.map(Lint::name);
        let advice = match nearest(&name.to_string(), names.into_iter()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the warnings are {}", names.join(", ")),
        };
        Error::new(name.span(), format!("there is no warning `{name}`; {advice}"))
    })
}
