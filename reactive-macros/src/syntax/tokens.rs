//! Small questions about token trees.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;

/// The deepest nesting of blocks in a machine.
pub const MAX_NESTING: usize = 128;

/// The trees of `stream`, without the invisible groups that `macro_rules!` puts round single ones
/// and round a `let`.
pub fn trees(stream: TokenStream) -> Vec<TokenTree> {
    let mut trees = Vec::new();
    for tree in stream.into_iter().map(unwrap_invisible) {
        match group(Some(&tree), Delimiter::None).map(Group::stream) {
            // A `$statement` has its semicolon outside.
            Some(inner) if is_word(inner.clone().into_iter().next().as_ref(), "let") => {
                trees.extend(inner)
            }
            _ => trees.push(tree),
        }
    }
    trees
}

fn unwrap_invisible(tree: TokenTree) -> TokenTree {
    if let Some(group) = group(Some(&tree), Delimiter::None) {
        let mut inner = group.stream().into_iter();
        if let (Some(only), None) = (inner.next(), inner.next()) {
            return unwrap_invisible(only);
        }
    }
    tree
}

pub fn stream(trees: &[TokenTree]) -> TokenStream {
    trees.iter().cloned().collect()
}

pub fn group(tree: Option<&TokenTree>, delimiter: Delimiter) -> Option<&Group> {
    match tree {
        Some(TokenTree::Group(group)) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

pub fn ident(tree: Option<&TokenTree>) -> Option<&Ident> {
    match tree {
        Some(TokenTree::Ident(ident)) => Some(ident),
        _ => None,
    }
}

pub fn is_word(tree: Option<&TokenTree>, word: &str) -> bool {
    ident(tree).is_some_and(|ident| ident == word)
}

pub fn is_punct(tree: Option<&TokenTree>, symbol: char) -> bool {
    matches!(tree, Some(TokenTree::Punct(punct)) if punct.as_char() == symbol)
}

/// Whether `tree` is a symbol that runs on into the next, like the first of `&&`.
pub fn is_joint(tree: Option<&TokenTree>) -> bool {
    matches!(tree, Some(TokenTree::Punct(punct)) if punct.spacing() == Spacing::Joint)
}

/// `like`, with other contents.
pub fn regroup(like: &Group, contents: TokenStream) -> TokenTree {
    let mut group = Group::new(like.delimiter(), contents);
    group.set_span(like.span());
    group.into()
}

/// The name without any `r#`.
pub fn plain_name(ident: &Ident) -> String {
    ident.unraw().to_string()
}

/// A span that shows at `span` but belongs to the macro, so names cannot clash and lints stay
/// quiet.
pub fn generated_at(span: Span) -> Span {
    Span::call_site().located_at(span)
}

/// The empty span just after `span`, which only rustc can make.
pub fn end_of(span: Span) -> Span {
    if proc_macro::is_available() { span.unwrap().end().into() } else { span }
}

/// The line of `span`, which only rustc knows.
pub fn line(span: Span) -> usize {
    if proc_macro::is_available() { span.unwrap().line() } else { 0 }
}

/// Calls `visit` on every identifier, those of lifetimes included.
pub fn for_each_ident(stream: TokenStream, visit: &mut impl FnMut(&Ident)) {
    for tree in stream {
        match tree {
            TokenTree::Ident(ident) => visit(&ident),
            TokenTree::Group(group) => for_each_ident(group.stream(), visit),
            _ => {}
        }
    }
}

/// The first group that is nested too deep. It does not recurse, so no input can crash it.
pub fn too_deep(stream: TokenStream) -> Option<Span> {
    // Brackets of other kinds get as much room again, so that they never count against blocks.
    let mut stack = vec![(stream.into_iter(), 0)];
    while let Some((trees, blocks)) = stack.last_mut() {
        match trees.next() {
            Some(TokenTree::Group(group)) => {
                let blocks = *blocks + usize::from(group.delimiter() == Delimiter::Brace);
                // The machine's own braces are not nesting.
                if blocks > MAX_NESTING + 1 || stack.len() - blocks > MAX_NESTING {
                    return Some(group.span_open());
                }
                stack.push((group.stream().into_iter(), blocks));
            }
            Some(_) => {}
            None => drop(stack.pop()),
        }
    }
    None
}
