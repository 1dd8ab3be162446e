//! The ordinary Rust of a sketch, which is copied token by token.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Block, Expr};

use super::channels::Choice;
use super::{Sketcher, discards, readable};
use crate::syntax::tokens::{group, ident, is_joint, is_punct, is_word, regroup, stream};
use crate::syntax::{is_braced, is_export_mark, is_typed_pattern, missing_name, placeholder_index};

impl Sketcher<'_> {
    pub(super) fn block(&mut self, block: &Block, is_wanted: bool) -> TokenStream {
        let statements: TokenStream = block.stmts.iter().map(ToTokens::to_token_stream).collect();
        discards::find(statements.clone(), is_wanted, &mut self.discarded);
        self.group(&Group::new(Delimiter::Brace, statements)).into()
    }

    pub(super) fn expr(&mut self, expr: &Expr) -> TokenStream {
        self.tokens(&Vec::from_iter(expr.to_token_stream()))
    }

    fn group(&mut self, group: &Group) -> TokenTree {
        let outer = self.channels.scope();
        let contents = self.tokens(&Vec::from_iter(group.stream()));
        if group.delimiter() == Delimiter::Brace {
            self.channels.leave(outer);
        }
        regroup(group, contents)
    }

    fn tokens(&mut self, mut rest: &[TokenTree]) -> TokenStream {
        let mut output = TokenStream::new();
        while let Some(tree) = rest.first() {
            let (code, length) = match tree {
                _ if is_own_attribute(rest) => (TokenStream::new(), 2),
                TokenTree::Ident(name) if is_typed_pattern(name) => self.typed_loop(rest),
                TokenTree::Ident(word) if word == "mut" || word == "ref" => {
                    (modifier(word, rest), 1)
                }
                _ => match (construct_number(tree), tree) {
                    (Some(number), _) => (self.construct(number), 1),
                    (None, TokenTree::Group(group)) => (self.group(group).into(), 1),
                    (None, _) => {
                        self.mention_if_unfinished(rest);
                        (tree.to_token_stream(), 1)
                    }
                },
            };
            output.extend(code);
            rest = &rest[length..];
        }
        output
    }

    /// Makes Rust of `pattern: Type in source`, and says how many tokens that was.
    fn typed_loop(&mut self, rest: &[TokenTree]) -> (TokenStream, usize) {
        let Some(typed) = group(rest.get(2), Delimiter::Parenthesis) else {
            return (stream(&rest[..1]), 1);
        };
        let typed = Vec::from_iter(typed.stream());
        let is_colon = |at: usize| {
            is_punct(typed.get(at), ':')
                && !(is_joint(typed.get(at)) && is_punct(typed.get(at + 1), ':'))
                && !is_punct(typed[..at].last(), ':')
        };
        let colon = (0..typed.len()).find(|&at| is_colon(at)).unwrap_or(typed.len());
        let (pattern, ty) =
            (stream(&typed[..colon]), stream(typed.get(colon + 1..).unwrap_or(&[])));
        let is_body = |at: usize| {
            group(rest.get(at), Delimiter::Brace).is_some()
                && !(is_word(rest.get(4), "match")
                    && group(rest.get(at + 1), Delimiter::Brace).is_some())
        };
        let start = rest.len().min(4);
        let end = (start..rest.len()).find(|&at| is_body(at) || is_punct(rest.get(at), ';'));
        let end = end.unwrap_or(rest.len());
        let (source, rt, item) = (self.tokens(&rest[start..end]), &self.rt, readable(&ty));
        (quote!(#pattern in #rt::core::iter::empty::<#item>().chain(#source)), end)
    }

    /// A keyword with nothing after it is read as a variable, but a name may be about to follow.
    fn mention_if_unfinished(&mut self, rest: &[TokenTree]) {
        let choice = match ident(rest.first()).map(ToString::to_string).as_deref() {
            Some("emit" | "sustain") => Choice::Sent,
            Some("spawn") => Choice::Pools,
            Some("every" | "freezable" | "present" | "suspend" | "until" | "watching" | "when") => {
                Choice::Awaited
            }
            _ => return,
        };
        self.channels.mention(choice, &missing_name(Span::call_site()));
    }
}

/// The word, moved to the name after it. To rename a variable in a macro, rust-analyzer replaces all
/// of its pattern, and would take the `mut` with it.
fn modifier(word: &Ident, rest: &[TokenTree]) -> TokenStream {
    let (mut word, name) = (word.clone(), rest[1..].iter().find(|&it| !is_word(Some(it), "mut")));
    ident(name).inspect(|name| word.set_span(name.span()));
    word.into_token_stream()
}

/// The construct that `tree` stands for, with or without braces of its own.
fn construct_number(tree: &TokenTree) -> Option<usize> {
    let Some(braces) = group(Some(tree), Delimiter::Brace) else {
        return placeholder_index(ident(Some(tree))?);
    };
    let mut inside = braces.stream().into_iter();
    let (first, None) = (inside.next(), inside.next()) else { return None };
    placeholder_index(ident(first.as_ref()).filter(|it| is_braced(it))?)
}

/// Whether `rest` starts with an attribute that means nothing to Rust.
fn is_own_attribute(rest: &[TokenTree]) -> bool {
    let first =
        group(rest.get(1), Delimiter::Bracket).and_then(|it| it.stream().into_iter().next());
    is_punct(rest.first(), '#')
        && ident(first.as_ref()).is_some_and(|it| it == "reactive" || is_export_mark(it))
}
