//! The reactive statements.

use proc_macro2::{Ident, Span};
use syn::spanned::Spanned;
use syn::{Label, Pat, parse_quote};

use super::code::Mode;
use super::control::{placeholder, type_of};
use super::flow::Cause;
use super::jumps::TargetKind;
use super::{Checker, Want};
use crate::program::{
    Block, Condition, Direction, Expr, ExprKind, Hole, Join, Kind, NodeId, Repetition, Statement,
    Trigger,
};
use crate::syntax::{self, Construct, ConstructKind};

const IN_EVERY: &str = "the body of `every` cannot wait, or it would miss what comes meanwhile; \
                        write `loop { await …; … }` if that is acceptable";
const IN_FINALIZER: &str =
    "a finalizer cannot wait, because an abort takes no time; wait before the end of the block";

impl Checker<'_> {
    /// Reports a construct that stands where only ordinary Rust can.
    pub(super) fn misplaced(&mut self, index: usize, span: Span) {
        let Some(construct) = self.constructs.get_mut(index).and_then(Option::take) else { return };
        let advice = match construct.kind {
            _ if !self.code.closures.is_empty() => {
                "a closure or `async` block is ordinary Rust and cannot hold reactive statements; \
                 bind the value first, as in `let value = await …;`, and use `value` in it"
            }
            ConstructKind::Declare(_) | ConstructKind::Finalize(_) | ConstructKind::Pool { .. } => {
                "this has to be a statement of its own"
            }
            _ => {
                "a reactive construct cannot be this deep in an expression; \
                 bind it first, as in `let value = await …;`"
            }
        };
        self.diagnostics.error(span, advice);
    }

    /// A statement that lasts until the end of its block.
    pub(super) fn declaration(&mut self, expr: &syn::Expr, statements: &mut Vec<Statement>) {
        let construct = placeholder(expr).and_then(|index| self.constructs[index].take());
        let Some(Construct { span, kind }) = construct else { return };
        match kind {
            ConstructKind::Declare(channels) => {
                let declared = channels.into_iter().map(|channel| self.declare_channel(channel));
                statements.extend(declared.map(Statement::Declare));
            }
            ConstructKind::Finalize(body) => statements.push(self.finalizer(body)),
            ConstructKind::Pool { name, ty, wiring } => {
                statements.extend(self.pool(span, name, ty, wiring));
            }
            _ => {}
        }
    }

    fn finalizer(&mut self, body: syn::Block) -> Statement {
        let reached = self.flow.current;
        let node = self.flow.rest();
        self.flow.nodes[node].woken_by.push(Cause::Later);
        let outer = self.no_waits.replace(IN_FINALIZER);
        self.open_target(TargetKind::Finalizer, None, None, None);
        self.finalizing.push(Vec::new());
        let body = self.block(body, &Want::default());
        self.close_target();
        let needed = self.finalizing.pop().unwrap_or_default();
        self.pinned.extend(needed);
        self.no_waits = outer;
        self.leaving.push(self.flow.current);
        self.abort.inspect(|&abort| self.flow.abort_edge(self.flow.current, abort));
        self.flow.current = reached;
        Statement::Finalize { node, body }
    }

    /// Refuses a wait where there can be none, once for all that is inside it.
    pub(super) fn refuse_wait(&mut self, span: Span) {
        if let Some(reason) = self.no_waits.take() {
            self.diagnostics.error(span, reason);
        }
    }

    /// A place where other trails may run. `passes` is whether the reaction can stay the same.
    pub(super) fn wait(&mut self, woken_by: Vec<Cause>, passes: bool) -> NodeId {
        let node = self.flow.rest();
        (self.flow.nodes[node].woken_by, self.flow.nodes[node].passes) = (woken_by, passes);
        self.abort.inspect(|&abort| self.flow.abort_edge(node, abort));
        node
    }

    pub(super) fn construct(
        &mut self,
        index: usize,
        at: Span,
        label: Option<&Label>,
        want: &Want,
        before: &mut Vec<Statement>,
    ) -> Expr {
        use ConstructKind as C;
        let kind = self.constructs.get(index).and_then(|it| Some(&it.as_ref()?.kind));
        if matches!(kind, Some(C::Declare(_) | C::Finalize(_) | C::Pool { .. })) {
            self.misplaced(index, at);
        }
        let is_loop = |it: &Construct| matches!(it.kind, C::Every { .. } | C::Repeat { .. });
        if label.is_some() && !self.constructs.get(index).is_some_and(|it| it.iter().any(is_loop)) {
            return self.labelled(label, want, |this| {
                let mut statements = Vec::new();
                let tail = this.construct(index, at, None, want, &mut statements);
                Block { span: at, items: None, statements, tail: Some(Box::new(tail)) }
            });
        }
        let Some(Construct { span, kind }) = self.constructs.get_mut(index).and_then(Option::take)
        else {
            return self.unknown(at);
        };
        let no_waits = self.no_waits;
        if !matches!(kind, C::Emit { .. } | C::Spawn { .. } | C::Repeat { .. }) {
            self.refuse_wait(span);
        }
        let checked = match kind {
            C::Pause => {
                self.wait(vec![Cause::Later], false);
                Some(self.finish(span, ExprKind::Pause, None))
            }
            C::Halt => {
                self.wait(Vec::new(), false);
                let halt = self.finish(span, ExprKind::Halt, None);
                self.flow.diverge();
                Some(halt)
            }
            C::Emit { name, value } => self.emit(span, &name, value, before),
            C::Await(trigger) => self.awaiting(span, trigger, want, false),
            C::Extern(future) => {
                self.awaiting(span, syntax::Trigger::Future(Box::new(future)), want, true)
            }
            C::Every { binding, trigger, body } => {
                Some(self.every(span, label, binding, trigger, body))
            }
            C::Par { join, branches } => Some(self.par(span, join, branches, want)),
            C::Present { condition, then, otherwise } => {
                self.present(span, &condition, then, otherwise, want)
            }
            C::When { signal, body } => self.when(span, &signal, body, want),
            C::Watching { binding, trigger, body, otherwise } => {
                let trigger = self.trigger(trigger, &binding_want(binding.as_ref()), true);
                self.preempt(span, (trigger, binding, false), body, otherwise, want)
            }
            C::Until { condition, body, otherwise } => {
                let condition = self.condition(&condition, "`until`");
                let trigger = condition.map(|it| Trigger::Condition {
                    condition: it,
                    binds: false,
                    slot: None,
                });
                self.preempt(span, (trigger, None, true), body, otherwise, want)
            }
            C::Repeat { count, body } => Some(self.repeat(span, label, &count, body)),
            C::Run(run) => self.run(span, run),
            C::Spawn { pool, machine } => self.spawn(span, &pool, machine, before),
            C::Declare(_) | C::Finalize(_) | C::Pool { .. } => None,
        };
        self.no_waits = no_waits;
        checked.unwrap_or_else(|| self.unknown(span))
    }

    fn unknown(&mut self, span: Span) -> Expr {
        self.finish(span, ExprKind::Unknown, None)
    }

    fn emit(
        &mut self,
        span: Span,
        name: &Ident,
        mut value: Option<syn::Expr>,
        before: &mut Vec<Statement>,
    ) -> Option<Expr> {
        let channel = self.channel(name);
        let payload = channel.and_then(|channel| self.channels[channel].payload.clone());
        if let Some(value) = &mut value {
            self.lift(value, &Want::value(payload.clone()), before);
        }
        let value_span = value.as_ref().map(Spanned::span);
        let value = value.map(|value| self.code(value, Mode::Move));
        let channel = channel?;
        let (direction, kind) = (self.channels[channel].direction, self.channels[channel].kind);
        match (&payload, value_span) {
            _ if direction == Direction::Input => {
                let advice = format!(
                    "`{name}` is an input, so only the host can emit it; \
                     declare it `inout` to emit it here too"
                );
                self.diagnostics.error(name.span(), advice);
            }
            (Some(_), None) => {
                let advice = format!("`{name}` carries a value; write `emit {name}(value)`");
                self.diagnostics.error(name.span(), advice);
            }
            (None, Some(span)) => {
                let advice = format!(
                    "`{name}` carries no value; write `emit {name}`, or declare it as `{name}: Type`"
                );
                self.diagnostics.error(span, advice);
            }
            _ => {}
        }
        self.traffic[channel].emitters.push(self.flow.current);
        if kind == Kind::Event {
            self.wait(Vec::new(), true);
        }
        Some(self.finish(span, ExprKind::Emit(channel, value), None))
    }

    fn awaiting(
        &mut self,
        span: Span,
        trigger: syntax::Trigger,
        want: &Want,
        holds: bool,
    ) -> Option<Expr> {
        let mut trigger = self.trigger(trigger, want, false)?;
        if let Trigger::Sources(sources) = &mut trigger {
            sources.holds_instant = holds;
        }
        let (causes, passes) = causes(&trigger);
        self.wait(causes, passes);
        let ty = self.type_of_trigger(&trigger);
        Some(self.finish(span, ExprKind::Await { trigger, late: None }, ty))
    }

    fn every(
        &mut self,
        span: Span,
        label: Option<&Label>,
        binding: Option<Pat>,
        trigger: syntax::Trigger,
        body: syn::Block,
    ) -> Expr {
        let nothing = &Want::default();
        self.looping((span, label, Repetition::Every), nothing, |this| {
            let waiting = this.awaiting(span, trigger, &binding_want(binding.as_ref()), false);
            let mut waiting = waiting.unwrap_or_else(|| this.unknown(span));
            let mut pause = None;
            if let ExprKind::Await { trigger: Trigger::Condition { condition, .. }, late } =
                &mut waiting.kind
                && condition.can_be_early(true)
            {
                let flag = |this: &mut Self| this.value(span, Some(parse_quote!(__rt::bool)), true);
                *late = condition.can_be_late(true).then(|| flag(this));
                pause = Some(late.map_or(ExprKind::Pause, ExprKind::PauseIfEarly));
            }
            let value = binding.as_ref().map(|_| this.value(span, waiting.ty.clone(), false));
            let mut statements = vec![match value {
                Some(value) => Statement::Evaluate(value, waiting),
                None => Statement::Expr { expr: waiting, discards: true },
            }];
            // A `continue` must not skip the pause, so it only leaves the round.
            let (round, scope) = (this.new_target(), this.open_scope());
            this.targets.last_mut().expect("the loop is open").body = Some(round);
            let bound = binding.zip(value).map(|(pattern, value)| this.bind_value(&pattern, value));
            let outer = this.no_waits.replace(IN_EVERY);
            let mut body = this.block(body, nothing);
            this.no_waits = outer;
            this.close_scope(scope);
            body.statements.splice(..0, bound.unwrap_or_default());
            let expr = this.finish(span, ExprKind::Block(Some(round), body), None);
            statements.push(Statement::Expr { expr, discards: false });
            let tail = pause.map(|pause| {
                this.wait(vec![Cause::Later], false);
                Box::new(this.finish(span, pause, None))
            });
            Block { span, items: None, statements, tail }
        })
    }

    /// Checks `body` as code that can be aborted, and gives the node of the abort.
    fn abortable<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> (NodeId, T) {
        let abort = self.flow.node();
        let outer = self.abort.replace(abort);
        outer.inspect(|&outer| self.flow.abort_edge(abort, outer));
        self.leaving.push(abort);
        let checked = body(self);
        self.leaving.pop();
        self.abort = outer;
        (abort, checked)
    }

    fn par(&mut self, span: Span, join: Join, branches: Vec<syn::Block>, want: &Want) -> Expr {
        self.count_trails(branches.len() - 1, span);
        if join == Join::And && want.bound {
            let advice =
                "`par … and` has no value; assign to variables that are declared before it";
            self.diagnostics.error(span, advice);
        }
        let want = if join == Join::Or { want } else { &Want::default() };
        let (fork, end) = (self.flow.step(), self.flow.node());
        let branch = |this: &mut Self, (index, branch)| {
            this.flow.current = fork;
            this.flow.branches.push((fork, index));
            // A branch waits for those before it.
            this.wait(Vec::new(), true);
            let branch = this.block(branch, want);
            this.flow.branches.pop();
            this.flow.edge(this.flow.current, end);
            branch
        };
        let (abort, branches): (_, Vec<Block>) = self.abortable(|this| {
            branches.into_iter().enumerate().map(|numbered| branch(this, numbered)).collect()
        });
        match join {
            Join::And => self.flow.mark_join(end, fork),
            Join::Or => self.flow.abort_edge(abort, end),
        }
        self.flow.current = end;
        let ty = type_of(&branches);
        self.finish(span, ExprKind::Par(join, branches), ty)
    }

    fn present(
        &mut self,
        span: Span,
        condition: &syntax::Trigger,
        then: syn::Block,
        otherwise: Option<syn::Block>,
        want: &Want,
    ) -> Option<Expr> {
        let condition = self.condition(condition, "`present`");
        let (node, end) = (self.wait(vec![Cause::Later], true), self.flow.node());
        let then = self.block(then, want);
        self.flow.enter(end);
        self.flow.current = node;
        let otherwise = otherwise.map(|otherwise| self.block(otherwise, want));
        self.flow.enter(end);
        let ty = type_of([&then].into_iter().chain(&otherwise));
        Some(Expr {
            span,
            kind: ExprKind::Present { condition: condition?, then, otherwise },
            node,
            ty,
        })
    }

    fn when(
        &mut self,
        span: Span,
        signal: &syntax::Trigger,
        body: syn::Block,
        want: &Want,
    ) -> Option<Expr> {
        let condition = self.condition(signal, "`when`");
        let node = self.wait(vec![Cause::Later], true);
        let outer = std::mem::replace(&mut self.is_guarded, true);
        let body = self.block(body, want);
        self.is_guarded = outer;
        let Condition::Signal(guard) = condition? else {
            let advice = "`when` takes a single signal; to combine several, emit a local signal \
                          from an `every` beside it";
            self.diagnostics.error(signal.span(), advice);
            return None;
        };
        let ty = type_of([&body]);
        Some(Expr { span, kind: ExprKind::When(guard, body), node, ty })
    }

    fn preempt(
        &mut self,
        span: Span,
        (trigger, binding, within_instant): (Option<Trigger>, Option<Pat>, bool),
        body: syn::Block,
        otherwise: Option<syn::Block>,
        want: &Want,
    ) -> Option<Expr> {
        self.count_trails(1, span);
        let (start, end) = (self.flow.step(), self.flow.node());
        let (abort, body) = self.abortable(|this| this.block(body, want));
        self.flow.enter(end);
        self.flow.current = start;
        let (causes, passes) = trigger.as_ref().map(causes).unwrap_or_default();
        let node = self.wait(causes, passes);
        self.flow.abort_edge(abort, node);
        let scope = self.open_scope();
        let slot = trigger.as_ref().and_then(Trigger::slot);
        let bound = binding.map(|pattern| {
            let value = slot.unwrap_or_else(|| self.value(span, None, false));
            let Some(future) = trigger.as_ref().and_then(Trigger::erased_future) else {
                return self.bind_value(&pattern, value);
            };
            let (erased, witness) = (self.hole(Hole::Value(value), span, None), future.witness());
            self.bind_to(&pattern, syn::parse_quote!(__rt::unerase(#erased, #witness)))
        });
        let empty = || bound.as_ref().map(|_| syn::parse_quote_spanned!(span=> {}));
        let mut otherwise = otherwise.or_else(empty).map(|block| self.block(block, want));
        if let (Some(otherwise), Some(bound)) = (&mut otherwise, bound) {
            otherwise.statements.splice(..0, bound);
        }
        self.close_scope(scope);
        self.flow.enter(end);
        let ty = type_of([&body].into_iter().chain(&otherwise));
        let kind = ExprKind::Preempt { trigger: trigger?, within_instant, body, otherwise };
        Some(Expr { span, kind, node, ty })
    }
}

fn binding_want(binding: Option<&Pat>) -> Want {
    let ty = binding.and_then(super::types::annotation).cloned();
    Want { value: binding.is_some(), bound: binding.is_some(), ty }
}

/// What can end a wait for `trigger`, and whether the reaction that began it can.
fn causes(trigger: &Trigger) -> (Vec<Cause>, bool) {
    match trigger {
        Trigger::Condition { .. } => (vec![Cause::Later], true),
        Trigger::Final { .. } => (vec![Cause::Later], false),
        Trigger::Sources(sources) => {
            let timer = sources.timers.first().map(|_| Cause::Timer);
            let future = sources.futures.first().map(|_| Cause::Future);
            let events = sources.events.iter().map(|&event| Cause::Event(event));
            (events.chain(timer).chain(future).collect(), sources.holds_instant)
        }
    }
}
