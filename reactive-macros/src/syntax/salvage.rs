//! What can still be made out in a declaration that does not parse.
//!
//! The mistake has been reported. The names are declared all the same, so that their uses add no
//! errors. Types and values are not to be trusted, and are kept as `Verbatim` tokens.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Expr, GenericParam, Type, Visibility};

use super::exports::Export;
use super::scanner::Cursor;
use super::tokens::{group, ident, is_joint, is_punct, is_word, stream, trees};
use super::{Channel, Context, Direction, Header, Kind, Parameter, cfg};
use crate::diagnostics::nearest;

const PRIMITIVES: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";

/// One `name: Type = value` of a list.
struct Entry {
    attributes: Vec<Attribute>,
    visibility: Visibility,
    mutable: bool,
    name: Option<Ident>,
    ty: Option<Type>,
    /// What follows `=` or `combine`.
    value: Option<Expr>,
}

/// Reads what stands between a machine's name and its body.
pub(super) fn signature(header: &mut Header, tokens: &[TokenTree]) {
    let mut cursor = Cursor::new(tokens, Span::call_site());
    if is_punct(cursor.peek(), '<') {
        generics(header, &mut cursor);
    }
    let list = cursor.eat_group(Delimiter::Parenthesis).map(|it| trees(it.stream()));
    for (index, entry) in entries(&list.unwrap_or_default()).into_iter().enumerate() {
        let Entry { attributes, visibility, mutable, name, ty, value } = entry;
        let is_free = |name: &Ident| header.parameters.iter().all(|it| it.name != *name);
        let name = name.filter(is_free).unwrap_or_else(|| quote::format_ident!("_{index}"));
        let export = Export::new(visibility, &attributes).filter(|_| header.is_item());
        let ty = ty.or_else(|| header.is_item().then(|| Type::Verbatim(TokenStream::new())));
        let mutable = mutable || value.is_some();
        header.parameters.push(Parameter { export, name, mutable, ty, value });
    }
    let result = cursor.take_until(|rest| is_word(rest.first(), "where"));
    if !result.is_empty() {
        let arrow = result.iter().take_while(|&it| "->:=".chars().any(|c| is_punct(Some(it), c)));
        header.result = Some(Type::Verbatim(stream(&result[arrow.count().min(2)..])));
    }
    cursor.bump();
    for predicate in split(cursor.rest, |_, _| false) {
        let predicates = &mut header.generics.make_where_clause().predicates;
        predicates.extend(syn::parse2::<syn::WherePredicate>(stream(predicate)).ok());
    }
}

fn generics(header: &mut Header, cursor: &mut Cursor<'_>) {
    let (tokens, mut depth) = (cursor.rest, 0);
    let is_parameter_list = |index: usize| {
        group(tokens.get(index), Delimiter::Parenthesis).is_some()
            && !ident(tokens.get(index - 1)).is_some_and(|it| it.to_string().starts_with("Fn"))
    };
    let closed = (0..tokens.len()).find(|&index| {
        depth += angle_step(tokens, index);
        depth == 0
    });
    let end = closed.or_else(|| (1..tokens.len()).find(|&it| is_parameter_list(it)));
    let list = cursor.take(end.unwrap_or(tokens.len()));
    cursor.take(usize::from(closed.is_some()));
    for parameter in split(&list[1..], |_, _| false) {
        let parse = |tokens| syn::parse2::<GenericParam>(tokens).ok();
        // The longest start that is a parameter, which at worst is its bare name.
        let found = (1..=parameter.len()).rev().find_map(|end| parse(stream(&parameter[..end])));
        let as_const = || {
            let name = ident(parameter.get(1)).filter(|_| is_word(parameter.first(), "const"))?;
            parse(quote!(const #name: usize))
        };
        header.generics.params.extend(found.or_else(as_const).filter(|_| header.is_item()));
    }
}

/// Reads what follows `context`.
pub(super) fn context(tokens: &[TokenTree]) -> Option<Context> {
    let Entry { name, ty, .. } = entries(tokens).into_iter().next()?;
    Some(Context { name: name?, ty: ty.unwrap_or(Type::Verbatim(TokenStream::new())) })
}

/// Reads a declaration of signals, events or levels, from the word for their kind on.
pub(super) fn channels(
    tokens: &[TokenTree],
    attributes: &[Attribute],
    direction: Direction,
) -> Vec<Channel> {
    let first = ident(tokens.first()).map(Ident::to_string).unwrap_or_default();
    let word = nearest(&first, ["event", "level", "signal"].into_iter());
    let word = word.filter(|&word| word == first || ident(tokens.get(1)).is_some());
    let kind = if word.is_none_or(|it| it == "event") { Kind::Event } else { Kind::Signal };
    let is_level = word == Some("level") && direction != Direction::Local;
    let channel = |entry: Entry| {
        let (rest, combine) = if is_level { (entry.value, None) } else { (None, entry.value) };
        let (name, payload) = (entry.name?, entry.ty);
        let attributes = [attributes, &entry.attributes].concat();
        Some(Channel { attributes, direction, kind, name, payload, combine, is_level, rest })
    };
    entries(&tokens[usize::from(word.is_some())..]).into_iter().filter_map(channel).collect()
}

fn entries(tokens: &[TokenTree]) -> Vec<Entry> {
    let is_name = |tree: Option<&TokenTree>| {
        ident(tree).is_some_and(|it| !["mut", "pub", "combine", "_"].iter().any(|word| it == word))
    };
    let follows_without_comma = |before: &[TokenTree], rest: &[TokenTree]| {
        let is_typed = is_punct(rest.get(1), ':') && !is_joint(rest.get(1));
        let is_bare = before.len() == 1 && rest.get(1).is_none_or(|it| is_punct(Some(it), ','));
        is_name(rest.first())
            && before.iter().any(|it| is_name(Some(it)))
            && (is_typed || is_bare && !looks_like_type(&rest[0].to_string()))
    };
    let read = |tokens| entry.parse2(stream(tokens)).ok();
    let entries = split(tokens, follows_without_comma).into_iter().filter_map(read);
    entries.filter(|it| !cfg::is_disabled(&it.attributes)).collect()
}

fn looks_like_type(word: &str) -> bool {
    word.starts_with(char::is_uppercase) || PRIMITIVES.split(' ').any(|it| it == word)
}

fn entry(input: ParseStream<'_>) -> syn::Result<Entry> {
    let (attributes, visibility) = (Attribute::parse_outer(input)?, input.parse()?);
    let mutable = input.parse::<Option<syn::Token![mut]>>()?.is_some();
    let name = input.parse::<Option<Ident>>()?;
    let rest = trees(input.parse()?);
    let mut cursor = Cursor::new(&rest, Span::call_site());
    let typed =
        cursor.take_until(|rest| is_punct(rest.first(), '=') || is_word(rest.first(), "combine"));
    let start = typed.iter().position(|it| is_punct(Some(it), ':')).map_or(0, |colon| colon + 1);
    let ty = (!typed.is_empty()).then(|| Type::Verbatim(stream(&typed[start..])));
    let value = cursor.rest.get(1..).map(|value| Expr::Verbatim(stream(value)));
    Ok(Entry { attributes, visibility, mutable, name, ty, value })
}

/// Cuts a list at its commas, and where `starts` holds of the item so far and the rest.
fn split(
    tokens: &[TokenTree],
    starts: impl Fn(&[TokenTree], &[TokenTree]) -> bool,
) -> Vec<&[TokenTree]> {
    let (mut items, mut start, mut depth, mut in_bars) = (Vec::new(), 0, 0, false);
    for index in 0..tokens.len() {
        let (tree, last) = (tokens.get(index), tokens[..index].last());
        depth = (depth + angle_step(tokens, index)).max(0);
        if is_punct(tree, '|') {
            in_bars = is_punct(last, '=') || is_word(last, "combine") || is_word(last, "move");
        }
        let is_comma = is_punct(tree, ',') && depth == 0;
        if !in_bars && (is_comma || starts(&tokens[start..index], &tokens[index..])) {
            items.push(&tokens[start..index]);
            (start, depth) = (index + usize::from(is_comma), 0);
        }
    }
    items.push(&tokens[start..]);
    items.retain(|it| !it.is_empty());
    items
}

/// How the token at `index` changes the number of `<` that are open.
pub(super) fn angle_step(tokens: &[TokenTree], index: usize) -> isize {
    let (tree, is_arrow) = (tokens.get(index), is_punct(tokens[..index].last(), '-'));
    isize::from(is_punct(tree, '<')) - isize::from(is_punct(tree, '>') && !is_arrow)
}
