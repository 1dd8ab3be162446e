//! What desugaring has to tell apart, and the small trees that it builds.

use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Attribute, Expr, Pat, Stmt};

use crate::diagnostics::{Diagnostics, Lint, Lints};
use crate::syntax::exprs::{contains, remove_attributes};
use crate::syntax::tokens::for_each_ident;
use crate::syntax::{Options, placeholder};

pub fn is_reactive(expr: &Expr) -> bool {
    contains(expr, |expr| placeholder(expr).is_some() || matches!(expr, Expr::Await(_)))
}

/// Whether `expr` is a construct of the language, or one of Rust's with blocks in it.
pub fn is_structured(expr: &Expr) -> bool {
    use Expr::{Await, Block, ForLoop, Group, If, Loop, Match, While};
    match expr {
        Group(group) => is_structured(&group.expr),
        Await(_) | Block(_) | If(_) | Match(_) | Loop(_) | While(_) | ForLoop(_) => true,
        other => placeholder(other).is_some(),
    }
}

/// Whether a statement is compiled rather than passed through. A branch that jumps out is, so that
/// it can move from variables whose scope the jump ends.
pub fn is_lowered(expr: &Expr) -> bool {
    let jumps = || contains(expr, |it| matches!(it, Expr::Break(_) | Expr::Return(_)));
    is_structured(expr)
        && (is_reactive(expr) || matches!(expr, Expr::If(_) | Expr::Match(_)) && jumps())
}

/// Whether the pattern needs a value.
pub fn binds(pattern: &Pat) -> bool {
    match pattern {
        Pat::Type(typed) => binds(&typed.pat),
        Pat::Tuple(tuple) => !tuple.elems.is_empty(),
        other => !matches!(other, Pat::Wild(_)),
    }
}

pub fn block_of(span: Span, stmts: Vec<Stmt>) -> syn::Block {
    syn::Block { brace_token: syn::token::Brace(span), stmts }
}

pub fn block_expr(block: syn::Block) -> Expr {
    Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block })
}

/// The block that `expr` is, or a block with it as the tail.
pub fn as_block(expr: Expr) -> syn::Block {
    let is_construct = placeholder(&expr).is_some();
    match expr {
        Expr::Block(it) if it.label.is_none() && it.attrs.is_empty() && !is_construct => it.block,
        other => block_of(other.span(), vec![Stmt::Expr(other, None)]),
    }
}

pub fn name_expr(name: &Ident) -> Expr {
    Expr::Path(syn::ExprPath { attrs: Vec::new(), qself: None, path: name.clone().into() })
}

pub fn name_pattern(name: &Ident) -> Pat {
    let (attrs, ident) = (Vec::new(), name.clone());
    Pat::Ident(syn::PatIdent { attrs, by_ref: None, mutability: None, ident, subpat: None })
}

/// `let pattern = value;`
pub fn local_of(pattern: Pat, value: Expr, span: Span) -> syn::Local {
    let Stmt::Local(mut local) = syn::parse_quote_spanned!(span=> let _ = ();) else {
        unreachable!("a `let` parses as a local")
    };
    local.pat = pattern;
    local.init.iter_mut().zip([value]).for_each(|(init, value)| *init.expr = value);
    local
}

pub fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::PLACEHOLDER)
}

/// Adds the warnings that `attributes` allow, in the compiler's words or in rustc's.
pub fn allowed_by(
    attributes: &[Attribute],
    mut allowed: Lints,
    diagnostics: &mut Diagnostics,
) -> Lints {
    for attribute in attributes {
        if attribute.path().is_ident("reactive") {
            let mut options = Options::default();
            diagnostics.keep(options.read(attribute));
            allowed = allowed.with(&options.allowed);
        } else if attribute.path().is_ident("allow") {
            for_each_ident(attribute.to_token_stream(), &mut |name| {
                allowed = allowed.with(Lint::covered_by(&name.to_string()));
            });
        }
    }
    allowed
}

/// Takes off `#[reactive(…)]`, which means nothing to rustc, if it is among the `attributes`.
pub fn remove_options(statement: &mut Stmt, attributes: &[Attribute]) {
    let is_ours = |attribute: &Attribute| attribute.path().is_ident("reactive");
    if attributes.iter().any(is_ours) {
        remove_attributes(statement, is_ours);
    }
}
