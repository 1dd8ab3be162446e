//! An `if` or a `match` that has reactive statements or a jump inside.

use std::mem::take;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Pat;

use super::code::WALKER;
use super::context::Resolver;
use super::control::{visit_condition, visit_scrutinee, visit_test};
use super::infer::infer;
use super::lets::borrowed;
use super::matching::{matched, unpack, usage_of};
use super::patterns::{Site, bind};
use crate::check::desugar::marks::{Mark, mark_of};
use crate::check::desugar::tree;
use crate::program::{Binding, Block, Expr, ExprKind, MatchId, Statement, Step, Ty, VariableId};

const REFUTABLE: Site = Site { outlives: true, is_refutable: true };

/// Ends the temporaries of the last statement.
pub fn release(resolver: &mut Resolver<'_>, statements: &mut Vec<Statement>) {
    let temporaries = take(&mut resolver.tables.temporaries);
    statements.extend((!temporaries.is_empty()).then_some(Statement::Release(temporaries)));
}

/// The statement that starts a case, if the patterns are tried on a variable.
pub fn case(resolver: &mut Resolver<'_>, matching: Option<MatchId>, case: usize) -> Vec<Statement> {
    let code = |id| resolver.piece(|resolver| matched(resolver, id, case).into_token_stream());
    Vec::from_iter(matching.map(code).map(Statement::Code))
}

/// The type of the first block that shows its own.
pub fn type_of<'b>(blocks: impl IntoIterator<Item = &'b Block>) -> Option<Ty> {
    blocks.into_iter().find_map(|block| block.tail.as_ref()?.ty.clone())
}

/// `branch` gives a block that starts with some statements.
pub fn choice(
    resolver: &mut Resolver<'_>,
    keyword: syn::Token![if],
    mut condition: syn::Expr,
    then: tree::Block,
    otherwise: Option<tree::Block>,
    branch: impl Fn(&mut Resolver<'_>, Vec<Statement>, tree::Block) -> Block,
) -> Expr {
    let (scope, outer) = (resolver.open_scope(), take(&mut resolver.tables.temporaries));
    let (mut variables, mut matching) = (Vec::new(), None);
    let code = resolver.piece(|resolver| {
        let failure = resolver.piece.label();
        matching =
            visit_test(WALKER, resolver, &mut condition, failure, &mut |resolver, pattern, ty| {
                variables.extend(bind(resolver, pattern, ty, REFUTABLE));
            });
        resolver.piece.step(Step::Label(failure));
        let before = matching.map(|id| unpack(resolver, id, TokenStream::new()));
        quote!(#before #keyword #condition)
    });
    let first = case(resolver, matching, 0);
    let then = branch(resolver, first, then);
    resolver.close_scope(scope);
    // The temporaries of the condition end before the `else`, and at the end of the `if`.
    let (mut first, has_temporaries) = (case(resolver, matching, 1), !code.temporaries.is_empty());
    release(resolver, &mut first);
    resolver.tables.temporaries = outer;
    let span = keyword.span;
    let otherwise = match otherwise {
        Some(otherwise) => Some(branch(resolver, first, otherwise)),
        None => (!first.is_empty()).then(|| Block::of(span, first, None)),
    };
    let (ty, head) = (type_of([&then].into_iter().chain(&otherwise)), Binding { code, variables });
    let choice = resolver.expr(span, ExprKind::If { head, then, otherwise }, ty.clone());
    if has_temporaries {
        return resolver.expr(
            span,
            ExprKind::Block(None, Block::of(span, Vec::new(), Some(choice))),
            ty,
        );
    }
    choice
}

pub fn selection(
    resolver: &mut Resolver<'_>,
    span: Span,
    keyword: syn::Token![match],
    mut scrutinee: syn::Expr,
    arms: Vec<tree::Arm>,
    branch: impl Fn(&mut Resolver<'_>, Vec<Statement>, tree::Block) -> Block,
) -> Expr {
    let (ty, mut matching) = (infer(resolver, &scrutinee), None);
    let borrows = match mark_of(&scrutinee) {
        Some((Mark::Iterate(_), source)) => borrowed(resolver, source),
        _ => None,
    };
    let head = resolver.piece(|resolver| {
        let patterns = Vec::from_iter(arms.iter().map(|arm| &arm.pattern));
        matching = visit_scrutinee(
            WALKER,
            resolver,
            &mut scrutinee,
            usage_of(&patterns),
            &patterns,
            false,
        );
        let before = matching.map(|id| unpack(resolver, id, TokenStream::new()));
        quote!(#before #keyword #scrutinee)
    });
    let arm = |(index, tree::Arm { attributes, pattern, body })| {
        let scope = resolver.open_scope();
        let mut pattern = arm_pattern(resolver, pattern, ty.clone());
        pattern.variables.iter().for_each(|&id| resolver.tables.variables[id].borrows = borrows);
        let tokens = pattern.code.tokens;
        pattern.code.tokens = quote!(#(#attributes)* #tokens);
        let first = case(resolver, matching, index);
        let body = branch(resolver, first, body);
        resolver.close_scope(scope);
        (pattern, body)
    };
    let arms: Vec<(Binding, Block)> = arms.into_iter().enumerate().map(arm).collect();
    let ty = type_of(arms.iter().map(|(_, body)| body));
    resolver.expr(span, ExprKind::Match { head, arms }, ty)
}

fn arm_pattern(resolver: &mut Resolver<'_>, mut pattern: Pat, ty: Option<Ty>) -> Binding {
    let mut variables: Vec<VariableId> = Vec::new();
    let code = resolver.piece(|resolver| {
        let mut declare = |resolver: &mut Resolver<'_>, pattern: &mut Pat, ty| {
            variables.extend(bind(resolver, pattern, ty, REFUTABLE));
        };
        declare(resolver, &mut pattern, ty);
        if let Pat::Guard(guarded) = &mut pattern {
            let failure = resolver.piece.label();
            visit_condition(WALKER, resolver, &mut guarded.guard, failure, &mut declare);
            resolver.piece.step(Step::Label(failure));
        }
        pattern.into_token_stream()
    });
    Binding { code, variables }
}
