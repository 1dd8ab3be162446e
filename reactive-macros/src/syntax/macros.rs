//! Macro calls, whose arguments may or may not be expressions.

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::{Expr, Lit, Pat, Token};

use super::tokens::{ident, is_joint, is_punct, trees};

/// What the name of a macro says about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It only reads its arguments.
    Formatting,
    /// The same, and it never returns.
    Diverging,
    /// It takes its arguments by value.
    Moving,
    Matches,
    /// It can do anything with its arguments, but by convention it declares nothing.
    Expression,
    Unknown,
}

pub fn kind_of(name: &str) -> Kind {
    const FORMATTING: &str = "assert assert_eq assert_ne debug_assert debug_assert_eq \
                              debug_assert_ne eprint eprintln format format_args print println \
                              write writeln";
    const EXPRESSIONS: &str = "asm bail block compile_error debug ensure error event info log \
                               reactive trace unwrap warn";
    let is_among = |list: &str| list.split(' ').any(|listed| listed == name);
    let prints = ["print", "println", "write", "writeln"].iter().any(|end| name.ends_with(end));
    match name {
        "panic" | "todo" | "unimplemented" | "unreachable" => Kind::Diverging,
        "dbg" | "pin" | "vec" => Kind::Moving,
        "matches" => Kind::Matches,
        _ if is_among(FORMATTING) => Kind::Formatting,
        _ if is_among(EXPRESSIONS) || prints || name.contains("assert") => Kind::Expression,
        _ => Kind::Unknown,
    }
}

/// Whether some name that could be a variable is `wanted`.
pub fn has_free_name(tokens: TokenStream, wanted: &impl Fn(&Ident) -> bool) -> bool {
    let input = trees(tokens);
    input.iter().enumerate().any(|(index, tree)| match tree {
        TokenTree::Group(group) => has_free_name(group.stream(), wanted),
        TokenTree::Ident(name) => could_be_variable(&input, index) && wanted(name),
        TokenTree::Literal(literal) => match Lit::new(literal.clone()) {
            Lit::Str(text) => format_names(&text.value()).iter().any(|name| {
                syn::parse_str(name).is_ok_and(|mut name: Ident| {
                    name.set_span(text.span());
                    wanted(&name)
                })
            }),
            _ => false,
        },
        TokenTree::Punct(_) => false,
    })
}

/// Whether the name at `index` is no member, path segment, label, key or macro.
pub fn could_be_variable(input: &[TokenTree], index: usize) -> bool {
    let before = |distance: usize| index.checked_sub(distance).and_then(|index| input.get(index));
    let (next, second) = (input.get(index + 1), input.get(index + 2));
    let is_member = is_punct(before(1), '.') && !is_punct(before(2), '.');
    let is_segment = is_punct(before(1), ':') && is_punct(before(2), ':');
    let is_key = is_punct(next, '=')
        && !(is_joint(next) && (is_punct(second, '=') || is_punct(second, '>')))
        && is_punct(before(1), ',');
    let is_macro = is_punct(next, '!') && !is_punct(second, '=');
    let is_declared = ident(before(1)).is_some_and(|word| word == "let" || word == "fn");
    let is_marked = is_punct(before(1), '\'') || is_punct(before(1), '$');
    !(is_member
        || is_segment
        || is_key
        || is_macro
        || is_declared
        || is_marked
        || is_punct(next, ':'))
}

pub fn repeat_arguments(input: ParseStream<'_>) -> syn::Result<(Expr, Expr)> {
    let value = input.parse()?;
    input.parse::<Token![;]>()?;
    Ok((value, input.parse()?))
}

pub fn match_arguments(input: ParseStream<'_>) -> syn::Result<(Expr, Pat)> {
    let value = input.parse()?;
    input.parse::<Token![,]>()?;
    let mut pattern = Pat::parse_multi_with_leading_vert(input)?;
    if let Some(if_token) = input.parse()? {
        let (pat, guard) = (Box::new(pattern), Box::new(Expr::parse(input)?));
        pattern = Pat::Guard(syn::PatGuard { attrs: Vec::new(), pat, if_token, guard });
    }
    input.parse::<Option<Token![,]>>()?;
    Ok((value, pattern))
}

/// The names in a format string: those of `{name}`, and those of a width or precision `name$`.
pub fn format_names(text: &str) -> Vec<String> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut names = Vec::new();
    for opened in text.replace("{{", "").split('{').skip(1) {
        let Some((field, _)) = opened.split_once('}') else { continue };
        let (argument, style) = field.split_once(':').unwrap_or((field, ""));
        names.push(argument.trim().to_owned());
        for counted in style.split_inclusive('$').filter_map(|part| part.strip_suffix('$')) {
            let name = counted.rsplit(|letter| !is_word(letter)).next().unwrap_or_default();
            names.push(name.trim_start_matches('0').to_owned());
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[cfg(test)]
mod tests {
    use super::format_names;

    #[test]
    fn a_format_string_names_arguments_widths_and_precisions() {
        assert_eq!(format_names("{{no}} {} {a} {b:>0w$.p$} {{{c:?}}}"), ["a", "b", "w", "p", "c"]);
    }
}
