//! What a trail waits for: a condition over signals, or events, timers and futures.

use proc_macro2::Span;

use super::channels::{channel, signal};
use super::code::code;
use super::context::{Meaning, Resolver, Want};
use super::mentions::{MOVE, READ};
use crate::program::types::Derivation;
use crate::program::{
    Channel, ChannelId, Condition, Direction, Future, FutureStorage, Kind, Role, Sources, Timer,
    Trigger, Ty, VariableId,
};
use crate::syntax::{self, tokens::plain_name};

/// `user` names the statement or operator that needs a condition.
pub fn condition(
    resolver: &mut Resolver<'_>,
    trigger: &syntax::Trigger,
    user: &str,
) -> Option<Condition> {
    let mut all = |parts: &[syntax::Trigger]| {
        let parts: Vec<_> = parts.iter().map(|part| condition(resolver, part, user)).collect();
        parts.into_iter().collect::<Option<Vec<_>>>()
    };
    match trigger {
        syntax::Trigger::All(parts) => all(parts).map(Condition::All),
        syntax::Trigger::Any(parts) => all(parts).map(Condition::Any),
        syntax::Trigger::Name(name) => signal(resolver, name, user).map(Condition::Signal),
        syntax::Trigger::Not(_, inner) => {
            Some(Condition::Not(Box::new(condition(resolver, inner, user)?)))
        }
        &syntax::Trigger::Empty(span, _) => {
            refuse_empty(resolver, span);
            None
        }
        other => {
            let advice = format!("{user} takes only signals, joined by `!`, `&` and `|`");
            resolver.diagnostics.error(other.span(), advice);
            None
        }
    }
}

/// Whether the trigger is made of events, timers and futures, going by its first term.
fn is_sources(resolver: &Resolver<'_>, trigger: &syntax::Trigger) -> bool {
    match trigger {
        syntax::Trigger::Name(name) => matches!(
            resolver.meanings.find(name),
            Some(Meaning::Channel(channel)) if resolver.tables.channels[channel].kind == Kind::Event
        ),
        syntax::Trigger::Any(parts) => parts.iter().any(|part| is_sources(resolver, part)),
        syntax::Trigger::Not(..) | syntax::Trigger::All(_) | syntax::Trigger::Final(..) => false,
        _ => true,
    }
}

pub fn trigger(
    resolver: &mut Resolver<'_>,
    trigger: syntax::Trigger,
    want: &Want,
    preempts: bool,
) -> Option<Trigger> {
    let span = trigger.span();
    let checked = if is_sources(resolver, &trigger) {
        Trigger::Sources(sources(resolver, trigger, want)?)
    } else if let syntax::Trigger::Final(_, name) = &trigger {
        let signal = signal(resolver, name, "`final`")?;
        Trigger::Final { signal, slot: slot(resolver, signal, span, want, Role::Delivery) }
    } else {
        let condition = condition(resolver, &trigger, "a condition")?;
        let valued = match condition {
            Condition::Signal(it)
                if want.value && resolver.tables.channels[it].payload.is_some() =>
            {
                Some(it)
            }
            _ => None,
        };
        let slot = match valued {
            Some(signal) if preempts => slot(resolver, signal, span, want, Role::Delivery),
            Some(signal) => {
                refuse_early_read(resolver, signal, span);
                None
            }
            None => None,
        };
        Trigger::Condition { condition, binds: valued.is_some(), slot, guard: None }
    };
    let is_bound =
        matches!(checked, Trigger::Condition { binds: true, .. }) || checked.slot().is_some();
    if want.bound && !is_bound {
        refuse_binding(resolver, &checked, span);
    }
    Some(checked)
}

fn refuse_early_read(resolver: &mut Resolver<'_>, signal: ChannelId, span: Span) {
    let Channel { name, combine, direction, .. } = &resolver.tables.channels[signal];
    if combine.is_some() && *direction != Direction::Input {
        let advice = format!(
            "`{name}` has a `combine`, so its value is complete only when the instant ends; \
             write `final {name}` to get it, or end the statement with `;` to do without"
        );
        resolver.diagnostics.error(span, advice);
    }
}

fn refuse_binding(resolver: &mut Resolver<'_>, trigger: &Trigger, span: Span) {
    let only = match trigger {
        Trigger::Condition { condition: Condition::Signal(signal), .. }
        | Trigger::Final { signal, .. } => Some(*signal),
        Trigger::Sources(Sources { events, timers, futures, .. }) => {
            events.first().copied().filter(|_| events.len() + timers.len() + futures.len() == 1)
        }
        Trigger::Condition { .. } | Trigger::Empty(_) => None,
    };
    let advice = match only.map(|channel| &resolver.tables.channels[channel].name) {
        Some(name) => format!(
            "`{name}` carries no value to bind; remove the binding, or declare it as `{name}: Type`"
        ),
        None => "only a single signal or event gives a value; remove the binding, \
                 or wait for each in a branch of a `par … or`"
            .to_owned(),
    };
    resolver.diagnostics.error(span, advice);
}

fn slot(
    resolver: &mut Resolver<'_>,
    channel: ChannelId,
    span: Span,
    want: &Want,
    role: Role,
) -> Option<VariableId> {
    let channel = &resolver.tables.channels[channel];
    let (payload, name) =
        (channel.payload.clone().filter(|_| want.value)?, plain_name(&channel.name));
    Some(resolver.hidden(&format!("{name}_value"), span, role, Some(Ty::Written(payload))))
}

fn sources(resolver: &mut Resolver<'_>, trigger: syntax::Trigger, want: &Want) -> Option<Sources> {
    let (mut sources, mut is_valid) = (Sources::default(), true);
    let want = if matches!(trigger, syntax::Trigger::Any(_)) { &Want::default() } else { want };
    let mut pending = vec![trigger];
    while let Some(term) = pending.pop() {
        let span = term.span();
        match term {
            syntax::Trigger::Any(parts) => pending.extend(parts.into_iter().rev()),
            syntax::Trigger::Duration(_, nanos) => sources.timers.push(Timer::Literal(nanos)),
            syntax::Trigger::Timer(_, it) => {
                sources.timers.push(Timer::Computed(code(resolver, *it, READ)))
            }
            syntax::Trigger::Future(it) => future(resolver, *it, want, &mut sources),
            syntax::Trigger::Name(name) => match channel(resolver, &name) {
                Some(event) if resolver.tables.channels[event].kind == Kind::Event => {
                    sources.slot = slot(resolver, event, span, want, Role::Payload);
                    sources.events.push(event);
                }
                found => {
                    found.inspect(|_| refuse_mixture(resolver, span));
                    is_valid = false;
                }
            },
            syntax::Trigger::Empty(..) => {
                refuse_empty(resolver, span);
                is_valid = false;
            }
            _ => {
                refuse_mixture(resolver, span);
                is_valid = false;
            }
        }
        sources.timer_spans.resize(sources.timers.len(), span);
    }
    is_valid.then_some(sources)
}

fn refuse_empty(resolver: &mut Resolver<'_>, span: Span) {
    let advice = "`empty` works only alone after `await`; wait for it in a branch of a `par … or`";
    resolver.diagnostics.error(span, advice);
}

fn refuse_mixture(resolver: &mut Resolver<'_>, span: Span) {
    let advice = "one trigger cannot mix signals with events or timers; \
                  wait for them in two branches of a `par … or`";
    resolver.diagnostics.error(span, advice);
}

fn future(resolver: &mut Resolver<'_>, future: syntax::Future, want: &Want, sources: &mut Sources) {
    let syntax::Future { span, ty, expr } = future;
    if !resolver.header.is_async {
        let advice =
            "only an `async machine` can wait for a future; write `async` before `machine`";
        resolver.diagnostics.error(span, advice);
    }
    let boxed = |output: Ty| (Some(output.clone().derive(Derivation::BoxedFuture)), Some(output));
    let (storage, (stored, output)) = match (ty.map(Ty::Written), &want.ty) {
        (Some(ty), _) => {
            (FutureStorage::Inline, (Some(ty.clone()), Some(ty.derive(Derivation::FutureOutput))))
        }
        _ if !resolver.header.is_item() => (FutureStorage::Pinned, (None, None)),
        (None, Some(ty)) => (FutureStorage::Boxed, boxed(ty.clone())),
        (None, None) => (FutureStorage::Erased, boxed(Ty::Erased)),
    };
    let slot = resolver.hidden("future", span, Role::Future, stored);
    sources.futures.push(Future { slot, storage, code: code(resolver, expr, MOVE) });
    sources.slot = want.value.then(|| resolver.hidden("output", span, Role::Delivery, output));
}

pub fn type_of_trigger(resolver: &Resolver<'_>, trigger: &Trigger) -> Option<Ty> {
    match trigger {
        Trigger::Condition { condition: Condition::Signal(signal), binds: true, .. } => {
            resolver.tables.channels[*signal].payload.clone().map(Ty::Written)
        }
        _ if trigger.erased_future().is_some() => None,
        other => {
            other.slot().map_or(Some(Ty::unit()), |it| resolver.tables.variables[it].ty.clone())
        }
    }
}
