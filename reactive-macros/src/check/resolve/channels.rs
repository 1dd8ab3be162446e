//! The names of signals, events and pools.

use proc_macro2::{Ident, Span};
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
        let advice = "a `combine` cannot use the machine's variables; \
                      put what it needs in the values that it combines";
        refuse_variables(resolver, combine, advice);
    }
    if let Some(rest) = &channel.rest {
        let advice = "the value that a level starts with cannot use the machine's variables; \
                      write a constant, and have the host or a `sustain` change it";
        refuse_variables(resolver, rest, advice);
    }
    let (name, id) = (channel.name.clone(), resolver.tables.channels.push(channel));
    declare_meaning(resolver, &name, Meaning::Channel(id));
    id
}

/// The code in a declaration also runs outside all of the machine's own.
fn refuse_variables(resolver: &mut Resolver<'_>, code: &syn::Expr, advice: &str) {
    let mut own = Vec::new();
    if let syn::Expr::Closure(closure) = code {
        for_each_ident(closure.inputs.to_token_stream(), &mut |name| own.push(name.clone()));
    }
    let is_foreign = |name: &Ident| {
        let is_parameter = resolver.header.parameters.iter().any(|it| it.name == *name);
        !own.contains(name) && (is_parameter || resolver.locals.find(name).is_some())
    };
    if has_free_name(code.to_token_stream(), &is_foreign) {
        resolver.diagnostics.errors.push(syn::Error::new_spanned(code, advice));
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sending {
    Emit,
    Sustain,
}

/// The channel of an `emit` or a `sustain`, which has a value if there is a span for that.
pub fn sent(
    resolver: &mut Resolver<'_>,
    sending: Sending,
    name: &Ident,
    value: Option<Span>,
) -> Option<ChannelId> {
    let id = channel(resolver, name)?;
    let channel = &resolver.tables.channels[id];
    let verb = if sending == Sending::Emit { "emit" } else { "sustain" };
    let advice = match (&channel.payload, value) {
        _ if channel.is_input_level() => {
            format!("`{name}` is an input level, so only the host can change it")
        }
        _ if channel.is_level && sending == Sending::Emit => format!(
            "`{name}` is a level, which is held and not emitted; write `sustain {name}{}`",
            if channel.payload.is_some() { "(value)" } else { "" }
        ),
        _ if channel.kind == Kind::Event && sending == Sending::Sustain => format!(
            "`{name}` is an event, which cannot be held; declare it as a signal or a level, \
             or `emit` it"
        ),
        _ if channel.direction == Direction::Input => format!(
            "`{name}` is an input, so only the host can emit it; \
             declare it `inout` to {verb} it here too"
        ),
        (Some(_), None) => format!("`{name}` carries a value; write `{verb} {name}(value)`"),
        (None, Some(span)) => {
            let advice = format!(
                "`{name}` carries no value; write `{verb} {name}`, or declare it as `{name}: Type`"
            );
            resolver.diagnostics.error(span, advice);
            return Some(id);
        }
        _ => return Some(id),
    };
    resolver.diagnostics.error(name.span(), advice);
    Some(id)
}
