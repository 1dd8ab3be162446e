//! `pause` and `halt`, which can be statements or names. Last in a block, both would look the same.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::tokens::{group, ident, is_punct, trees};

/// The words after which a name is that of a signal or an event.
const BEFORE_CHANNELS: [&str; 13] = [
    "await",
    "emit",
    "event",
    "every",
    "final",
    "freezable",
    "present",
    "signal",
    "suspend",
    "sustain",
    "until",
    "watching",
    "when",
];

/// Adds those of the two words that stand somewhere as only a variable or a constant can.
pub fn words_as_names(tokens: TokenStream, names: &mut Vec<String>) {
    let trees = trees(tokens);
    for (index, tree) in trees.iter().enumerate() {
        match tree {
            TokenTree::Group(inner) => words_as_names(inner.stream(), names),
            TokenTree::Ident(word) if word == "pause" || word == "halt" => {
                let (before, after) = (trees[..index].last(), trees.get(index + 1));
                if !could_be_statement(before, after) && !is_other_kind_of_name(before, after) {
                    names.push(word.to_string());
                }
            }
            _ => {}
        }
    }
}

fn could_be_statement(before: Option<&TokenTree>, after: Option<&TokenTree>) -> bool {
    let follows = [Delimiter::Brace, Delimiter::Bracket].map(|it| group(before, it).is_some());
    let starts = before.is_none() || is_punct(before, ';') || follows.contains(&true);
    starts && (after.is_none() || is_punct(after, ';'))
        || is_punct(before, '>') && (after.is_none() || is_punct(after, ','))
}

/// Whether it names a function, a member or a channel.
fn is_other_kind_of_name(before: Option<&TokenTree>, after: Option<&TokenTree>) -> bool {
    is_punct(before, '.')
        || group(after, Delimiter::Parenthesis).is_some()
        || ident(before).is_some_and(|word| BEFORE_CHANNELS.iter().any(|it| word == it))
}
