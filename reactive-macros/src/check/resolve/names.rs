//! Lexical scopes.

use std::collections::HashMap;

use proc_macro2::Span;

/// What each name stands for, innermost last.
pub struct Names<T> {
    meanings: HashMap<String, Vec<(usize, T)>>,
    order: Vec<String>,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { meanings: HashMap::new(), order: Vec::new() }
    }
}

impl<T> Names<T> {
    pub fn declare(&mut self, name: String, meaning: T) {
        self.meanings.entry(name.clone()).or_default().push((self.order.len(), meaning));
        self.order.push(name);
    }

    /// The start of a scope, to be passed to `release` at its end.
    pub fn mark(&self) -> usize {
        self.order.len()
    }

    pub fn release(&mut self, mark: usize) {
        self.split_off(mark);
    }

    /// Takes the names from `mark` on out of scope, for `extend` to bring back.
    pub fn split_off(&mut self, mark: usize) -> Vec<(String, T)> {
        let take = |name: String| Some((self.meanings.get_mut(&name)?.pop()?.1, name));
        let taken = self.order.drain(mark..).rev().filter_map(take);
        taken.map(|(meaning, name)| (name, meaning)).collect()
    }

    pub fn extend(&mut self, names: Vec<(String, T)>) {
        for (name, meaning) in names.into_iter().rev() {
            self.declare(name, meaning);
        }
    }

    /// The meanings of `name`, innermost first.
    pub fn lookup(&self, name: &str) -> impl Iterator<Item = &T> {
        self.meanings.get(name).into_iter().flatten().rev().map(|(_, meaning)| meaning)
    }

    pub fn is_declared_since(&self, name: &str, mark: usize) -> bool {
        self.meanings.get(name).and_then(|all| all.last()).is_some_and(|(index, _)| *index >= mark)
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.order.iter().map(String::as_str)
    }
}

/// Which expansion of which macro wrote a token. Variables of different ones never meet.
///
/// Stable Rust shows this only in a span's `Debug` text. If that text ever stops saying, all tokens
/// count as written together, as they are unless a user's macro has put the machine together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Hygiene(Option<u32>);

impl Hygiene {
    pub fn of(span: Span) -> Self {
        let text = format!("{span:?}");
        Self(text.strip_prefix('#').and_then(|rest| rest.split(' ').next()?.parse().ok()))
    }
}
