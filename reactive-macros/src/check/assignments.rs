//! Assignments, which can fill a kept variable that has no value.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote_spanned};
use syn::{BinOp, Expr};

use super::Checker;
use super::code::Mode;
use super::flow::AccessKind;
use super::types::name_of;
use crate::program::{Hole, Use};
use crate::syntax::tokens::generated_at;

impl Checker<'_> {
    pub(super) fn visit_assignment(&mut self, expr: &mut Expr) {
        let Expr::Assign(assignment) = expr else { return };
        if matches!(*assignment.left, Expr::Tuple(_) | Expr::Array(_)) {
            *expr = desugar_assignment(assignment);
            return self.visit(expr, Mode::Move);
        }
        let discards = matches!(*assignment.left, Expr::Infer(_));
        self.visit(&mut assignment.right, if discards { Mode::Read } else { Mode::Move });
        let Some(name) = name_of(&assignment.left).cloned() else {
            return self.visit_assignee(&mut assignment.left);
        };
        let Some(variable) = self.reach(&name, Mode::Write) else { return };
        self.refuse_immutable(&assignment.left);
        let kind =
            if self.code.closures.is_empty() { AccessKind::Assign } else { AccessKind::Read };
        self.flow.access(variable, kind, name.span());
        let value = assignment.right.to_token_stream();
        let target =
            Use { variable, name: name.clone(), takes: false, may_move: false, splits: false };
        *expr = self.hole(Hole::Assign(target), name.span(), Some(value));
    }

    /// For a kept variable, rustc's own error would speak of a reference that the user never wrote.
    pub(super) fn refuse_immutable(&mut self, target: &Expr) {
        let Some(name) = name_of(target) else { return };
        let variable = self.resolve(name).and_then(|local| local.variable);
        if variable.is_some_and(|it| !self.variables[it].mutable && !self.variables[it].deferred) {
            let advice = format!("cannot assign to `{name}`; declare it as `mut {name}`");
            self.diagnostics.error(name.span(), advice);
        }
    }

    fn visit_assignee(&mut self, target: &mut Expr) {
        match target {
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. }) => {
                elems.iter_mut().for_each(|it| self.visit_assignee(it));
            }
            Expr::Call(call) => call.args.iter_mut().for_each(|it| self.visit_assignee(it)),
            _ => self.visit(target, Mode::Write),
        }
    }
}

pub fn is_compound_assignment(operator: BinOp) -> bool {
    let text = operator.to_token_stream().to_string();
    text.ends_with('=') && !["==", "!=", "<=", ">="].contains(&text.as_str())
}

/// `(a, b) = value` as a `let` and an assignment for each part, as rustc does it.
fn desugar_assignment(assignment: &syn::ExprAssign) -> Expr {
    let (span, mut pattern) = (generated_at(assignment.eq_token.span), (*assignment.left).clone());
    let mut assignments = TokenStream::new();
    if let Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) =
        &mut pattern
    {
        for (index, part) in elems.iter_mut().enumerate() {
            if !matches!(part, Expr::Infer(_) | Expr::Range(_)) {
                let name = format_ident!("__part_{index}", span = span);
                assignments.extend(quote_spanned!(span=> #part = #name;));
                *part = syn::parse_quote!(#name);
            }
        }
    }
    let value = &assignment.right;
    syn::parse2(quote_spanned!(span=> { let #pattern = #value; #assignments }))
        .unwrap_or_else(|error| Expr::Verbatim(error.into_compile_error()))
}
