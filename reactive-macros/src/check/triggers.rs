//! Signals and events: their names, and the triggers that are made of them.

use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::{Type, parse_quote};

use super::code::Mode;
use super::macros::has_free_name;
use super::{Checker, Want};
use crate::diagnostics::{Lint, nearest};
use crate::program::{
    Channel, ChannelId, Condition, Direction, Future, FutureStorage, Kind, NodeId, PartId, Role,
    Sources, Timer, Trigger, VariableId,
};
use crate::syntax::{self, tokens::plain_name};

/// What a name in a reactive statement stands for.
#[derive(Clone, Copy)]
pub enum Meaning {
    Channel(ChannelId),
    /// `None` if its declaration has a mistake.
    Pool(Option<PartId>),
}

/// What happens to one signal or event.
#[derive(Default)]
pub struct Traffic {
    pub emitters: Vec<NodeId>,
    pub is_awaited: bool,
    pub is_wired: bool,
    /// The warnings that are allowed where it is declared.
    pub allowed: Vec<Lint>,
}

impl Checker<'_> {
    pub(super) fn declare_meaning(&mut self, name: &Ident, meaning: Meaning) {
        if self.names.is_declared_since(&plain_name(name), self.block_names) {
            self.diagnostics
                .error(name.span(), format!("`{name}` is already declared; rename one"));
        } else {
            self.names.declare(plain_name(name), meaning);
        }
    }

    pub(super) fn declare_channel(&mut self, channel: Channel) -> ChannelId {
        let mark = self.allowed.len();
        self.allow(&channel.attributes);
        self.traffic.push(Traffic { allowed: self.allowed.clone(), ..Traffic::default() });
        self.allowed.truncate(mark);
        if let Some(combine) = &channel.combine {
            self.check_combine(combine);
        }
        let (name, id) = (channel.name.clone(), self.channels.push(channel));
        self.declare_meaning(&name, Meaning::Channel(id));
        id
    }

    /// A `combine` also runs where the host emits, outside all of the machine's code.
    fn check_combine(&mut self, combine: &syn::Expr) {
        let mut own = Vec::new();
        if let syn::Expr::Closure(closure) = combine {
            let inputs = closure.inputs.to_token_stream();
            syntax::tokens::for_each_ident(inputs, &mut |name| own.push(name.clone()));
        }
        let is_foreign = |name: &Ident| {
            let is_parameter = self.header.parameters.iter().any(|it| it.name == *name);
            !own.contains(name) && (is_parameter || self.resolve(name).is_some())
        };
        if has_free_name(combine.to_token_stream(), &is_foreign) {
            let advice = "a `combine` cannot use the machine's variables; \
                          put what it needs in the values that it combines";
            self.diagnostics.errors.push(syn::Error::new_spanned(combine, advice));
        }
    }

    pub(super) fn meaning(&mut self, name: &Ident, what: &str) -> Option<Meaning> {
        let text = plain_name(name);
        let found = self.names.lookup(&text).next().copied();
        if found.is_none() {
            let advice = match nearest(&text, self.names.all()) {
                Some(near) => format!("did you mean `{near}`?"),
                None if what == "pool" => {
                    format!("declare one with `pool {name}: [Machine; N] {{}};`")
                }
                None if self.resolve(name).is_some() => {
                    format!("`{name}` is a variable, and a wait for a duration is `timer({name})`")
                }
                None => {
                    format!("declare it as a port, or with `signal {name};` or `event {name};`")
                }
            };
            self.diagnostics
                .error(name.span(), format!("there is no {what} `{name}` here; {advice}"));
        }
        found
    }

    pub(super) fn channel(&mut self, name: &Ident) -> Option<ChannelId> {
        match self.meaning(name, "signal or event")? {
            Meaning::Channel(channel) => Some(channel),
            Meaning::Pool(_) => {
                let advice = format!("`{name}` is a pool, not a signal or an event");
                self.diagnostics.error(name.span(), advice);
                None
            }
        }
    }

    fn awaited(&mut self, name: &Ident) -> Option<ChannelId> {
        self.channel(name).inspect(|&channel| self.traffic[channel].is_awaited = true)
    }

    fn signal(&mut self, name: &Ident, user: &str) -> Option<ChannelId> {
        let channel = self.awaited(name)?;
        if self.channels[channel].kind == Kind::Event {
            let advice = format!(
                "`{name}` is an event, but {user} needs a signal; \
                 declare `{name}` as a signal, or wait for it with `await` or `watching` alone"
            );
            self.diagnostics.error(name.span(), advice);
            return None;
        }
        Some(channel)
    }

    /// `user` names the statement or operator that needs a condition.
    pub(super) fn condition(&mut self, trigger: &syntax::Trigger, user: &str) -> Option<Condition> {
        let mut all = |parts: &[syntax::Trigger]| {
            let parts: Vec<_> = parts.iter().map(|part| self.condition(part, user)).collect();
            parts.into_iter().collect::<Option<Vec<_>>>()
        };
        match trigger {
            syntax::Trigger::All(parts) => all(parts).map(Condition::All),
            syntax::Trigger::Any(parts) => all(parts).map(Condition::Any),
            syntax::Trigger::Name(name) => self.signal(name, user).map(Condition::Signal),
            syntax::Trigger::Not(_, inner) => {
                Some(Condition::Not(Box::new(self.condition(inner, user)?)))
            }
            other => {
                let advice = format!("{user} takes only signals, joined by `!`, `&` and `|`");
                self.diagnostics.error(other.span(), advice);
                None
            }
        }
    }

    /// Whether the trigger is made of events, timers and futures, going by its first term.
    fn is_sources(&self, trigger: &syntax::Trigger) -> bool {
        match trigger {
            syntax::Trigger::Name(name) => matches!(
                self.names.lookup(&plain_name(name)).next(),
                Some(&Meaning::Channel(channel)) if self.channels[channel].kind == Kind::Event
            ),
            syntax::Trigger::Any(parts) => parts.iter().any(|part| self.is_sources(part)),
            syntax::Trigger::Not(..) | syntax::Trigger::All(_) | syntax::Trigger::Final(..) => {
                false
            }
            _ => true,
        }
    }

    pub(super) fn trigger(
        &mut self,
        trigger: syntax::Trigger,
        want: &Want,
        preempts: bool,
    ) -> Option<Trigger> {
        let span = trigger.span();
        let checked = if self.is_sources(&trigger) {
            Trigger::Sources(self.sources(trigger, want)?)
        } else if let syntax::Trigger::Final(_, name) = &trigger {
            let signal = self.signal(name, "`final`")?;
            Trigger::Final { signal, slot: self.slot(signal, span, want, Role::Delivery) }
        } else {
            let condition = self.condition(&trigger, "a condition")?;
            let valued = match condition {
                Condition::Signal(signal) if want.value => self.valued(signal),
                _ => None,
            };
            let slot = valued
                .filter(|_| preempts)
                .and_then(|it| self.slot(it, span, want, Role::Delivery));
            let binds =
                valued.is_some_and(|signal| preempts || self.can_read_early(signal, span, want));
            Trigger::Condition { condition, binds, slot }
        };
        let is_bound =
            matches!(checked, Trigger::Condition { binds: true, .. }) || checked.slot().is_some();
        if want.bound && !is_bound {
            self.refuse_binding(&checked, span);
        }
        Some(checked)
    }

    fn valued(&self, channel: ChannelId) -> Option<ChannelId> {
        self.channels[channel].payload.as_ref().map(|_| channel)
    }

    fn can_read_early(&mut self, signal: ChannelId, span: Span, want: &Want) -> bool {
        let Channel { name, combine, direction, .. } = &self.channels[signal];
        if combine.is_some() && *direction != Direction::Input {
            let advice = format!(
                "`{name}` has a `combine`, so its value is complete only when the instant ends; \
                 write `final {name}` to get it, or end the statement with `;` to do without"
            );
            self.diagnostics.error(span, advice);
        }
        want.value
    }

    fn refuse_binding(&mut self, trigger: &Trigger, span: Span) {
        let only = match trigger {
            Trigger::Condition { condition: Condition::Signal(signal), .. }
            | Trigger::Final { signal, .. } => Some(*signal),
            Trigger::Sources(Sources { events, timers, futures, .. }) => {
                events.first().copied().filter(|_| events.len() + timers.len() + futures.len() == 1)
            }
            Trigger::Condition { .. } => None,
        };
        let advice = match only.map(|channel| &self.channels[channel].name) {
            Some(name) => format!(
                "`{name}` carries no value to bind; remove the binding, or declare it as `{name}: Type`"
            ),
            None => "only a single signal or event gives a value; remove the binding, \
                     or wait for each in a branch of a `par … or`"
                .to_owned(),
        };
        self.diagnostics.error(span, advice);
    }

    fn slot(
        &mut self,
        channel: ChannelId,
        span: Span,
        want: &Want,
        role: Role,
    ) -> Option<VariableId> {
        let payload = self.channels[channel].payload.clone().filter(|_| want.value)?;
        let name = plain_name(&self.channels[channel].name);
        Some(self.hidden(&format!("{name}_value"), span, role, Some(payload)))
    }

    fn sources(&mut self, trigger: syntax::Trigger, want: &Want) -> Option<Sources> {
        let (mut sources, mut is_valid) = (Sources::default(), true);
        let is_single = !matches!(trigger, syntax::Trigger::Any(_));
        let want = if is_single { want } else { &Want::default() };
        let mut pending = vec![trigger];
        while let Some(term) = pending.pop() {
            let span = term.span();
            if self.is_guarded
                && matches!(term, syntax::Trigger::Duration(..) | syntax::Trigger::Timer(..))
            {
                let message = "the clock does not stop inside a `when`: if this timer expires while \
                               the signal is absent, its trail goes on when it is next present";
                self.warn(Lint::TimerInWhen, span, message);
            }
            match term {
                syntax::Trigger::Any(parts) => pending.extend(parts.into_iter().rev()),
                syntax::Trigger::Duration(_, nanos) => sources.timers.push(Timer::Literal(nanos)),
                syntax::Trigger::Timer(_, duration) => {
                    sources.timers.push(Timer::Computed(self.code(*duration, Mode::Read)));
                }
                syntax::Trigger::Future(future) => self.future(*future, want, &mut sources),
                syntax::Trigger::Name(name) => match self.awaited(&name) {
                    Some(event) if self.channels[event].kind == Kind::Event => {
                        sources.slot = self.slot(event, span, want, Role::Payload);
                        sources.events.push(event);
                    }
                    found => {
                        found.inspect(|_| self.refuse_mixture(span));
                        is_valid = false;
                    }
                },
                _ => {
                    self.refuse_mixture(span);
                    is_valid = false;
                }
            }
        }
        is_valid.then_some(sources)
    }

    fn refuse_mixture(&mut self, span: Span) {
        let advice = "one trigger cannot mix signals with events or timers; \
                      wait for them in two branches of a `par … or`";
        self.diagnostics.error(span, advice);
    }

    fn future(&mut self, future: syntax::Future, want: &Want, sources: &mut Sources) {
        let syntax::Future { span, ty, expr } = future;
        if !self.header.is_async {
            let advice =
                "only an `async machine` can wait for a future; write `async` before `machine`";
            self.diagnostics.error(span, advice);
        }
        let (storage, stored, output): (_, Option<Type>, Option<Type>) = match (ty, &want.ty) {
            (Some(ty), _) => {
                let output = parse_quote!(<#ty as __rt::core::future::Future>::Output);
                (FutureStorage::Inline, Some(ty), Some(output))
            }
            _ if !self.header.is_item() => (FutureStorage::Pinned, None, None),
            (None, Some(ty)) => {
                (FutureStorage::Boxed, Some(parse_quote!(__rt::BoxedFuture<#ty>)), Some(ty.clone()))
            }
            (None, None) => {
                let stored = parse_quote!(__rt::BoxedFuture<__rt::Erased>);
                (FutureStorage::Erased, Some(stored), Some(parse_quote!(__rt::Erased)))
            }
        };
        let slot = self.hidden("future", span, Role::Future, stored);
        sources.futures.push(Future { slot, storage, code: self.code(expr, Mode::Move) });
        sources.slot = want.value.then(|| self.hidden("output", span, Role::Delivery, output));
    }

    pub(super) fn type_of_trigger(&self, trigger: &Trigger) -> Option<Type> {
        match trigger {
            Trigger::Condition { condition: Condition::Signal(signal), binds: true, .. } => {
                self.channels[*signal].payload.clone()
            }
            _ if trigger.erased_future().is_some() => None,
            other => {
                other.slot().map_or(Some(parse_quote!(())), |it| self.variables[it].ty.clone())
            }
        }
    }
}
