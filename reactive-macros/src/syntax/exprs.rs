//! Small questions about Rust's expressions and statements.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::visit::{self, Visit};
use syn::{Attribute, BinOp, Expr, Lit, Stmt, UnOp};

use super::tokens::plain_name;

/// The expression inside any parentheses.
pub fn bare(mut expr: &Expr) -> &Expr {
    while let Expr::Paren(syn::ExprParen { expr: inner, .. })
    | Expr::Group(syn::ExprGroup { expr: inner, .. }) = expr
    {
        expr = inner;
    }
    expr
}

/// The name that is the whole of `expr`.
pub fn name_of(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// The variable that a place such as `a.b[0]` is part of.
pub fn root_of(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Field(field) => root_of(&field.base),
        Expr::Index(index) => root_of(&index.expr),
        other => name_of(other),
    }
}

/// What a field, an index or a `*` is applied to.
pub fn base_of(expr: &mut Expr) -> Option<&mut Expr> {
    match expr {
        Expr::Field(field) => Some(&mut field.base),
        Expr::Index(index) => Some(&mut index.expr),
        Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) => Some(expr),
        _ => None,
    }
}

pub fn is_comparison(operator: BinOp) -> bool {
    use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(operator, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
}

pub fn is_lazy(operator: BinOp) -> bool {
    matches!(operator, BinOp::And(_) | BinOp::Or(_))
}

pub fn is_compound_assignment(operator: BinOp) -> bool {
    !is_comparison(operator) && operator.to_token_stream().to_string().ends_with('=')
}

pub fn is_true(condition: &Expr) -> bool {
    matches!(bare(condition), Expr::Lit(syn::ExprLit { lit: Lit::Bool(it), .. }) if it.value)
}

/// Whether it is spelled like a constant, a static, a type or a variant.
pub fn is_capitalised(name: &Ident) -> bool {
    plain_name(name).starts_with(char::is_uppercase)
}

/// Whether the call builds a tuple struct or a variant.
pub fn is_constructor(call: &syn::ExprCall) -> bool {
    let Expr::Path(function) = bare(&call.func) else { return false };
    function.path.segments.last().is_some_and(|last| is_capitalised(&last.ident))
}

/// Whether the path names a variant of `Option` or `Result`, which have no `Drop` of their own.
pub fn is_prelude_variant(path: &syn::Path) -> bool {
    ["Some", "None", "Ok", "Err"].iter().any(|name| path.is_ident(name))
}

/// Whether it is a name, or a field of one.
pub fn is_field_path(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Field(field) => is_field_path(&field.base),
        other => name_of(other).is_some(),
    }
}

/// Whether it is made of values for which `is_leaf` holds, by operators and brackets alone.
fn is_made_of(expr: &Expr, is_leaf: fn(&Expr) -> bool) -> bool {
    let is_made = |part: &Expr| is_made_of(part, is_leaf);
    match bare(expr) {
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            elems.iter().all(is_made)
        }
        Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_) | UnOp::Not(_), expr, .. })
        | Expr::Cast(syn::ExprCast { expr, .. })
        | Expr::Reference(syn::ExprReference { mutability: None, expr, .. })
        | Expr::Repeat(syn::ExprRepeat { expr, .. }) => is_made(expr),
        Expr::Binary(it) => {
            !is_compound_assignment(it.op) && is_made(&it.left) && is_made(&it.right)
        }
        Expr::Range(it) => [&it.start, &it.end].into_iter().flatten().all(|end| is_made(end)),
        other => is_leaf(other),
    }
}

/// Whether it is made of literals, and so has no destructor.
pub fn is_literal(expr: &Expr) -> bool {
    is_made_of(expr, |leaf| matches!(leaf, Expr::Lit(_)))
}

/// Whether it reads as a constant, which has the same value whenever it is evaluated.
pub fn is_constant(expr: &Expr) -> bool {
    is_made_of(expr, |leaf| match leaf {
        Expr::Lit(_) | Expr::Const(_) => true,
        Expr::Path(_) => name_of(leaf).is_none_or(is_capitalised),
        _ => false,
    })
}

/// Whether it is one of the standard macros that never evaluate their arguments.
pub fn is_inert(call: &syn::Macro) -> bool {
    const NAMES: &str = "cfg column concat env file include_bytes include_str line module_path \
                         offset_of option_env stringify";
    call.path.segments.last().is_some_and(|last| NAMES.split(' ').any(|name| last.ident == name))
}

/// Whether Rust may promote it to a constant, so that a reference to it lasts for ever.
pub fn may_be_promoted(expr: &Expr) -> bool {
    is_made_of(expr, |leaf| match leaf {
        Expr::Call(call) => is_constructor(call) && call.args.iter().all(may_be_promoted),
        Expr::Struct(record) => record.fields.iter().all(|field| may_be_promoted(&field.expr)),
        Expr::Closure(closure) => closure.capture.is_none(),
        Expr::Macro(call) => is_inert(&call.mac),
        other => is_constant(other),
    })
}

/// The attributes in front of a statement. syn hangs them on whichever node comes first.
pub fn attributes_of(statement: &Stmt) -> Vec<Attribute> {
    match statement {
        Stmt::Local(local) => local.attrs.clone(),
        Stmt::Macro(call) => call.attrs.clone(),
        Stmt::Expr(Expr::Block(syn::ExprBlock { attrs, .. }), _)
        | Stmt::Expr(Expr::Loop(syn::ExprLoop { attrs, .. }), _)
        | Stmt::Expr(Expr::While(syn::ExprWhile { attrs, .. }), _)
        | Stmt::Expr(Expr::ForLoop(syn::ExprForLoop { attrs, .. }), _)
        | Stmt::Expr(Expr::If(syn::ExprIf { attrs, .. }), _)
        | Stmt::Expr(Expr::Match(syn::ExprMatch { attrs, .. }), _) => attrs.clone(),
        _ => {
            let leading = |input: ParseStream<'_>| {
                let attributes = Attribute::parse_outer(input)?;
                input.parse().map(|_: TokenStream| attributes)
            };
            leading.parse2(statement.to_token_stream()).unwrap_or_default()
        }
    }
}

/// Takes some of its outer attributes off a statement.
pub fn remove_attributes(statement: &mut Stmt, is_removed: impl Fn(&Attribute) -> bool) {
    if let Stmt::Local(local) = statement {
        // Printing and parsing it again would lose the invisible groups in its value.
        return local.attrs.retain(|it| !is_removed(it));
    }
    let strip = |input: ParseStream<'_>| {
        let others = Attribute::parse_outer(input)?.into_iter().filter(|it| !is_removed(it));
        let rest: TokenStream = input.parse()?;
        syn::Block::parse_within.parse2(quote!(#(#others)* #rest))
    };
    if let Some(stripped) =
        strip.parse2(statement.to_token_stream()).ok().and_then(|mut it| it.pop())
    {
        *statement = stripped;
    }
}

/// Looks for an expression, but not inside closures and items.
pub fn contains(expr: &Expr, wanted: fn(&Expr) -> bool) -> bool {
    struct Search(fn(&Expr) -> bool, bool);
    impl Visit<'_> for Search {
        fn visit_expr(&mut self, expr: &Expr) {
            self.1 = self.1 || self.0(expr);
            if !self.1 && !matches!(expr, Expr::Closure(_) | Expr::Async(_)) {
                visit::visit_expr(self, expr);
            }
        }

        fn visit_item(&mut self, _: &syn::Item) {}
    }
    let mut search = Search(wanted, false);
    search.visit_expr(expr);
    search.1
}
