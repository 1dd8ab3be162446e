//! The statements that declare variables of the machine.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{Expr, Pat, Stmt, parse_quote_spanned};

use super::code::{WALKER, visit};
use super::context::Resolver;
use super::control::visit_initializer;
use super::infer::{borrowed_name, infer, is_collection, is_copy_literal, is_owned, viewed_name};
use super::matching::{matched, unpack};
use super::mentions::READ;
use super::patterns::{Site, bind};
use crate::check::desugar::marks::{Mark, marked};
use crate::program::{
    Binding, Code, Hole, MatchId, Remember, Role, Statement, Variable, VariableId,
};
use crate::syntax::exprs::{bare, is_capitalised, name_of, root_of};
use crate::syntax::patterns::annotation;
use crate::syntax::tokens::generated_at;

/// A `let`, without its end if that is a reactive `else`.
pub fn binding(
    resolver: &mut Resolver<'_>,
    mut local: syn::Local,
    has_else: bool,
) -> (Binding, Option<MatchId>) {
    let source = local.init.as_ref().map(|initializer| (*initializer.expr).clone());
    let ty = source.as_ref().and_then(|source| infer(resolver, source));
    let borrows = source.as_ref().and_then(|source| borrowed(resolver, source));
    let views = source.as_ref().and_then(viewed_name).and_then(|it| resolver.locals.variable(it));
    let is_name = matches!(local.pat, Pat::Ident(_));
    let stands_alone = is_name || annotation(&local.pat).is_some();
    let (mut variables, mut matching) = (Vec::new(), None);
    let code = resolver.piece(|resolver| {
        resolver.piece.is_annotated = annotation(&local.pat).is_some();
        matching = visit_initializer(WALKER, resolver, &mut local, has_else);
        let is_refutable = has_else || local.init.as_ref().is_some_and(|it| it.diverge.is_some());
        variables = bind(resolver, &mut local.pat, ty, Site { outlives: true, is_refutable });
        let before = matching.map(|id| unpack(resolver, id, TokenStream::new()));
        let syn::Local { attrs, let_token, pat, init, .. } = &local;
        match init.as_ref().filter(|_| has_else) {
            Some(syn::LocalInit { eq_token, expr, .. }) => {
                quote!(#before #(#attrs)* #let_token #pat #eq_token #expr)
            }
            None => {
                let after = matching.map(|id| matched(resolver, id, 0));
                quote!(#before #local #after)
            }
        }
    });
    let is = |test: fn(&Expr) -> bool| source.as_ref().is_some_and(test);
    let lends = is(|it| matches!(bare(it), Expr::Closure(it) if it.capture.is_none()));
    let named = code.uses.iter().filter(|_| lends).map(|&id| resolver.tables.uses[id].variable);
    let captures: Vec<VariableId> = named.collect();
    for &id in &variables {
        let variable = &mut resolver.tables.variables[id];
        (variable.deferred, variable.borrows) = (source.is_none(), borrows);
        variable.views = views;
        variable.captures.clone_from(&captures);
        variable.copies |= is(is_copy_literal);
        variable.owns |= is_name && is(is_owned);
        variable.is_collection = is_name && is(is_collection);
        variable.stands_alone = stands_alone;
        variable.attributes.clone_from(&local.attrs);
    }
    (Binding { code, variables }, matching)
}

/// The variable that `source` plainly borrows from, and where.
pub fn borrowed(resolver: &Resolver<'_>, source: &Expr) -> Option<(VariableId, proc_macro2::Span)> {
    borrowed_name(source).and_then(|name| Some((resolver.locals.variable(name)?, name.span())))
}

/// A `let` that has no reactive `else`.
pub fn plain_let(resolver: &mut Resolver<'_>, local: syn::Local) -> Statement {
    let is_deferred = local.init.is_none();
    let (binding, _) = binding(resolver, local, false);
    if is_deferred {
        Statement::Deferred(binding.variables, binding.code)
    } else {
        Statement::Let(binding)
    }
}

fn local_of(pattern: &Pat, source: &Expr) -> syn::Local {
    let Stmt::Local(mut local) =
        parse_quote_spanned!(generated_at(pattern.span())=> let _ = #source;)
    else {
        unreachable!("a `let` parses as a local")
    };
    local.pat = pattern.clone();
    local
}

/// `let pattern = value;`, where the value is that of a trigger. If that is an erased future, there
/// is its slot.
pub fn local_for(
    resolver: &mut Resolver<'_>,
    pattern: &Pat,
    value: VariableId,
    erased: Option<VariableId>,
) -> syn::Local {
    let name = Ident::new("__bound", generated_at(pattern.span()));
    resolver.locals.declare(&name, Some(value), usize::MAX);
    let mut local = local_of(pattern, &syn::parse_quote!(#name));
    if let (Some(future), Some(initializer)) = (erased, &mut local.init) {
        *initializer.expr = marked(&Mark::Unerase(future), syn::parse_quote!(#name));
    }
    local
}

/// What has to be done about a place that Rust reads before a wait, if anything.
pub fn read(
    resolver: &mut Resolver<'_>,
    name: &Ident,
    mut place: Expr,
    by_value: bool,
) -> Option<Statement> {
    let root = root_of(&place)?;
    let variable = resolver.locals.variable(root).map(|id| &resolver.tables.variables[id]);
    let is_moved = |it: &Variable| !it.copies && !it.is_reference();
    if by_value && name_of(&place).is_some() && variable.is_some_and(is_moved) {
        let statement = plain_let(resolver, local_of(&syn::parse_quote!(#name), &place));
        let id = resolver.locals.variable(name)?;
        resolver.tables.variables[id].role = Role::Operand;
        return Some(statement);
    }
    if variable.map_or(is_capitalised(root), |it| !it.mutable && !it.may_hold_unique()) {
        return None;
    }
    let (span, ty) = (place.span(), infer(resolver, &place));
    let is_copied = by_value || ty.as_ref().is_some_and(|ty| ty.primitive().is_some());
    let code: Code = resolver.piece(|resolver| {
        visit(resolver, &mut place, READ);
        let variable = resolver.declare(Variable {
            used: true,
            mutable: true,
            ..Variable::new(name.clone(), Role::Reading, ty)
        });
        resolver.tables.variables[variable].copies = is_copied;
        resolver.piece.code.temporaries.push(variable);
        resolver.tables.temporaries.push(variable);
        let hole = Hole::Remember(Remember { variable, place: place.into_token_stream() });
        resolver.tables.hole(hole, span).into_token_stream()
    });
    Some(Statement::Code(code))
}
