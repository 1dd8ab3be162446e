//! The names of signals, events and pools.

use proc_macro2::Ident;
use quote::ToTokens;

use super::context::{Meaning, Resolver};
use crate::diagnostics::nearest;
use crate::program::{Channel, ChannelId, Direction, Kind};
use crate::syntax::macros::has_free_name;
use crate::syntax::tokens::{for_each_ident, plain_name};

pub fn declare_meaning(resolver: &mut Resolver<'_>, name: &Ident, meaning: Meaning) {
    let meanings = &mut resolver.meanings;
    if meanings.names.is_declared_since(&plain_name(name), meanings.block) {
        resolver
            .diagnostics
            .error(name.span(), format!("`{name}` is already declared; rename one"));
    } else {
        meanings.names.declare(plain_name(name), meaning);
    }
}

pub fn declare_channel(resolver: &mut Resolver<'_>, channel: Channel) -> ChannelId {
    if let Some(combine) = &channel.combine {
        check_combine(resolver, combine);
    }
    let (name, id) = (channel.name.clone(), resolver.tables.channels.push(channel));
    declare_meaning(resolver, &name, Meaning::Channel(id));
    id
}

/// A `combine` also runs where the host emits, outside all of the machine's code.
fn check_combine(resolver: &mut Resolver<'_>, combine: &syn::Expr) {
    let mut own = Vec::new();
    if let syn::Expr::Closure(closure) = combine {
        for_each_ident(closure.inputs.to_token_stream(), &mut |name| own.push(name.clone()));
    }
    let is_foreign = |name: &Ident| {
        let is_parameter = resolver.header.parameters.iter().any(|it| it.name == *name);
        !own.contains(name) && (is_parameter || resolver.locals.find(name).is_some())
    };
    if has_free_name(combine.to_token_stream(), &is_foreign) {
        let advice = "a `combine` cannot use the machine's variables; \
                      put what it needs in the values that it combines";
        resolver.diagnostics.errors.push(syn::Error::new_spanned(combine, advice));
    }
}

/// What `name` stands for. If nothing, that is reported as the lack of a `what`.
pub fn meaning(resolver: &mut Resolver<'_>, name: &Ident, what: &str) -> Option<Meaning> {
    let found = resolver.meanings.find(name);
    if found.is_none() {
        let advice = match nearest(&plain_name(name), resolver.meanings.names.all()) {
            Some(near) => format!("did you mean `{near}`?"),
            None if what == "pool" => format!("declare one with `pool {name}: [Machine; N] {{}};`"),
            None if resolver.locals.find(name).is_some() => {
                format!("`{name}` is a variable, and a wait for a duration is `timer({name})`")
            }
            None => format!("declare it as a port, or with `signal {name};` or `event {name};`"),
        };
        resolver
            .diagnostics
            .error(name.span(), format!("there is no {what} `{name}` here; {advice}"));
    }
    found
}

pub fn channel(resolver: &mut Resolver<'_>, name: &Ident) -> Option<ChannelId> {
    match meaning(resolver, name, "signal or event")? {
        Meaning::Channel(channel) => Some(channel),
        Meaning::Pool(_) => {
            let advice = format!("`{name}` is a pool, not a signal or an event");
            resolver.diagnostics.error(name.span(), advice);
            None
        }
    }
}

/// `user` names the statement or operator that needs a signal.
pub fn signal(resolver: &mut Resolver<'_>, name: &Ident, user: &str) -> Option<ChannelId> {
    let channel = channel(resolver, name)?;
    if resolver.tables.channels[channel].kind == Kind::Event {
        let advice = format!(
            "`{name}` is an event, but {user} needs a signal; \
             declare `{name}` as a signal, or wait for it with `await` or `watching` alone"
        );
        resolver.diagnostics.error(name.span(), advice);
        return None;
    }
    Some(channel)
}

/// The channel of an `emit`, which has a value if there is a span for that.
pub fn emitted(
    resolver: &mut Resolver<'_>,
    name: &Ident,
    value: Option<proc_macro2::Span>,
) -> Option<ChannelId> {
    let id = channel(resolver, name)?;
    let channel = &resolver.tables.channels[id];
    let (span, advice) = match (&channel.payload, value) {
        _ if channel.direction == Direction::Input => (
            name.span(),
            format!(
                "`{name}` is an input, so only the host can emit it; \
                 declare it `inout` to emit it here too"
            ),
        ),
        (Some(_), None) => {
            (name.span(), format!("`{name}` carries a value; write `emit {name}(value)`"))
        }
        (None, Some(span)) => (
            span,
            format!(
                "`{name}` carries no value; write `emit {name}`, or declare it as `{name}: Type`"
            ),
        ),
        _ => return Some(id),
    };
    resolver.diagnostics.error(span, advice);
    Some(id)
}
