//! Errors and warnings, gathered so that independent mistakes are reported together.

use std::fmt::Display;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::syntax::tokens::line;

/// A warning that `#[reactive(allow(…))]` can turn off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lint {
    AwaitedTwice,
    DroppedAtWait,
    FutureInWhen,
    NeverAwaited,
    NeverEmitted,
    NotMutable,
    ReadAfterWait,
    TimerInWhen,
    UnreachableCode,
}

impl Lint {
    pub const ALL: [Self; 9] = [
        Self::AwaitedTwice,
        Self::DroppedAtWait,
        Self::FutureInWhen,
        Self::NeverAwaited,
        Self::NeverEmitted,
        Self::NotMutable,
        Self::ReadAfterWait,
        Self::TimerInWhen,
        Self::UnreachableCode,
    ];

    /// The warnings that an `#[allow]` of one of rustc's lints turns off as well.
    pub fn covered_by(rustc_lint: &str) -> &'static [Self] {
        match rustc_lint {
            "unreachable_code" => &[Self::UnreachableCode],
            "unused" => &[Self::NeverAwaited, Self::NeverEmitted, Self::UnreachableCode],
            _ => &[],
        }
    }

    /// The whole text of a warning.
    pub fn explain(self, message: &str) -> String {
        format!("{message}; `#[reactive(allow({}))]` allows this", self.name())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::AwaitedTwice => "awaited_twice",
            Self::DroppedAtWait => "dropped_at_wait",
            Self::FutureInWhen => "future_in_when",
            Self::NeverAwaited => "never_awaited",
            Self::NeverEmitted => "never_emitted",
            Self::NotMutable => "not_mutable",
            Self::ReadAfterWait => "read_after_wait",
            Self::TimerInWhen => "timer_in_when",
            Self::UnreachableCode => "unreachable_code",
        }
    }
}

/// The warnings that are allowed in some place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lints(u16);

impl Lints {
    pub fn contains(self, lint: Lint) -> bool {
        self.0 & 1 << lint as u8 != 0
    }

    pub fn with(self, lints: &[Lint]) -> Self {
        Self(lints.iter().fold(self.0, |bits, &lint| bits | 1 << lint as u8))
    }
}

#[derive(Debug)]
pub struct Warning {
    pub lint: Lint,
    pub span: Span,
    pub message: String,
}

#[derive(Debug, Default)]
pub struct Diagnostics {
    pub errors: Vec<syn::Error>,
    pub warnings: Vec<Warning>,
    /// Whether a declaration did not parse, so that checking its uses would only repeat the mistake.
    pub has_unread_declaration: bool,
}

impl Diagnostics {
    pub fn error(&mut self, span: Span, message: impl Display) {
        self.errors.push(syn::Error::new(span, message));
    }

    /// Records the error in a declaration that does not parse.
    pub fn unread_declaration(&mut self, error: syn::Error) {
        self.errors.push(error);
        self.has_unread_declaration = true;
    }

    pub fn warn(&mut self, lint: Lint, allowed: Lints, span: Span, message: impl Display) {
        if !allowed.contains(lint) {
            self.warnings.push(Warning { lint, span, message: message.to_string() });
        }
    }

    /// Gives the value, or records the error.
    pub fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// There has to be one.
    pub fn first_error(&self) -> syn::Error {
        self.errors[0].clone().into_iter().next().expect("an error has a message")
    }

    /// Items that make rustc report the errors, or the warnings if there are none.
    pub fn into_items(mut self) -> TokenStream {
        // Each pass has gone through the source on its own.
        self.errors.sort_by_key(|error| line(error.span()));
        self.warnings.sort_by_key(|warning| line(warning.span));
        if self.has_errors() {
            return self.errors.iter().map(syn::Error::to_compile_error).collect();
        }
        self.warnings.iter().map(Warning::to_item).collect()
    }
}

impl Warning {
    /// Stable Rust gives a macro one way to warn: the use of something deprecated.
    fn to_item(&self) -> TokenStream {
        let name = self.lint.name();
        let note = self.lint.explain(&self.message);
        let declared = Ident::new(name, Span::call_site());
        let used = Ident::new(name, self.span);
        let usage = quote_spanned!(self.span=> #used);
        quote! {
            const _: () = {
                #[deprecated(note = #note)]
                #[allow(non_upper_case_globals)]
                const #declared: () = ();
                #usage
            };
        }
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let tolerance = name.chars().count().div_ceil(3);
    candidates
        .map(|candidate| (edit_distance(name, candidate), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

fn edit_distance(left: &str, right: &str) -> usize {
    let mut row: Vec<usize> = (0..=right.chars().count()).collect();
    for (index, a) in left.chars().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], index + 1);
        for (column, b) in right.chars().enumerate() {
            let best = (diagonal + usize::from(a != b)).min(row[column].min(row[column + 1]) + 1);
            diagonal = std::mem::replace(&mut row[column + 1], best);
        }
    }
    row[row.len() - 1]
}
