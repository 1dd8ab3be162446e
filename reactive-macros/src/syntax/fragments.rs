//! The fragments that a user's `macro_rules!` passes in, such as `$e:expr`.
//!
//! They come in invisible groups, which rustc ignores in the output of a procedural macro. Left
//! like that, `2 * $e` with `1 + 2` would be 4.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::Expr;

use super::tokens::{generated_at, is_joint, is_punct, is_word, regroup};

/// Puts parentheses round each fragment that its neighbours could pull apart.
pub fn parenthesize(tokens: TokenStream) -> TokenStream {
    let input = Vec::from_iter(tokens);
    let convert = |(index, tree): (usize, &TokenTree)| {
        let TokenTree::Group(group) = tree else { return tree.clone() };
        let (before, after) = (input[..index].last(), input.get(index + 1));
        let contents = parenthesize(group.stream());
        if group.delimiter() != Delimiter::None || !is_loose(&contents, before, after) {
            return regroup(group, contents);
        }
        let mut parentheses = Group::new(Delimiter::Parenthesis, contents);
        parentheses.set_span(generated_at(group.span()));
        parentheses.into()
    };
    input.iter().enumerate().map(convert).collect()
}

fn is_loose(fragment: &TokenStream, before: Option<&TokenTree>, after: Option<&TokenTree>) -> bool {
    let is_operator = |tree| "+-*/%^&|!<>=.".chars().any(|symbol| is_punct(tree, symbol));
    let is_postfix = match after {
        Some(TokenTree::Group(it)) => {
            matches!(it.delimiter(), Delimiter::Parenthesis | Delimiter::Bracket)
        }
        _ => is_punct(after, '?') || is_punct(after, '.') && !is_joint(after),
    };
    let is_operand =
        is_operator(before) || is_word(before, "mut") || is_operator(after) || is_word(after, "as");
    if !is_postfix && !is_operand {
        return false;
    }
    match syn::parse2(fragment.clone()) {
        Ok(Expr::Assign(_) | Expr::Binary(_) | Expr::Cast(_) | Expr::Range(_)) => true,
        Ok(Expr::Closure(_) | Expr::Break(_) | Expr::Return(_)) => is_postfix || is_operator(after),
        Ok(Expr::RawAddr(_) | Expr::Reference(_) | Expr::Unary(_)) => is_postfix,
        // `$f()` calls the field, and not a method of its name.
        Ok(Expr::Field(_)) => matches!(after, Some(TokenTree::Group(_))) && is_postfix,
        _ => false,
    }
}
