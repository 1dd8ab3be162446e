//! Machines inside machines: `run`, `resume`, pools and `spawn`.

use proc_macro2::{Ident, Span};
use quote::quote_spanned;
use syn::spanned::Spanned;
use syn::{GenericArgument, PathArguments, Type};

use super::calls::visit_operands;
use super::channels::{channel, declare_meaning, meaning};
use super::code::{WALKER, code};
use super::context::{Meaning, Resolver};
use super::infer::spelled;
use super::mentions::{MOVE, Usage};
use super::triggers::condition;
use crate::program::types::{Derivation, bare_type};
use crate::program::{Expr, ExprKind, How, Part, PartId, Role, Statement, Trigger, Ty};
use crate::syntax::exprs::name_of;
use crate::syntax::tokens::{generated_at, plain_name};
use crate::syntax::{Run, Wiring};

pub fn run(resolver: &mut Resolver<'_>, span: Span, run: Run) -> Option<Expr> {
    let Run { freeze, resumes, machine, mut arguments, wiring } = run;
    let machine = spelled(resolver.header, &machine);
    let freeze = freeze.map(|it| condition(resolver, &it, "`freezable`"));
    let code = resolver.piece(|resolver| {
        visit_operands(WALKER, resolver, None, arguments.iter_mut().collect());
        match &arguments[..] {
            [frozen] if resumes => quote::quote!(#frozen),
            _ => quote_spanned!(generated_at(machine.span())=> <#machine>::new(#(#arguments),*)),
        }
    });
    let derived = |how| Ty::Written(machine.clone()).derive(how);
    let ty = derived(if freeze.is_some() { Derivation::Freeze } else { Derivation::Result });
    let slot = derived(Derivation::Nested);
    let part = part(resolver, span, None, machine, slot, wiring)?;
    let freeze = freeze.map_or(Some(None), |condition| condition.map(Some))?;
    Some(resolver.expr(span, ExprKind::Run { part, machine: code, resumes, freeze }, Some(ty)))
}

pub fn pool(
    resolver: &mut Resolver<'_>,
    span: Span,
    name: &Ident,
    ty: &Type,
    wiring: Wiring,
) -> Option<Statement> {
    let (node, ty) = (resolver.tables.node(), spelled(resolver.header, ty));
    let part = resolver.diagnostics.keep(places(&ty)).and_then(|(machine, length)| {
        part(resolver, span, Some(name), machine.clone(), Ty::Pool(machine, length), wiring)
    });
    declare_meaning(resolver, name, Meaning::Pool(part));
    // The machines are lent their context for as long as the pool lasts.
    let lent = resolver.tables.parts[part?].context.iter().flat_map(|(_, code)| &code.uses);
    resolver.locals.pinned.extend(lent.map(|&id| resolver.tables.uses[id].variable));
    Some(Statement::Pool { node, part: part? })
}

/// The machine of a pool, and the number of its places unless it grows.
fn places(ty: &Type) -> syn::Result<(Type, Option<syn::Expr>)> {
    match bare_type(ty) {
        Type::Array(array) => return Ok(((*array.elem).clone(), Some(array.len.clone()))),
        Type::Path(path) => {
            if let Some(last) = path.path.segments.last().filter(|last| last.ident == "Vec")
                && let PathArguments::AngleBracketed(arguments) = &last.arguments
                && let Some(GenericArgument::Type(machine)) = arguments.args.first()
            {
                return Ok((machine.clone(), None));
            }
        }
        _ => {}
    }
    let advice = "a pool is `[Machine; N]`, or `Vec<Machine>` with the `alloc` feature";
    Err(syn::Error::new_spanned(ty, advice))
}

fn part(
    resolver: &mut Resolver<'_>,
    span: Span,
    name: Option<&Ident>,
    machine: Type,
    slot: Ty,
    wiring: Wiring,
) -> Option<PartId> {
    let (mut wires, mut context, mut is_valid) = (Vec::new(), None, true);
    let mut ports: Vec<Ident> = Vec::new();
    for (port, source) in wiring.wires {
        if ports.contains(&port) {
            resolver.diagnostics.error(port.span(), format!("port `{port}` is already wired"));
            continue;
        }
        ports.push(port.clone());
        let is_context = |name: &Ident| {
            resolver.meanings.find(name).is_none() && resolver.header.is_context(name)
        };
        match name_of(&source).filter(|name| !is_context(name)) {
            Some(name) => match channel(resolver, name) {
                Some(channel) => wires.push((port, channel)),
                None => is_valid = false,
            },
            None if context.is_some() => {
                let advice = "a machine has one context at most; \
                              every other port takes the name of a signal or an event";
                resolver.diagnostics.error(source.span(), advice);
            }
            None => {
                // It is evaluated in every reaction, so it can take nothing.
                resolver.piece.closures.push(None);
                context =
                    Some((port, code(resolver, source, Usage::of(How::Unknown { writes: true }))));
            }
        }
    }
    let path = if let Type::Path(it) = bare_type(&machine) { Some(&it.path) } else { None };
    let last = path.and_then(|path| path.segments.last()).map(|last| &last.ident);
    let is_own = |name: &Ident| *name == resolver.header.name || name == "Self";
    if path.is_some_and(|path| path.segments.len() == 1) && last.is_some_and(is_own) {
        let advice = "a machine cannot contain itself; use a `loop`, or a pool in an outer machine";
        resolver.diagnostics.errors.push(syn::Error::new_spanned(&machine, advice));
        return None;
    }
    let label = name.or(last).map_or("part".into(), plain_name);
    let role = Role::Part(resolver.tables.parts.next_id());
    let slot = resolver.hidden(&format!("{}_state", label.to_lowercase()), span, role, Some(slot));
    let (wiring_span, partial, is_pool) = (wiring.span, wiring.partial, name.is_some());
    let part = Part { span, label, machine, is_pool, slot, wires, wiring_span, partial, context };
    Some(resolver.tables.parts.push(part)).filter(|_| is_valid)
}

/// `advice` is for a name that is a signal or an event.
fn pool_named(resolver: &mut Resolver<'_>, name: &Ident, advice: &str) -> Option<PartId> {
    let Meaning::Pool(part) = meaning(resolver, name, "pool")? else {
        resolver.diagnostics.error(name.span(), format!("`{name}` is not a pool; {advice}"));
        return None;
    };
    part
}

pub fn await_empty(resolver: &mut Resolver<'_>, span: Span, pool: &Ident) -> Option<Expr> {
    let trigger = Trigger::Empty(pool_named(resolver, pool, "remove `empty` to wait for it")?);
    Some(resolver.expr(span, ExprKind::Await { trigger, late: None }, Some(Ty::unit())))
}

pub fn spawn(
    resolver: &mut Resolver<'_>,
    span: Span,
    pool: &Ident,
    machine: syn::Expr,
) -> Option<Expr> {
    let part = pool_named(resolver, pool, "a signal or an event is sent with `emit`");
    let machine = code(resolver, machine, MOVE);
    let ty = Ty::Written(resolver.tables.parts[part?].machine.clone()).derive(Derivation::Spawned);
    Some(resolver.expr(span, ExprKind::Spawn { part: part?, machine }, Some(ty)))
}
