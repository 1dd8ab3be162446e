//! `#[cfg]` on ports and statements.
//!
//! Only rustc can evaluate a predicate. So the macro expands to two calls of itself, one under the
//! predicate and one under its negation, each with the answer in its list of decisions.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use syn::Attribute;

use super::tokens::{group, is_punct, is_word, regroup, trees};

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
    pub fn apply(&self, stream: TokenStream) -> Result<TokenStream, TokenStream> {
        let mut output = Vec::new();
        for tree in stream {
            let TokenTree::Group(inner) = &tree else {
                output.push(tree);
                continue;
            };
            // A nested `macro_rules!` may have a `$` in a predicate, and is not ours to decide.
            if output.len() >= 3 && is_word(output.get(output.len() - 3), "macro_rules") {
                output.push(tree);
                continue;
            }
            let Some(predicate) = predicate(&tree).filter(|_| is_punct(output.last(), '#')) else {
                output.push(regroup(inner, self.apply(inner.stream())?));
                continue;
            };
            let text = predicate.to_string();
            match self.0.iter().find(|(decided, _)| *decided == text) {
                Some((_, true)) => drop(output.pop()),
                Some((_, false)) => output.push(regroup(inner, quote!(cfg(false)))),
                None => return Err(predicate),
            }
        }
        Ok(output.into_iter().collect())
    }
}

fn predicate(tree: &TokenTree) -> Option<TokenStream> {
    let mut contents = trees(group(Some(tree), Delimiter::Bracket)?.stream());
    if let [only] = &contents[..] {
        contents = trees(group(Some(only), Delimiter::None)?.stream());
    }
    let predicate = group(contents.get(1), Delimiter::Parenthesis)?;
    is_word(contents.first(), "cfg").then(|| predicate.stream())
}

/// Whether a `#[cfg]` was decided against what has these attributes.
pub fn is_disabled(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident("cfg"))
}
