//! Calls, constructors, operators and assignments inside ordinary Rust.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Expr;
use syn::spanned::Spanned;

use super::context::Resolver;
use super::mentions::{MOVE, READ, Usage, ask, mention};
use super::methods::{is_closure, method, reads_as_a_move};
use super::walker::Walker;
use crate::program::{Argument, Call, Hole, How, Step};
use crate::syntax::cfg::is_disabled;
use crate::syntax::exprs::{
    bare, is_comparison, is_compound_assignment, is_lazy, name_of, root_of,
};

/// Visits values that are moved into one call or constructor.
pub fn visit_operands(
    walker: Walker,
    resolver: &mut Resolver<'_>,
    receiver: Option<&syn::Ident>,
    operands: Vec<&mut Expr>,
) {
    let mark = resolver.piece.borrowed.len();
    let lent = operands.iter().filter_map(|operand| match bare(operand) {
        Expr::Reference(reference) => root_of(&reference.expr),
        _ => None,
    });
    let lent = lent.chain(receiver).filter_map(|name| resolver.locals.variable(name));
    resolver.piece.borrowed.extend(lent);
    operands.into_iter().for_each(|operand| walker.expr(resolver, operand, MOVE));
    resolver.piece.borrowed.truncate(mark);
}

pub fn visit_method_call(
    walker: Walker,
    resolver: &mut Resolver<'_>,
    expr: &mut Expr,
    is_statement: bool,
    replaces: bool,
) {
    let Expr::MethodCall(call) = expr else { return };
    let usage = Usage {
        how: How::Call(method(call, is_statement, replaces)),
        is_plain: reads_as_a_move(&call.method),
    };
    let syn::ExprMethodCall { attrs, receiver, dot_token, method, turbofish, paren_token, args } =
        call;
    let (method, arguments) = (quote!(#dot_token #method #turbofish), args.iter_mut().collect());
    let parts = (&mut **receiver, method, paren_token.span.join(), arguments);
    if let Some(hole) = visit_invocation(walker, resolver, parts, usage) {
        *expr = Expr::Verbatim(quote!(#(#attrs)* #hole));
    }
}

/// Visits a call whose receiver may be moved, and gives the hole that has to replace it.
pub fn visit_invocation(
    walker: Walker,
    resolver: &mut Resolver<'_>,
    (receiver, method, parentheses, mut arguments): (&mut Expr, TokenStream, Span, Vec<&mut Expr>),
    usage: Usage,
) -> Option<Expr> {
    let (root, closures) =
        (root_of(receiver).cloned(), Vec::from_iter(arguments.iter().map(|it| is_closure(it))));
    let mention = walker.place(resolver, receiver, usage);
    visit_operands(
        walker,
        resolver,
        root.as_ref(),
        arguments.iter_mut().map(|it| &mut **it).collect(),
    );
    let mention = mention.filter(|&id| ask(resolver, id))?;
    let argument = |(it, is_closure): (&&mut Expr, bool)| Argument {
        tokens: it.to_token_stream(),
        is_closure,
    };
    let arguments = arguments.iter().zip(closures).map(argument).collect();
    let call =
        Call { mention, receiver: receiver.to_token_stream(), method, parentheses, arguments };
    Some(resolver.tables.hole(Hole::Call(call), receiver.span()))
}

pub fn visit_binary(walker: Walker, resolver: &mut Resolver<'_>, binary: &mut syn::ExprBinary) {
    let (left, right) = (&mut *binary.left, &mut *binary.right);
    if is_lazy(binary.op) {
        walker.expr(resolver, left, READ);
        let skipped = resolver.piece.fork();
        walker.expr(resolver, right, READ);
        resolver.piece.step(Step::Label(skipped));
    } else if is_comparison(binary.op) {
        let mark = resolver.piece.borrowed.len();
        let compared = root_of(left).and_then(|name| resolver.locals.variable(name));
        walker.expr(resolver, left, READ);
        resolver.piece.borrowed.extend(compared);
        walker.expr(resolver, right, READ);
        resolver.piece.borrowed.truncate(mark);
    } else if is_compound_assignment(binary.op) {
        walker.expr(resolver, right, MOVE);
        walker.expr(resolver, left, Usage::of(How::Update));
    } else {
        visit_operands(walker, resolver, None, vec![left, right]);
    }
}

pub fn visit_assignment(walker: Walker, resolver: &mut Resolver<'_>, expr: &mut Expr) {
    let Expr::Assign(syn::ExprAssign { left, right, .. }) = expr else { return };
    let target = name_of(left).cloned();
    match &**right {
        _ if matches!(**left, Expr::Infer(_)) => walker.expr(resolver, right, READ),
        Expr::MethodCall(call)
            if target.is_some() && name_of(&call.receiver) == target.as_ref() =>
        {
            visit_method_call(walker, resolver, right, false, true);
        }
        _ => walker.expr(resolver, right, MOVE),
    }
    let Some(name) = target else { return visit_assignee(walker, resolver, left) };
    if let Some(id) = mention(resolver, &name, Usage::of(How::Assign), Vec::new()) {
        *expr = resolver.tables.hole(Hole::Assign(id, right.to_token_stream()), name.span());
    }
}

/// Only in a macro's arguments is there still an assignment that takes a value apart.
fn visit_assignee(walker: Walker, resolver: &mut Resolver<'_>, target: &mut Expr) {
    match target {
        Expr::Tuple(syn::ExprTuple { elems, .. })
        | Expr::Array(syn::ExprArray { elems, .. })
        | Expr::Call(syn::ExprCall { args: elems, .. }) => {
            elems.iter_mut().for_each(|part| visit_assignee(walker, resolver, part));
        }
        _ => walker.expr(resolver, target, Usage::of(How::Update)),
    }
}

pub fn visit_struct(walker: Walker, resolver: &mut Resolver<'_>, record: &mut syn::ExprStruct) {
    for field in record.fields.iter_mut().filter(|field| !is_disabled(&field.attrs)) {
        match name_of(&field.expr).filter(|_| field.colon_token.is_none()).cloned() {
            Some(name) => {
                if let Some(id) = mention(resolver, &name, MOVE, Vec::new()) {
                    let marker =
                        resolver.tables.holes.push(Hole::Shorthand(id)).marker(name.span());
                    field.member = syn::Member::Named(marker);
                }
            }
            None => walker.expr(resolver, &mut field.expr, MOVE),
        }
    }
    if let Some(rest) = &mut record.rest {
        walker.expr(resolver, rest, Usage::of(How::Unknown { writes: false }));
    }
}
