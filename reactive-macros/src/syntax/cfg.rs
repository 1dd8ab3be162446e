//! `#[cfg]` on ports and statements.
//!
//! Only rustc can evaluate a predicate. So the macro expands to two calls of itself, one under the
//! predicate and one under its negation, each with the answer in its list of decisions.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use syn::Attribute;

use super::tokens::{group, is_punct, is_word, regroup, stream, trees};

/// The predicates that rustc has evaluated so far.
pub struct Decisions(Vec<(String, bool)>);

impl Decisions {
    /// Reads a list such as `(unix) true (test) false`.
    pub fn parse(list: TokenStream) -> Self {
        let decision = |pair: &[TokenTree]| {
            let predicate = group(pair.first(), Delimiter::Parenthesis)?;
            Some((predicate.stream().to_string(), is_word(pair.get(1), "true")))
        };
        Self(Vec::from_iter(list).chunks(2).filter_map(decision).collect())
    }

    /// Removes the attributes that hold, and makes those that do not `#[cfg(false)]`.
    ///
    /// Fails with the first predicate that is still open.
    pub fn apply(&self, tokens: TokenStream) -> Result<TokenStream, TokenStream> {
        let mut output = Vec::new();
        for tree in tokens {
            let TokenTree::Group(inner) = &tree else {
                output.push(tree);
                continue;
            };
            // A nested `macro_rules!` may have a `$` in a predicate, and is not ours to decide.
            if output.len() >= 3 && is_word(output.get(output.len() - 3), "macro_rules") {
                output.push(tree);
                continue;
            }
            let Some((predicate, attributes)) =
                conditional(&tree).filter(|_| is_punct(output.last(), '#'))
            else {
                output.push(regroup(inner, self.apply(inner.stream())?));
                continue;
            };
            let text = predicate.to_string();
            let Some(&(_, holds)) = self.0.iter().find(|(decided, _)| *decided == text) else {
                return Err(predicate);
            };
            match attributes {
                None if !holds => output.push(regroup(inner, quote!(cfg(false)))),
                Some(attributes) if holds => {
                    output.pop();
                    output.extend(self.apply(quote!(#(#[#attributes])*))?);
                }
                _ => drop(output.pop()),
            }
        }
        Ok(output.into_iter().collect())
    }
}

/// The predicate of a `cfg`, or that of a `cfg_attr` with the attributes that depend on it.
fn conditional(tree: &TokenTree) -> Option<(TokenStream, Option<Vec<TokenStream>>)> {
    let mut contents = trees(group(Some(tree), Delimiter::Bracket)?.stream());
    if let [only] = &contents[..] {
        contents = trees(group(Some(only), Delimiter::None)?.stream());
    }
    let arguments = group(contents.get(1), Delimiter::Parenthesis)?.stream();
    if is_word(contents.first(), "cfg") {
        return Some((arguments, None));
    }
    let arguments = trees(arguments);
    let mut parts = arguments.split(|tree| is_punct(Some(tree), ',')).filter(|it| !it.is_empty());
    // Each predicate doubles the tokens, so the rest is left to rustc.
    let is_ours = |part: &[TokenTree]| {
        ["derive", "reactive", "cfg"].iter().any(|it| is_word(part.first(), it))
    };
    let predicate = stream(parts.next()?);
    (is_word(contents.first(), "cfg_attr") && parts.clone().any(is_ours))
        .then(|| (predicate, Some(parts.map(stream).collect())))
}

/// Whether a `#[cfg]` was decided against what has these attributes.
pub fn is_disabled(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident("cfg"))
}
