//! A machine's attributes, generics, parameters and result.

use proc_macro2::{Ident, TokenStream};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, GenericParam, Path, Result, Token, Type, Visibility, parenthesized};

use super::exports::{Export, ONLY_ITEMS};
use super::{Form, Header, Options, Parameter, cfg};
use crate::diagnostics::{Lint, nearest};

const DERIVES: [&str; 7] =
    ["Clone", "Debug", "PartialEq", "Eq", "Hash", "Serialize", "Deserialize"];

pub(super) fn bare_header(form: Form, name: Ident) -> Header {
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

/// Reads what stands between a machine's name and its body.
pub(super) fn signature(input: ParseStream<'_>, header: &mut Header) -> Result<()> {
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
            let parameter = parameter(&list, header)?;
            header.parameters.extend(parameter);
            if !list.is_empty() {
                list.parse::<Token![,]>()?;
            }
        }
    }
    if let Some(arrow) = input.parse::<Option<Token![->]>>()? {
        if input.peek(syn::token::Brace) {
            return Err(Error::new_spanned(arrow, "expected a type after this"));
        }
        header.result = Some(match input.parse()? {
            // Stable Rust cannot store a `!`.
            syn::Type::Never(never) => {
                syn::parse_quote_spanned!(never.bang_token.span=> ::core::convert::Infallible)
            }
            other => other,
        });
    }
    header.generics.where_clause = input.parse()?;
    Ok(())
}

fn is_enabled(parameter: &GenericParam) -> bool {
    !cfg::is_disabled(match parameter {
        GenericParam::Lifetime(it) => &it.attrs,
        GenericParam::Type(it) => &it.attrs,
        GenericParam::Const(it) => &it.attrs,
    })
}

/// `: Type`, if that is there.
pub(super) fn annotation(input: ParseStream<'_>) -> Result<Option<Type>> {
    let Some(colon) = input.parse::<Option<Token![:]>>()? else { return Ok(None) };
    if input.is_empty() || input.peek(Token![,]) {
        return Err(Error::new(colon.span, "expected a type after this"));
    }
    input.parse().map(Some)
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
    let ty = annotation(input)?;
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

pub(super) fn take_attribute(header: &mut Header, mut attribute: Attribute) -> Result<()> {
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
    let mut result = Ok(());
    for path in attribute.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated)? {
        match path.segments.last().filter(|last| DERIVES.iter().any(|name| last.ident == name)) {
            Some(last) => header.derives.push(last.ident.clone()),
            None => {
                let advice = format!("a machine can derive only {}", DERIVES.join(", "));
                result = result.and(Err(Error::new_spanned(path, advice)));
            }
        }
    }
    result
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
