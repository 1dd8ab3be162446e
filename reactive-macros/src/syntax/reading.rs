//! The two ways of reading a body, which share one grammar.

use proc_macro2::{Ident, Span, TokenStream};
use syn::parse::Parse;
use syn::{Block, Expr, Result, Stmt};

/// Stands where the user has not typed a name yet.
const MISSING: &str = "name_missing_here";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// For the compiler: syn parses the Rust, and a construct with a mistake is dropped.
    Strict,
    /// For an editor: the Rust stays tokens, and what a construct lacks is left blank.
    Lenient,
}

impl Reading {
    /// What has been read, or else a blank if that will do.
    pub(super) fn or_blank<T>(self, read: Result<T>, blank: impl FnOnce() -> T) -> Result<T> {
        match self {
            Self::Strict => read,
            Self::Lenient => Ok(read.unwrap_or_else(|_| blank())),
        }
    }

    /// A piece of Rust. `verbatim` wraps tokens that are left as they are.
    pub(super) fn rust<T: Parse>(
        self,
        tokens: TokenStream,
        verbatim: fn(TokenStream) -> T,
    ) -> Result<T> {
        match self {
            Self::Strict => syn::parse2(tokens),
            Self::Lenient => Ok(verbatim(tokens)),
        }
    }
}

pub fn missing_name(span: Span) -> Ident {
    Ident::new(MISSING, span)
}

pub(super) fn missing_expr() -> Expr {
    Expr::Verbatim(TokenStream::new())
}

/// A block whose statements are left as they are.
pub(super) fn verbatim_block(statements: TokenStream, span: Span) -> Block {
    let stmts = vec![Stmt::Expr(Expr::Verbatim(statements), None)];
    Block { brace_token: syn::token::Brace(span), stmts }
}
