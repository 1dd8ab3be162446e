//! The grammar of `run`, `resume` and `pool`, which name a machine and wire its ports.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Expr, Result, Token, Type};

use super::constructs::attributes_length;
use super::scanner::{Cursor, Scanner};
use super::tokens::{ident, is_punct, stream, trees};
use super::{ConstructKind, Run, Trigger, Wiring, cfg, missing_name};

impl Scanner<'_> {
    pub(super) fn run(
        &mut self,
        resumes: bool,
        freeze: Option<Trigger>,
        cursor: &mut Cursor<'_>,
    ) -> Result<Run> {
        let machine = self.machine_type(cursor)?;
        let arguments = if resumes {
            vec![self.sole_argument(cursor, "the machine to resume")?]
        } else if let Some(parentheses) = cursor.eat_group(Delimiter::Parenthesis) {
            self.arguments(parentheses)?
        } else {
            let advice = "the arguments are always written, even if there are none: `Name() { … }`";
            self.reading.or_blank(Err(Error::new_spanned(&machine, advice)), Vec::new)?
        };
        Ok(Run { freeze, resumes, machine, arguments, wiring: self.wiring(cursor)? })
    }

    pub(super) fn pool(&mut self, cursor: &mut Cursor<'_>) -> Result<ConstructKind> {
        let name = self.name(cursor, "the name of the pool")?;
        if !is_punct(cursor.peek(), ':') {
            return Err(Error::new(cursor.span(), "expected `: [Machine; N]` or `: Vec<Machine>`"));
        }
        cursor.bump();
        let ty = self.machine_type(cursor)?;
        Ok(ConstructKind::Pool { name, ty, wiring: self.wiring(cursor)? })
    }

    fn machine_type(&self, cursor: &mut Cursor<'_>) -> Result<Type> {
        let rest = cursor.rest;
        let tokens = cursor.take_angled();
        let parsed = syn::parse2(stream(tokens));
        // Two words in a row are the end of an unfinished line and the start of the next.
        let is_break = |pair: &[TokenTree]| pair.iter().all(|it| ident(Some(it)).is_some());
        self.reading.or_blank(parsed, || {
            let length = tokens.windows(2).position(is_break).map_or(tokens.len(), |at| at + 1);
            cursor.rest = &rest[length..];
            Type::Verbatim(stream(&tokens[..length]))
        })
    }

    fn wiring(&mut self, cursor: &mut Cursor<'_>) -> Result<Wiring> {
        let Some(braces) = cursor.eat_group(Delimiter::Brace) else {
            let advice = "expected the ports in braces, which are written even if empty: `{}`";
            let blank = || Wiring { span: cursor.span(), wires: Vec::new(), partial: true };
            return self.reading.or_blank(Err(Error::new(cursor.span(), advice)), blank);
        };
        let parsed = (|input: ParseStream<'_>| wires(input, braces.span())).parse2(braces.stream());
        self.reading.or_blank(parsed, || unfinished_wires(braces))
    }
}

fn wires(input: ParseStream<'_>, span: Span) -> Result<Wiring> {
    let mut wiring = Wiring { span, wires: Vec::new(), partial: false };
    while !input.is_empty() {
        if input.parse::<Option<Token![..]>>()?.is_some() {
            wiring.partial = true;
            return if input.is_empty() { Ok(wiring) } else { Err(input.error("`..` is last")) };
        }
        let attributes = Attribute::parse_outer(input)?;
        let port: Ident = input.parse()?;
        let channel = match input.parse::<Option<Token![:]>>()? {
            Some(_) => input.parse()?,
            None => syn::parse_quote!(#port),
        };
        if !cfg::is_disabled(&attributes) {
            wiring.wires.push((port, channel));
        }
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(wiring)
}

/// The wires that can be made out between braces that do not parse.
fn unfinished_wires(braces: &Group) -> Wiring {
    let named = |name: Ident| {
        Expr::Path(syn::ExprPath { attrs: Vec::new(), qself: None, path: name.into() })
    };
    let wire = |tokens: &[TokenTree]| {
        let tokens = &tokens[attributes_length(tokens)..];
        let port = ident(tokens.first())?.clone();
        let source = match tokens.get(2..).filter(|_| is_punct(tokens.get(1), ':')) {
            None => named(port.clone()),
            Some([]) => named(missing_name(Span::call_site())),
            Some(it) => syn::parse2(stream(it)).unwrap_or_else(|_| Expr::Verbatim(stream(it))),
        };
        Some((port, source))
    };
    let wires =
        trees(braces.stream()).split(|it| is_punct(Some(it), ',')).filter_map(wire).collect();
    Wiring { span: braces.span(), wires, partial: true }
}
