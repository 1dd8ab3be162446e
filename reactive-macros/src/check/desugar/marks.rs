//! What desugaring writes into ordinary Rust: hidden names, and marks on expressions.

use proc_macro2::{Ident, Span};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{Expr, Meta, Type};

use crate::program::{Role, VariableId};
use crate::syntax::exprs::{bare, name_of};
use crate::syntax::tokens::generated_at;

#[derive(Clone)]
pub enum Mark {
    /// A value without a name, which lasts until the end of its statement.
    Temporary,
    /// The same where a `let` makes it last until the end of the block.
    Extended,
    /// The iterator over the expression, with the type of its items if that is written.
    Iterate(Option<Type>),
    /// The same for a range whose items get the default type.
    IterateUntyped,
    /// The same for a loop that is ordinary Rust.
    ItemsOf(Type),
    /// The next item of the first of a pair, or else the second, which is a jump.
    Next,
    /// The first of such a pair less one.
    CountDown,
    /// The count of a `repeat`.
    Count,
    /// A place, which the statement of this name has read before a wait.
    Recall(Ident),
    /// The value of the future in this slot, with its type back.
    Unerase(VariableId),
}

const ROLES: [(&str, Role); 6] = [
    ("__iterator", Role::Counter),
    ("__rounds", Role::Counter),
    ("__operand", Role::Operand),
    ("__reading", Role::Reading),
    ("__unnamed", Role::Temporary),
    ("__value", Role::Value),
];

/// Gives out the names of hidden variables.
#[derive(Default)]
pub struct HiddenNames(usize);

impl HiddenNames {
    pub fn fresh(&mut self, role: Role, at: Span) -> Ident {
        let stem = ROLES.iter().find(|it| it.1 == role).map_or("__hidden", |it| it.0);
        self.0 += 1;
        Ident::new(&format!("{stem}_{}", self.0), generated_at(at))
    }
}

pub fn role_of(name: &Ident) -> Role {
    let text = name.to_string();
    let stem = text.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '_');
    ROLES.iter().find(|it| it.0 == stem).map_or(Role::Named, |it| it.1)
}

/// Whether `expr` names a place. The value of a construct has a name, but is none.
pub fn is_place(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Path(_) => name_of(expr).is_none_or(|name| role_of(name) != Role::Value),
        Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Deref(_)),
        other => matches!(other, Expr::Field(_) | Expr::Index(_)),
    }
}

/// An invisible group, so that what looks through parentheses looks through it too.
pub fn marked(mark: &Mark, expr: Expr) -> Expr {
    let text = match mark {
        Mark::Temporary => quote!(__temporary()),
        Mark::Extended => quote!(__extended()),
        Mark::Iterate(item) => quote!(__iterate(#item)),
        Mark::IterateUntyped => quote!(__iterate_untyped()),
        Mark::ItemsOf(item) => quote!(__items_of(#item)),
        Mark::Next => quote!(__next()),
        Mark::CountDown => quote!(__count_down()),
        Mark::Count => quote!(__count()),
        Mark::Unerase(VariableId(slot)) => quote!(__unerase(#slot)),
        Mark::Recall(name) => quote!(__recall(#name)),
    };
    let span = expr.span();
    let attrs = vec![syn::parse_quote_spanned!(span=> #[#text])];
    Expr::Group(syn::ExprGroup { attrs, group_token: syn::token::Group(span), expr: expr.into() })
}

pub fn mark(mark: &Mark, expr: &mut Expr) {
    *expr = marked(mark, std::mem::replace(expr, Expr::PLACEHOLDER));
}

/// The mark on `expr`, and what it is on.
pub fn mark_of(expr: &Expr) -> Option<(Mark, &Expr)> {
    let Expr::Group(group) = expr else { return None };
    let Meta::List(list) = &group.attrs.first()?.meta else { return None };
    let mark = match list.path.to_token_stream().to_string().as_str() {
        "__temporary" => Mark::Temporary,
        "__extended" => Mark::Extended,
        "__iterate" => Mark::Iterate(list.parse_args().ok()),
        "__iterate_untyped" => Mark::IterateUntyped,
        "__items_of" => Mark::ItemsOf(list.parse_args().ok()?),
        "__next" => Mark::Next,
        "__count_down" => Mark::CountDown,
        "__count" => Mark::Count,
        "__unerase" => {
            Mark::Unerase(VariableId(list.parse_args::<syn::LitInt>().ok()?.base10_parse().ok()?))
        }
        "__recall" => Mark::Recall(list.parse_args().ok()?),
        _ => return None,
    };
    Some((mark, &group.expr))
}

/// Takes the mark off `expr`.
pub fn unmark(expr: &mut Expr) -> Option<Mark> {
    let (mark, _) = mark_of(expr)?;
    if let Expr::Group(group) = std::mem::replace(expr, Expr::PLACEHOLDER) {
        *expr = *group.expr;
    }
    Some(mark)
}
