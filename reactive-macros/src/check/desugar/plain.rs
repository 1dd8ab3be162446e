//! Ordinary Rust, in which little is left to desugar and no construct may be left.

use quote::{ToTokens, format_ident};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Stmt, parse_quote_spanned};

use super::marks::{Mark, mark};
use super::shapes::{block_expr, block_of, local_of, name_expr, take};
use crate::diagnostics::Diagnostics;
use crate::syntax::tokens::{for_each_ident, generated_at};
use crate::syntax::{Construct, placeholder_index, typed_pattern};

pub const OWN_STATEMENT: &str = "this has to be a statement of its own";

pub struct Plain<'p> {
    constructs: &'p mut [Option<Construct>],
    diagnostics: &'p mut Diagnostics,
    is_in_closure: bool,
}

impl<'p> Plain<'p> {
    pub fn new(constructs: &'p mut [Option<Construct>], diagnostics: &'p mut Diagnostics) -> Self {
        Self { constructs, diagnostics, is_in_closure: false }
    }
}

impl VisitMut for Plain<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let outer = self.is_in_closure;
        self.is_in_closure |= matches!(expr, Expr::Closure(_) | Expr::Async(_));
        visit_mut::visit_expr_mut(self, expr);
        self.is_in_closure = outer;
        match expr {
            Expr::ForLoop(it) => {
                let typed = typed_pattern(&it.pat).and_then(|it| self.diagnostics.keep(it));
                if let Some((pattern, item)) = typed {
                    *it.pat = pattern;
                    mark(&Mark::ItemsOf(item), &mut it.expr);
                }
            }
            Expr::Assign(it) => {
                let span = generated_at(it.eq_token.span);
                if let Some(block) = destructure(&it.left, &mut it.right, span) {
                    *expr = block;
                }
            }
            _ => {}
        }
    }

    fn visit_ident_mut(&mut self, name: &mut proc_macro2::Ident) {
        let construct = placeholder_index(name).and_then(|it| self.constructs.get_mut(it)?.take());
        let advice = if self.is_in_closure {
            "a closure or `async` block is ordinary Rust and cannot hold reactive statements; \
             bind the value first, as in `let value = await …;`, and use `value` in it"
        } else {
            "a reactive construct cannot stand here; bind it first, as in `let value = await …;`"
        };
        construct.inspect(|_| self.diagnostics.error(name.span(), advice));
    }

    fn visit_item_mut(&mut self, item: &mut syn::Item) {
        for_each_ident(item.to_token_stream(), &mut |name| {
            if placeholder_index(name).is_some() {
                let advice = "a nested item is ordinary Rust and cannot hold reactive statements; \
                              make it a machine and `run` it";
                self.diagnostics.error(name.span(), advice);
            }
        });
    }
}

/// What is assigned to, if `target` takes a value apart.
fn parts_of(target: &mut Expr) -> Option<Vec<&mut Expr>> {
    match target {
        Expr::Tuple(syn::ExprTuple { elems, .. })
        | Expr::Array(syn::ExprArray { elems, .. })
        | Expr::Call(syn::ExprCall { args: elems, .. }) => Some(elems.iter_mut().collect()),
        Expr::Struct(record) => {
            let fields = record.fields.iter_mut().map(|field| {
                field.colon_token.get_or_insert_default();
                &mut field.expr
            });
            Some(fields.collect())
        }
        _ => None,
    }
}

/// Puts a name in place of each part of `target`, and adds the assignment from that name.
fn name_parts(target: &mut Expr, span: proc_macro2::Span, assignments: &mut Vec<Stmt>) {
    if let Some(parts) = parts_of(target) {
        parts.into_iter().for_each(|part| name_parts(part, span, assignments));
    } else if !matches!(target, Expr::Infer(_) | Expr::Range(_)) {
        let name = format_ident!("__part_{}", assignments.len(), span = span);
        let mut assignment: syn::ExprAssign = parse_quote_spanned!(span=> _ = #name);
        *assignment.left = std::mem::replace(target, name_expr(&name));
        assignments.push(Stmt::Expr(Expr::Assign(assignment), Some(syn::Token![;](span))));
    }
}

/// `(a, b) = value` as a `let` and an assignment for each part, as rustc does it.
fn destructure(target: &Expr, value: &mut Expr, span: proc_macro2::Span) -> Option<Expr> {
    let (mut target, mut statements) = (target.clone(), Vec::new());
    parts_of(&mut target)?;
    name_parts(&mut target, span, &mut statements);
    let pattern = syn::parse::Parser::parse2(syn::Pat::parse_single, target.into_token_stream());
    statements.insert(0, Stmt::Local(local_of(pattern.ok()?, take(value), span)));
    Some(block_expr(block_of(span, statements)))
}
