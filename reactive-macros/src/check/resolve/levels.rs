//! Level ports, and `sustain`.

use proc_macro2::{Ident, Span};
use syn::spanned::Spanned;

use super::channels::{Sending, sent};
use super::code::code;
use super::context::Resolver;
use super::mentions::MOVE;
use crate::program::{Channel, ChannelId, Expr, ExprKind, Role, Ty, VariableId};
use crate::syntax::tokens::plain_name;

/// Gives each level the variable that has what it holds, or what was last reported of it.
pub fn declare_levels(resolver: &mut Resolver<'_>) -> Vec<(ChannelId, VariableId)> {
    let levels = resolver.header.ports.iter().enumerate().filter(|(_, port)| port.is_level);
    let declare = |(index, port): (usize, &Channel)| {
        let ty = port.payload.clone().map_or(Ty::Primitive("bool"), Ty::Written);
        let role = Role::Level(ChannelId(index));
        (
            ChannelId(index),
            resolver.hidden(&plain_name(&port.name), port.name.span(), role, Some(ty)),
        )
    };
    levels.map(declare).collect()
}

pub fn sustain(
    resolver: &mut Resolver<'_>,
    span: Span,
    name: &Ident,
    value: Option<syn::Expr>,
) -> Option<Expr> {
    let signal = sent(resolver, Sending::Sustain, name, value.as_ref().map(Spanned::span));
    let (value, signal) = (value.map(|value| code(resolver, value, MOVE)), signal?);
    let payload = resolver.tables.channels[signal].payload.clone().map(Ty::Written);
    let value = value.zip(payload).map(|(code, ty)| {
        let name = format!("{}_sustained", plain_name(name));
        let slot = resolver.hidden(&name, span, Role::Sustained, Some(ty));
        resolver.tables.variables[slot].annotated = true;
        (slot, code)
    });
    Some(resolver.expr(span, ExprKind::Sustain { signal, value }, None))
}
